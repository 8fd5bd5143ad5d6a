from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core.checks.agreement import evidence
from core.checks.kinds import Kind, Level
from core.messages import UserError
from core.review import Status, Step
from core.settings import Approach, Fatality, Settings
from data.exports.bundle import read_bundle, write_bundle
from data.practice import PRACTICE
from data.practice_next_year import invented_next_year
from data.practice_prior import invented_split
from data.tables import conform
from data.workspace.desk import verify_archive
from data.workspace.publishing import differences_in
from data.workspace.workspace import Workspace
from tests.data.consultation import COUNT, contents, edit, operator, see, signed_in
from tests.data.new_inputs import changed, refresh, small_round, with_count
from tests.data.samples import said

CODES = OWN, OTHER, QUIET = "XAA", "XEA", "XDA"
NEXT, LAST_COUNT = "practice-2024", f"2023.{COUNT}"
SETTINGS = Settings.chosen(Approach.WHO_2025, fatality=Fatality.BY_AGE, seed=7)
EVIDENCE = {"prior.child_share.mean": 0.2, "prior.child_share.sd": 0.01}
BOTH = pytest.mark.parametrize(
    "workspace", [SETTINGS, Settings()], indirect=True, ids=["who", "paper"]
)


@pytest.fixture
def workspace(request, tmp_path):
    with Workspace(tmp_path / "store.duckdb") as workspace:
        operator(workspace).add_round(small_round(*CODES), getattr(request, "param", SETTINGS))
        workspace.compute_missing(PRACTICE)
        yield workspace


def new_rows():
    return invented_next_year(small_round(*CODES))


def approve(desk, *codes, name=PRACTICE):
    for iso3 in codes:
        desk.decide(desk.country(name, iso3), Step.APPROVED)


def start(desk, tables=None, earlier=PRACTICE):
    return desk.start_year(desk.plan_year(earlier, tables or new_rows()))


def left(plan, iso3):
    return said(next(one.left for one in plan.arrivals if one.country.iso3 == iso3))


def test_approved_runs_become_the_prior_and_nothing_arrives_approved(desk, workspace):
    approve(desk, OWN)
    before = contents(workspace)
    plan = desk.plan_year(PRACTICE, new_rows())
    assert contents(workspace) == before
    assert "start from their approved run of 2023: 1" in said(plan.summary)
    assert "start from the published split of 2023: 2" in said(plan.summary)
    assert "still open" in said(plan.warnings)
    desk.start_year(plan)
    states = workspace.states(NEXT)
    assert {(s.status, s.approved) for s in states.values()} == {(Status.DRAFT, None)}
    assert (len(states), desk.rounds()[-1].settings, desk.landing().current) == (3, SETTINGS, NEXT)
    approved = see(desk).approved.estimate.splits["inc"]
    prior = states[OWN].imported.earlier_cases
    assert np.allclose(prior.best, approved.fine_shares * approved.total.best)
    assert (prior.approved_in, states[OTHER].imported.earlier_cases.approved_in) == (PRACTICE, "")


@BOTH
def test_a_correction_stays_with_its_year_its_reason_and_its_author(desk, workspace):
    edit(signed_in(workspace, "expert"), by=500)
    approve(desk, OWN)
    corrected = desk.inputs(see(desk)).notifications[2023]
    start(desk)
    state = desk.country(NEXT, OWN)
    assert desk.inputs(state).notifications[2023] == corrected
    assert desk.inputs(state).notifications[2024] == state.imported.notifications[2024]
    assert state.changed_by_expert and not state.needs_no_second_look
    carried = desk.timeline(state)[-1]
    assert carried.event.why == "A correction (Expert (expert@example.org), 2023)"
    assert LAST_COUNT in {change.key for change in carried.changes}

    desk.save(state, {COUNT: 9000.0}, "This year's")
    approve(desk, OWN, name=NEXT)
    archive = read_bundle(write_bundle(desk.archive(NEXT, drafts=True), drafts=True))
    assert not differences_in(verify_archive(archive))
    start(desk, invented_next_year(desk.tables(NEXT)), NEXT)
    third = desk.country("practice-2025", OWN)
    assert desk.inputs(third).notifications[2023] == corrected
    assert third.run.edits[f"2024.{COUNT}"] == 9000
    assert desk.timeline(third)[-1].event.why.startswith(carried.event.why + "\nThis year's")
    assert said(desk.round_notes("practice-2025")).count("The prior of") == 1


