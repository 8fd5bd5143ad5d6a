"""Warnings in a consultation: what they hold back, who may act on them, and previews."""

import pytest

from core.checks.kinds import Kind, Level
from core.edits.fields import FATALITY, RESTART
from core.messages import UserError
from core.review import Step
from core.settings import Approach, Settings
from data.importing.plan import plan_import
from data.practice import PRACTICE, YEAR
from data.workspace.workspace import Workspace
from tests.core.made_up import said
from tests.data.consultation import OTHER, OWN, operator, see, signed_in
from tests.data.new_inputs import small_round


def swapped(round_, iso3=OWN):
    rows = round_.tables["notifications"].query(f"iso3 == @iso3 and year == {YEAR}")
    other = {"newrel_m": "newrel_f", "newrel_f": "newrel_m"}
    return rows.rename(columns=lambda name: other.get(name[:8], name[:8]) + name[8:])


def test_a_preview_names_the_slips_that_a_file_brings_and_no_others():
    base = small_round(OWN, OTHER)
    plan = plan_import(base, [("new.csv", swapped(base).to_csv(index=False).encode())])
    assert f"({OWN}): The sexes look swapped" in said(plan.warnings)
    again = plan_import(
        plan.round, [("new.csv", swapped(base, OTHER).to_csv(index=False).encode())]
    )
    assert f"({OTHER}): The sexes look swapped" in said(again.warnings)
    assert f"({OWN})" not in said(again.warnings)


def test_a_check_keeps_a_country_out_of_bulk_approval_and_a_note_does_not(desk):
    def with_levels(*levels):
        states = desk.all_countries(PRACTICE)
        return [s for s in states if {c.level for c in s.run.estimate.concerns} == set(levels)]

    with pytest.raises(UserError):
        desk.decide_all(with_levels(Level.CHECK)[:1], Step.APPROVED)
    noted = with_levels(Level.NOTE)[0]
    desk.decide_all([noted], Step.APPROVED)
    assert see(desk, noted.iso3).standing.approval


@pytest.mark.parametrize("choice", [{FATALITY: "by-age"}, {RESTART: "paper"}])
def test_only_a_reviewer_chooses_a_remedy_and_its_run_verifies(tmp_path, choice):
    with Workspace(tmp_path / "store.duckdb") as workspace:
        desk = operator(workspace)
        desk.add_round(small_round(OWN, OTHER), Settings.chosen(Approach.WHO_2025))
        before, expert = see(desk), signed_in(workspace, "expert")
        with pytest.raises(UserError):
            expert.save(before, choice, "Mine")
        desk.save(before, choice, "From the warning")
        after = see(desk)
        assert after.run.estimate.all_deaths != pytest.approx(before.run.estimate.all_deaths)
        assert Kind.UNTREATED_BOUND not in {c.kind for c in after.run.estimate.concerns}
        desk.decide(after, Step.APPROVED)
        assert [len(one.differences) for one in desk.verify(PRACTICE)] == [0]
