"""Every action, by every kind of person, on their own country and on another."""

import gc
import types
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from itertools import count

import numpy as np
import pytest

from core.messages import UserError
from core.models.names import Model
from core.review import Person, Role, Step
from core.settings import Settings
from data.practice import PRACTICE, SKETCHES, practice_round
from data.practice_next_year import invented_next_year
from data.readers.reading.given import FileReading
from data.workspace.access import Federated, Forbidden, Guest, NotSignedIn, Session
from data.workspace.desk import Desk
from data.workspace.sign_in import sign_out
from data.workspace.workspace import Workspace
from tests.data.consultation import (
    COUNT,
    OTHER,
    OWN,
    SURVEY,
    contents,
    edit,
    operator,
    raised,
    see,
    signed_in,
)
from tests.data.new_inputs import changed, refresh, small_round, with_count

# Written out here, not taken from the rules that are under test.
ADMINISTRATORS = {"administrator", "alone"}
STAFF = ADMINISTRATORS | {"reviewer"}
COUNTRY = {"expert", "alone"}
WORKERS = STAFF | COUNTRY
EVERYONE = WORKERS | {"expert elsewhere"}
SPARE = "spare@example.org"
_numbers = count(1)


class Scene:
    """Puts a country, with the operator's rights, where an action is possible."""

    def __init__(self, workspace, iso3, folder):
        self.desk, self.iso3, self.folder = operator(workspace), iso3, folder

    def seen(self, *steps):
        for step in steps:
            with suppress(UserError):  # it is there already
                self.desk.decide(self.seen(), step, "Setting the scene")
        return see(self.desk, self.iso3)

    def draft(self):
        return self.seen(Step.APPROVED, Step.REOPENED)

    def changes(self):
        return raised(self.desk, self.seen(), by=next(_numbers))

    def disputed(self):
        return self.seen(Step.REOPENED, Step.DISPUTED)

    def with_flag(self, rule):
        with suppress(UserError):
            self.desk.save(self.seen(), {"method3": rule}, "Setting the scene")
        return self.seen()

    def out_of_date(self):
        self.with_flag(None)
        edit(self.desk, "XAD", SURVEY)
        return self.seen()

    def earlier_version(self):
        run = self.seen().run.id
        edit(self.desk, self.iso3)
        return self.seen(), run

    def approved(self):
        return self.seen(Step.APPROVED)

    def withheld(self, withheld):
        with suppress(UserError):
            self.desk.set_withheld([self.seen()], withheld, "Setting the scene")
        return [self.seen()]

    def undecided(self):
        edit(self.desk, self.iso3, by=1000)
        refresh(self.desk, with_count(self.desk.tables(PRACTICE), self.iso3))
        return self.seen()

    def plan(self):
        """It moves no estimate, and so is quick."""
        tables = self.desk.tables(PRACTICE)
        return self.desk.plan_refresh(PRACTICE, changed(tables, "countries", OWN, name=SPARE))

    def next_year(self):
        return invented_next_year(self.desk.tables(PRACTICE))

    def flagged_last_year(self):
        last = self.desk.add_round(small_round(self.iso3, year=2022))
        with suppress(UserError):
            self.desk.flag(self.desk.country(last, self.iso3), "Last year's reason")
        return [self.with_flag(None)]

    def quiet(self):
        states = self.desk.countries(PRACTICE)
        return [next(state for state in states if state.needs_no_second_look)]


def about_country(scene):
    return (scene.seen(),)


