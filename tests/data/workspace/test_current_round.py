from dataclasses import replace

import pytest

from core.messages import UserError
from core.review import Step
from data.practice import PRACTICE
from data.workspace.workspace import Workspace
from tests.data.consultation import operator, signed_in
from tests.data.new_inputs import small_round


@pytest.fixture
def workspace(tmp_path):
    with Workspace(tmp_path / "store.duckdb") as workspace:
        for name, codes, year in (
            ("old", "XDB", 2022),
            ("main", "XDA", 2023),
            ("trial", "XDD", 2023),
        ):
            tables = small_round("XDA", codes, year=year)
            operator(workspace).add_round(replace(tables, name=name, practice=False))
        operator(workspace).add_round(small_round("XDA"))
        yield workspace


def test_until_one_is_chosen_it_is_the_open_real_round_in_which_people_work(desk):
    assert desk.landing().current == "trial"
    for name in ("old", "main"):
        desk.comment(desk.country(name, "XDA"), "At work")
    assert (desk.landing().current, desk.landing().chosen) == ("main", False)
    assert [desk.landing(served).current for served in ("old", PRACTICE)] == ["old", PRACTICE]
    desk.set_closed("old", True)
    assert desk.landing("old").current == "main"


def test_the_choice_holds_for_everyone_whatever_is_served_or_added(desk, workspace):
    desk.make_current("old")
    desk.add_round(replace(small_round("XDA", "XBA"), name="later", practice=False))
    expert = signed_in(workspace, "expert", ["XDA"])
    assert {who.landing("trial").current for who in (desk, expert)} == {"old"}
    elsewhere = signed_in(workspace, "expert", ["XDD"], "other@example.org").landing()
    assert (elsewhere.current, elsewhere.chosen) == ("trial", False)


def test_a_round_is_put_away_whole_and_comes_back(desk):
    desk.decide(desk.country("trial", "XDA"), Step.APPROVED)
    with pytest.raises(UserError, match="Choose another first"):
        desk.set_put_away("trial", True)
    desk.make_current("main")
    desk.set_put_away("trial", True)
    assert (desk.landing().put_away, desk.possible_priors(2024)) == ({"trial"}, {})
    assert desk.country("trial", "XDA").approved
    desk.set_put_away("trial", False)
    assert (desk.landing().put_away, desk.possible_priors(2024)) == (set(), {"trial": 1})
    with pytest.raises(UserError, match="no round called"):
        desk.make_current("other")