@BOTH
def test_approved_edits_outlast_a_year_without_approval(desk):
    for iso3 in (OWN, OTHER):
        edit(desk, iso3, by=500)
    desk.save(see(desk), EVIDENCE, "An inventory study")
    approve(desk, OWN, OTHER)
    start(desk, with_count(new_rows(), OTHER, 7, year=2023))
    state = desk.country(NEXT, OWN)
    desk.save(state, {COUNT: 9000.0}, "Not approved")
    plan = start(desk, invented_next_year(desk.tables(NEXT)), NEXT)
    third = desk.country("practice-2025", OWN)
    assert third.run.edits == state.run.edits
    assert "have no approval" in left(plan, OWN) and "2023" not in left(plan, OWN)
    assert "An inventory study" in desk.timeline(third)[-1].event.why
    assert list(desk.country("practice-2025", OTHER).undecided) == [LAST_COUNT]


def test_an_undoing_that_was_not_approved_is_listed(desk):
    for iso3 in (OWN, OTHER):
        edit(desk, iso3, by=500)
    approve(desk, OWN, OTHER)
    desk.save(see(desk), {COUNT: desk.entries(see(desk), imported=True)[COUNT]}, "Undone")
    refresh(desk, with_count(small_round(*CODES), OTHER, 500))
    plan = start(desk)
    assert "draft lacks these edits" in left(plan, OWN)
    assert LAST_COUNT in desk.country(NEXT, OWN).run.edits
    assert left(plan, OTHER) == ""


def test_an_edit_that_now_follows_from_its_parts_is_not_listed_as_gone(desk):
    edit(desk, field="notified.total", by=500)
    approve(desk, OWN)
    total = desk.entries(see(desk))["notified.total"]
    edit(desk, by=500)
    desk.save(see(desk), {"notified.total": total}, "As approved")
    assert "draft lacks" not in left(start(desk), OWN)


@BOTH
def test_new_data_retire_a_correction_or_ask_for_a_choice(desk):
    for iso3 in (OWN, OTHER):
        edit(desk, iso3, by=500)
    approve(desk, OWN, OTHER)
    newer = with_count(with_count(new_rows(), OWN, 500, year=2023), OTHER, 7, year=2023)
    assert "Edits retired: 1" in said(start(desk, newer).arrivals[0].taken)
    assert not desk.country(NEXT, OWN).run.edits
    state = desk.country(NEXT, OTHER)
    assert list(state.undecided) == [LAST_COUNT]
    assert desk.entries(state)[LAST_COUNT] - desk.entries(state, imported=True)[LAST_COUNT] == 493
    desk.choose(state, [LAST_COUNT])
    assert not desk.country(NEXT, OTHER).run.edits


@BOTH
def test_a_carried_correction_lasts_through_a_refresh(desk):
    edit(desk, by=500)
    approve(desk, OWN)
    start(desk)
    edits = desk.country(NEXT, OWN).run.edits
    refresh(desk, with_count(new_rows(), OWN), NEXT)
    assert desk.country(NEXT, OWN).run.edits == edits
    refresh(desk, with_count(new_rows(), OWN, 500, year=2023), NEXT)
    assert LAST_COUNT in desk.timeline(desk.country(NEXT, OWN))[-1].retired


@BOTH
def test_evidence_flags_and_withholding_carry_over(desk):
    desk.save(see(desk), EVIDENCE, "An inventory study")
    desk.flag(see(desk, OTHER), "Too few women")
    desk.set_withheld([see(desk, QUIET)], True, "Under review")
    approve(desk, OWN, OTHER)
    assert "evidence: 1. Flags: 1. Withheld: 1." in said(start(desk).summary)
    own, other, quiet = (desk.country(NEXT, iso3) for iso3 in CODES)
    assert own.run.edits == EVIDENCE | {"prior.child_share.year": 2023}
    assert (other.run.estimate.incidence.method, other.standing.latest.why) == (3, "Too few women")
    assert quiet.standing.withheld.why == "Under review"


@BOTH
def test_evidence_gets_a_note_once_it_is_over_five_years_old(desk):
    desk.save(see(desk), EVIDENCE | {"prior.child_share.year": 2018}, "An inventory study")
    approve(desk, OWN)
    start(desk)
    then, now = (
        [c for c in desk.country(name, OWN).run.estimate.concerns if c.kind is Kind.OLD_EVIDENCE]
        for name in (PRACTICE, NEXT)
    )
    assert (then, now[0].level) == ([], Level.NOTE)
    assert "(2018)" in str(now[0].message)