# Each case: the method, who may call it, and its arguments.
ON_A_COUNTRY = [
    ("country", WORKERS, lambda s: (PRACTICE, s.iso3)),
    ("inputs", WORKERS, about_country),
    ("entries", WORKERS, about_country),
    ("timeline", WORKERS, about_country),
    ("versions", WORKERS, about_country),
    ("trend", WORKERS, about_country),
    ("under", WORKERS, lambda s: (s.seen(), Settings())),
    ("gradient", WORKERS, lambda s: (s.seen(), Settings())),
    ("influence", WORKERS, about_country),
    ("who_is_missed", WORKERS, about_country),
    ("peers", WORKERS, lambda s: (PRACTICE, s.iso3)),
    ("diagnosis", WORKERS, about_country),
    ("last_year", WORKERS, about_country),
    ("references", WORKERS, about_country),
    ("opinion", WORKERS, lambda s: (s.seen(), Model.COMMUNITY)),
    ("risk_factors", WORKERS, lambda s: (s.seen(), Model.COMMUNITY)),
    ("contacts_prior", WORKERS, about_country),
    ("as_evidence", WORKERS, lambda s: (s.seen(), Model.COMMUNITY)),
    ("release", WORKERS, lambda s: (PRACTICE, True, (s.iso3,))),
    ("preview", WORKERS, lambda s: (s.seen(), s.changes())),
    ("save", WORKERS, lambda s: (s.seen(), s.changes(), "Why")),
    ("flag", WORKERS, lambda s: (s.with_flag(None), "Why")),
    ("withdraw_flag", WORKERS, lambda s: (s.with_flag("notifications"), "Why")),
    ("bring_up_to_date", WORKERS, lambda s: (s.out_of_date(),)),
    ("save_scenario", WORKERS, lambda s: (s.seen(), f"Scenario {next(_numbers)}", s.changes())),
    ("preview_adoption", WORKERS, lambda s: s.earlier_version()),
    ("adopt", WORKERS, lambda s: (*s.earlier_version(), "Why")),
    ("comment", WORKERS, lambda s: (s.seen(), "A comment")),
    ("decide", STAFF, lambda s: (s.draft(), Step.SENT)),
    ("decide", COUNTRY, lambda s: (s.draft(), Step.ENDORSED)),
    ("decide", COUNTRY, lambda s: (s.draft(), Step.DISPUTED, "Why")),
    ("decide", STAFF, lambda s: (s.draft(), Step.APPROVED)),
    ("decide", STAFF, lambda s: (s.seen(Step.APPROVED), Step.REOPENED, "Why")),
    ("send", STAFF, lambda s: ([s.draft()], "Please reply", None, "The team")),
    ("answer_dispute", STAFF, lambda s: (s.disputed(), "An answer")),
    ("answer_and_approve", STAFF, lambda s: (s.disputed(), "An answer")),
    ("withdraw_dispute", COUNTRY, lambda s: (s.disputed(),)),
    ("bring_all_up_to_date", STAFF, lambda s: ([s.out_of_date()],)),
    ("without_expert", STAFF, lambda s: ([s.seen()],)),
    ("as_imported", WORKERS, about_country),
    ("withdraw_approval", STAFF, lambda s: (s.approved(), "Why")),
    ("set_withheld", STAFF, lambda s: (s.withheld(False), True, "Why")),
    ("set_withheld", STAFF, lambda s: (s.withheld(True), False, "Why")),
    ("keep_unsaved", WORKERS, lambda s: (s.seen(), {COUNT: "12"}, "en")),
    ("unsaved", WORKERS, about_country),
    ("remembered_reading", WORKERS, lambda s: (s.iso3, "headings")),
    ("remember_readings", WORKERS, lambda s: (s.iso3, {"headings": FileReading("Cases")})),
    ("mark_seen", WORKERS, lambda s: ([s.seen()],)),
    ("decide_all", STAFF, lambda s: ([s.draft()], Step.SENT)),
    ("decide_all", {"alone"}, lambda s: ([s.draft()], Step.ENDORSED)),
]
ON_THE_STORE = [
    ("person", EVERYONE, lambda s: ()),
    ("landing", EVERYONE, lambda s: ()),
    ("make_current", ADMINISTRATORS, lambda s: (PRACTICE,)),
    ("set_put_away", ADMINISTRATORS, lambda s: (PRACTICE, False)),
    ("rounds", EVERYONE, lambda s: ()),
    ("round_notes", EVERYONE, lambda s: (PRACTICE,)),
    ("is_closed", EVERYONE, lambda s: (PRACTICE,)),
    ("countries", EVERYONE, lambda s: (PRACTICE,)),
    ("release", EVERYONE, lambda s: (PRACTICE,)),
    ("release", EVERYONE, lambda s: (PRACTICE, True)),
    ("model_run", STAFF, lambda s: (PRACTICE, Model.COMMUNITY)),
    ("children_by_region", STAFF, lambda s: (PRACTICE,)),
    ("waiting", EVERYONE, lambda s: (PRACTICE,)),
    ("earlier_flags", EVERYONE, lambda s: (PRACTICE,)),
    ("revisions", STAFF, lambda s: (PRACTICE,)),
    ("outside_split", STAFF, lambda s: (PRACTICE,)),
    ("all_countries", STAFF, lambda s: (PRACTICE,)),
    ("coverage_by_country", STAFF, lambda s: (PRACTICE,)),
    ("decide_all", STAFF, lambda s: (s.quiet(), Step.APPROVED)),
    ("archive", STAFF, lambda s: (PRACTICE, True)),
    ("verify", STAFF, lambda s: (PRACTICE,)),
    ("tables", ADMINISTRATORS, lambda s: (PRACTICE,)),
    ("add_round", ADMINISTRATORS, lambda s: (replace(practice_round(), year=2022),)),
    ("remembered_reading", ADMINISTRATORS, lambda s: ("", "headings")),
    ("remember_readings", ADMINISTRATORS, lambda s: ("", {"headings": FileReading("Cases")})),
    ("possible_priors", ADMINISTRATORS, lambda s: (2024,)),
    ("add_archive", ADMINISTRATORS, lambda s: (s.desk.archive(PRACTICE),)),
    ("set_closed", ADMINISTRATORS, lambda s: (PRACTICE, False)),
    ("backup", ADMINISTRATORS, lambda s: (s.folder / "copy.duckdb",)),
    ("backup_bytes", ADMINISTRATORS, lambda s: ()),
    ("backup_report", ADMINISTRATORS, lambda s: ()),
    ("plan_refresh", ADMINISTRATORS, lambda s: (PRACTICE, practice_round())),
    ("accounts", ADMINISTRATORS, lambda s: ()),
    ("never_signed_in", ADMINISTRATORS, lambda s: ()),
    ("account_history", ADMINISTRATORS, lambda s: ()),
    ("add_person", ADMINISTRATORS, lambda s: ("new@example.org", "New", Role.ADMINISTRATOR)),
]
# These need an account, so nobody is alone by then.
ON_AN_ACCOUNT = [
    ("account", {"administrator"}, lambda s: (SPARE,)),
    ("change_person", {"administrator"}, lambda s: (SPARE, Role.EXPERT, [OWN])),
    ("invite_again", {"administrator"}, lambda s: (SPARE,)),
    ("revoke", {"administrator"}, lambda s: (SPARE,)),
    ("add_people", {"administrator"}, lambda s: ([Person("", Role.REVIEWER, "one-of-many")],)),
]
MATRIX = ON_A_COUNTRY + ON_THE_STORE + ON_AN_ACCOUNT
# These bring new inputs, so they are tried on a small round.
WITH_NEW_INPUTS = [
    ("preview_choice", WORKERS, lambda s: (s.undecided(), [COUNT])),
    ("choose", WORKERS, lambda s: (s.undecided(), [COUNT])),
    ("carry_flags", STAFF, lambda s: (s.flagged_last_year(),)),
    ("plan_again", ADMINISTRATORS, lambda s: (s.plan(),)),
    ("refresh", ADMINISTRATORS, lambda s: (s.plan(),)),
    ("plan_year", ADMINISTRATORS, lambda s: (PRACTICE, s.next_year())),
    ("start_year", ADMINISTRATORS, lambda s: (s.desk.plan_year(PRACTICE, s.next_year()),)),
]


def check(workspace, desk, who, cases, scene, refusal):
    for method, allowed, arrange in cases:
        arguments = arrange(scene)
        if who in allowed:
            getattr(desk, method)(*arguments)
            continue
        before = contents(workspace)
        with pytest.raises(refusal):
            getattr(desk, method)(*arguments)
            pytest.fail(f"{who} was allowed to call {method} on {scene.iso3}")
        assert contents(workspace) == before, method


def test_the_matrix_has_every_public_method():
    public = {name for name in dir(Desk) if not name.startswith("_")}
    assert public == {method for method, _, _ in MATRIX + WITH_NEW_INPUTS}


@pytest.mark.parametrize("role", Role)
def test_each_role_may_do_what_it_should_and_no_more(workspace, tmp_path, role):
    desk = signed_in(workspace, role)
    operator(workspace).add_person(SPARE, "Spare", Role.REVIEWER)
    elsewhere = "expert elsewhere" if role is Role.EXPERT else role
    check(workspace, desk, elsewhere, ON_A_COUNTRY, Scene(workspace, OTHER, tmp_path), Forbidden)
    check(workspace, desk, role, MATRIX, Scene(workspace, OWN, tmp_path), Forbidden)


def test_who_may_act_on_new_inputs(tmp_path):
    with Workspace(tmp_path / "small.duckdb") as workspace:
        operator(workspace).add_round(small_round(OWN))
        scene = Scene(workspace, OWN, tmp_path)
        check(workspace, Desk(workspace, Guest("A")), "alone", WITH_NEW_INPUTS, scene, Forbidden)
        elsewhere = signed_in(workspace, Role.EXPERT, [OTHER], "elsewhere")
        check(workspace, elsewhere, "expert elsewhere", WITH_NEW_INPUTS, scene, Forbidden)
        check(workspace, Desk(workspace, Session("")), "", WITH_NEW_INPUTS, scene, NotSignedIn)
        for role in Role:
            check(workspace, signed_in(workspace, role), role, WITH_NEW_INPUTS, scene, Forbidden)