@pytest.mark.parametrize("workspace", [Settings.chosen(Approach.WHO_2025)], indirect=True)
def test_an_older_prior_is_named_by_its_year_and_measure(desk):
    old = invented_split(small_round(*CODES))
    both = pd.concat([old, old[old["measure"] == "inc"].assign(year=2023)])
    published = conform("published", both[(both["year"] == 2022) | (both["iso3"] == OWN)])
    start(desk, replace(new_rows(), tables={**new_rows().tables, "published": published}))
    own, other = (desk.country(NEXT, iso3).run.estimate for iso3 in (OWN, OTHER))
    assert "last year's split" in str(own.incidence.in_words)
    assert "HIV-negative: there is no split for 2023, so that of 2022" in said(own.notes)
    assert "Incidence: there is no split" not in said(own.notes)
    texts = said([other.incidence.in_words, evidence(other.incidence), other.deaths.explanation])
    assert (texts.count("of 2022"), "last year" in texts) == (3, False)


def test_what_stays_behind_is_listed_and_last_years_dispute_shows(desk, workspace):
    edit(desk, field="total.inc.best", by=1000)
    edit(desk, field="population.m.0-4")
    approve(desk, OWN)
    desk.decide(see(desk), Step.REOPENED, "Late reports")
    edit(desk)
    expert = signed_in(workspace, "expert", [OTHER])
    expert.decide(see(expert, OTHER), Step.DISPUTED, "Too many men")
    plan = start(desk)
    assert "afresh: Incidence: Estimate: from" in left(plan, OWN)
    assert "that year alone: Population" in left(plan, OWN)
    assert "have no approval: Notified" in left(plan, OWN)
    assert "dispute was left open" in left(plan, OTHER)
    state = desk.country(NEXT, OWN)
    assert not state.run.edits
    assert said(desk.last_year(state).left) == left(plan, OWN)
    state = expert.country(NEXT, OTHER)
    then = expert.last_year(state)
    assert (then.round, then.standing.dispute.why) == (PRACTICE, "Too many men")
    assert (state.standing.dispute, expert.last_year(see(expert, OTHER))) == (None, None)


def test_work_done_since_the_preview_is_taken(desk):
    plan = desk.plan_year(PRACTICE, new_rows())
    edit(desk)
    approve(desk, OWN)
    desk.start_year(plan)
    state = desk.country(NEXT, OWN)
    assert LAST_COUNT in state.run.edits
    assert state.imported.earlier_cases.approved_in == PRACTICE


def test_what_the_new_files_lack_is_kept_or_named(desk):
    newer = changed(
        invented_next_year(small_round(OWN, OTHER)), "totals", OTHER, {}, incidence=np.nan
    )
    newer = replace(newer, tables={n: t for n, t in newer.tables.items() if n != "surveys"})
    plan = start(desk, newer)
    assert "unchanged from round practice: surveys" in said(plan.notes)
    assert "stay behind in round practice: XDA" in said(plan.notes)
    assert "withdrawn or missing for Sapphire Delta" in said(plan.warnings)
    assert desk.country(NEXT, OWN).imported.surveys


def test_the_preview_warns_of_slips_in_the_new_notifications(desk):
    rows = new_rows().table("notifications")
    men = [name for name in rows if name.startswith("newrel_m")]
    swap = {name: "newrel_f" + name.removeprefix("newrel_m") for name in men}
    swapped = rows.rename(columns=swap | {f: m for m, f in swap.items()})[rows.columns]
    tables = {**new_rows().tables, "notifications": rows.mask(rows["year"] == 2024, swapped)}
    plan = desk.plan_year(PRACTICE, replace(new_rows(), tables=tables))
    assert "sexes look swapped in the notifications of 2024" in said(plan.warnings)


def test_adding_the_files_of_a_started_year_opens_that_round(desk):
    approve(desk, OWN)
    start(desk)
    assert desk.add_round(new_rows()) == desk.add_round(new_rows(), SETTINGS) == NEXT
    assert desk.add_round(new_rows(), Settings()) == f"{NEXT}-2"


def test_wrong_files_and_a_second_start_change_nothing(desk, workspace):
    plan = desk.plan_year(PRACTICE, new_rows())
    desk.start_year(plan)
    before = contents(workspace)
    with pytest.raises(UserError, match="already started"):
        desk.start_year(plan)
    for tables, cause in (
        (small_round(*CODES), "the year after round practice is 2024"),
        (replace(new_rows(), practice=False), "Practice data and real data"),
    ):
        with pytest.raises(UserError, match=cause):
            start(desk, tables)
    assert contents(workspace) == before
    again = desk.plan_year(PRACTICE, with_count(new_rows(), OWN))
    assert (again.name, "already follows" in said(again.warnings)) == (f"{NEXT}-2", True)