def test_the_one_user_of_a_store_without_accounts_may_do_all_until_there_is_one(
    workspace, tmp_path
):
    desk, scene = Desk(workspace, Guest("Analyst")), Scene(workspace, OWN, tmp_path)
    check(workspace, desk, "alone", ON_A_COUNTRY + ON_THE_STORE, scene, NotSignedIn)
    with pytest.raises(NotSignedIn):
        desk.person()


def test_whoever_is_not_signed_in_may_do_nothing(workspace, tmp_path):
    gone, revoked = (
        signed_in(workspace, Role.ADMINISTRATOR, login=f"{name}@example.org")
        for name in ("gone", "revoked")
    )
    sign_out(workspace, gone._credentials)
    operator(workspace).revoke("revoked@example.org")
    invitation = operator(workspace).add_person(SPARE, "Spare", Role.ADMINISTRATOR)
    strangers = [
        Guest("Analyst"),
        Session(""),
        Session(invitation),
        Federated("revoked@example.org"),
        Federated("unknown@example.org"),
    ]
    scene = Scene(workspace, OWN, tmp_path)
    for method, _, arrange in MATRIX:
        arguments, before = arrange(scene), contents(workspace)
        for desk in (gone, revoked, *(Desk(workspace, stranger) for stranger in strangers)):
            with pytest.raises(NotSignedIn):
                getattr(desk, method)(*arguments)
        assert contents(workspace) == before, method


def reachable(value):
    """Every piece of text and number that can be reached from a value."""
    seen, waiting, found = {}, [value], set()
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, type | Enum | types.FunctionType):
            continue
        seen[id(item)] = item
        if isinstance(item, str | float):
            found.add(item)
        elif isinstance(item, np.ndarray):
            found.update(item.ravel().tolist())
        elif isinstance(item, dict):
            waiting += [*item, *item.values()]
        else:
            waiting += gc.get_referents(item)
    return found


def test_nothing_that_an_expert_is_given_tells_of_another_country(workspace, desk, tmp_path):
    expert = signed_in(workspace, Role.EXPERT)
    edit(desk, OTHER, SURVEY, by=0.4321)
    desk.comment(see(desk, OTHER), "For staff only")
    desk.decide(see(desk, OTHER), Step.APPROVED)
    desk.bring_up_to_date(see(desk))
    desk.decide(see(desk), Step.APPROVED)
    other = see(desk, OTHER)
    secrets = {other.run.edits[SURVEY], "For staff only", *SKETCHES.keys() - {OWN}}
    secrets |= {other.imported.totals[2023].incidence.best, *other.run.estimate.incidence.shares[2]}
    assert secrets <= reachable([desk.release(PRACTICE, True)])
    assert OTHER in reachable(desk.diagnosis(see(desk)))

    scene = Scene(workspace, OWN, tmp_path)
    for method, allowed, arrange in ON_THE_STORE + ON_A_COUNTRY:
        if "expert" in allowed:
            assert not secrets & reachable(getattr(expert, method)(*arrange(scene))), method


def test_an_expert_cannot_reach_another_countrys_run_by_its_number(workspace, desk):
    expert, other = signed_in(workspace, Role.EXPERT), see(desk, OTHER)
    mixed = replace(see(expert), run=other.run)
    for attempt in (
        lambda: expert.adopt(see(expert), other.run.id, "Why"),
        lambda: expert.trend(mixed),
        lambda: expert.preview(mixed, {}),
    ):
        with pytest.raises(UserError, match="has no version"):
            attempt()


def test_an_expert_sees_only_rounds_with_their_countries(workspace):
    assert signed_in(workspace, Role.EXPERT, ["XZZ"]).rounds() == []
