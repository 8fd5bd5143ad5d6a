"""New inputs for a round in the middle of its consultation."""

import lzma
from dataclasses import replace

import pandas as pd
import pytest

from core.estimate import Measure
from core.messages import UserError
from core.review import Status, Step
from core.settings import Approach, Settings
from data.earlier_splits import APPROVED
from data.exports.bundle import read_bundle
from data.exports.catalogue import Format, export
from data.importing.plan import plan_import
from data.practice import PRACTICE, practice_round
from data.table_years import year_label, year_of
from data.tables import to_csv
from data.workspace.deciding import Conflict
from data.workspace.refresh.tables import refuse_other_years
from data.workspace.workspace import Workspace
from tests.data.consultation import COUNT, OTHER, OWN, SURVEY, contents, edit, operator, raised, see
from tests.data.exports.reviewed import unzipped
from tests.data.new_inputs import (
    changed,
    refresh,
    small_round,
    small_workspace,
    with_count,
    with_totals,
)
from tests.support import PROJECT, real_tables

SMALL = "XDA"
CODES = (OWN, OTHER, SMALL)
TOTAL = "total.inc.best"


@pytest.fixture
def workspace(tmp_path):
    with small_workspace(tmp_path, *CODES) as workspace:
        yield workspace


def csvs(desk, name=PRACTICE):
    return [export(desk, name, layout).content for layout in (Format.WHO_CSV, Format.DATABASE_CSV)]


def is_verified(desk, name=PRACTICE):
    verdicts = desk.verify(name)
    return verdicts and not any(verdict.differences for verdict in verdicts)


def cases(state):
    return state.run.estimate.splits[Measure.INCIDENCE].total.best


def keeps_everything(desk, name, approved, other):
    """Raises two countries' totals, and checks the whole round."""
    before = {state.iso3: state for state in desk.countries(name)}
    histories = {iso3: [m.event for m in desk.timeline(before[iso3])] for iso3 in before}
    exported, newer = csvs(desk, name), with_totals(desk.tables(name), approved, other)

    plan = refresh(desk, newer, name)

    assert {move.run.iso3 for move in plan.versions} == {approved, other}
    for state in desk.countries(name):
        old = before[state.iso3]
        assert [m.event for m in desk.timeline(state)][: len(histories[old.iso3])] == histories[
            old.iso3
        ]
        assert (state.run.edits, state.standing.approval) == (old.run.edits, old.standing.approval)
        if state.iso3 in (approved, other):
            assert (state.status, state.run.revision) == (Status.DRAFT, 2)
            assert cases(state) == pytest.approx(1.1 * cases(old))
        else:
            assert (state.run.id, state.status) == (old.run.id, old.status)
        assert state.standing.approved_on_older_inputs == (state.iso3 == approved)
    assert csvs(desk, name) == exported
    assert f"older inputs than the round now has: {approved}." in " ".join(
        map(str, export(desk, name, Format.WHO_CSV).notes)
    )
    assert is_verified(desk, name)
    assert not desk.plan_refresh(name, newer)


@pytest.mark.parametrize("approach", Approach)
def test_a_refresh_of_round_2023_keeps_every_decision(real_data, tmp_path, approach):
    whole = real_tables(2023)
    codes = ["KEN", "UGA", "NGA", "FRA"]
    tables = {n: f[f["iso3"].isin(codes)].reset_index(drop=True) for n, f in whole.tables.items()}
    if approach.whole_series:
        published = real_tables(2024).table("published")
        published = published[published["iso3"].isin(codes) & (published["year"] == 2023)]
        tables["published"] = published.assign(year=2022).reset_index(drop=True)
    with Workspace(tmp_path / "real.duckdb") as workspace:
        desk = operator(workspace)
        name = desk.add_round(replace(whole, tables=tables), Settings.chosen(approach))

        def at(iso3):
            return desk.country(name, iso3)

        assert bool(at("KEN").run.estimate.incidence.fitted) == approach.whole_series
        for iso3 in ("KEN", "UGA"):
            desk.save(at(iso3), raised(desk, at(iso3), by=25), "Late reports")
            desk.save_scenario(at(iso3), "More", raised(desk, at(iso3), by=500))
            desk.comment(at(iso3), "Seen")
        desk.flag(at("UGA"), "Too few women")
        desk.flag(at("NGA"), "Too few children")
        for iso3 in ("KEN", "NGA", "FRA"):
            desk.decide(at(iso3), Step.APPROVED)
        keeps_everything(desk, name, "KEN", "UGA")
        assert at("UGA").run.estimate.incidence.method == 3


def test_a_refresh_of_a_released_store_keeps_every_decision(tmp_path):
    frozen = PROJECT / "tests" / "released" / "db10890" / "store.duckdb.xz"
    (store := tmp_path / "old.duckdb").write_bytes(lzma.decompress(frozen.read_bytes()))
    with Workspace(store) as workspace:
        keeps_everything(operator(workspace), PRACTICE, "XEA", "XEC")


def test_a_preview_and_the_same_tables_change_nothing(workspace, desk):
    newer, before = with_totals(small_round(*CODES), OWN), contents(workspace)
    (move,) = desk.plan_refresh(PRACTICE, newer).versions
    assert move.cases[1] == pytest.approx(1.1 * move.cases[0])
    refresh(desk, small_round(*CODES))
    assert contents(workspace) == before
    refresh(desk, newer)
    before = contents(workspace)
    assert not refresh(desk, newer)
    assert desk.add_round(newer) == desk.add_round(small_round(*CODES)) == PRACTICE
    assert contents(workspace) == before
    assert not desk.plan_refresh(PRACTICE, with_totals(newer, OWN, times=1 + 4e-10)).versions


def test_refusals_name_their_cause(workspace, desk):
    base = small_round(*CODES)
    first, second = (desk.plan_refresh(PRACTICE, with_totals(base, iso3)) for iso3 in (OWN, OTHER))
    desk.refresh(first)
    before = contents(workspace)
    for tables, cause in (
        (replace(base, year=2022), "for 2022, and round practice is for 2023"),
        (replace(base, practice=False), "Practice data and real data"),
        (changed(base, "countries", OWN, region=""), "have no region"),
    ):
        with pytest.raises(UserError, match=cause):
            refresh(desk, tables)
    with pytest.raises(Conflict, match="refreshed since this preview"):
        desk.refresh(second)
    assert contents(workspace) == before
    desk.set_closed(PRACTICE, True)
    with pytest.raises(UserError, match="closed"):
        refresh(desk, base)


def test_loose_files_of_another_year_are_told_from_corrections():
    base = small_round(*CODES)
    refuse_other_years(base, corrected := with_count(base, OWN, year=2021))
    with pytest.raises(UserError, match="for 2021"):
        refuse_other_years(base, with_count(corrected, OTHER, year=2021))
    later = to_csv(base.table("notifications").tail(1).assign(year=2024)).encode()
    with pytest.raises(UserError, match="for 2024"):
        refuse_other_years(base, plan_import(base, [("notifications.csv", later)]).round)


def test_an_edit_that_new_data_match_is_retired(desk):
    edit(desk, by=7)
    refresh(desk, with_count(small_round(*CODES), OWN, by=7))
    state = see(desk)
    assert state.run.edits == state.undecided == {}
    assert COUNT in desk.timeline(state)[-1].retired


def test_sums_follow_an_edit_that_stands_beside_new_counts(desk):
    total = desk.entries(see(desk))["notified.total"]
    edit(desk, by=7)
    refresh(desk, with_count(small_round(*CODES), OWN, by=50, column="newrel_m3544"))
    assert desk.entries(see(desk))["notified.total"] == total + 57
    assert not see(desk).undecided


@pytest.mark.parametrize(("take_new", "gain"), [([], 7), ([COUNT], 60)])
def test_where_the_value_under_an_edit_changes_a_person_chooses(desk, take_new, gain):
    first = desk.entries(see(desk))
    edit(desk, by=7)
    for by in (50, 60):
        refresh(desk, with_count(small_round(*CODES), OWN, by=by))
    edit(desk, field="population.f.0-4")
    state = see(desk)
    assert state.undecided == {COUNT: first[COUNT]} and not state.needs_no_second_look
    assert desk.entries(state)[COUNT] == first[COUNT] + 7
    desk.choose(state, take_new)
    after = desk.entries(see(desk))
    assert [after[n] - first[n] for n in (COUNT, "notified.total")] == [gain, gain]
    assert not see(desk).undecided and "population.f.0-4" in see(desk).run.edits


def test_an_edit_that_new_bounds_contradict_is_neither_kept_nor_approved(desk):
    edit(desk, field=TOTAL)
    refresh(desk, with_totals(small_round(*CODES), OWN, times=3))
    for attempt in (
        lambda: desk.choose(see(desk), []),
        lambda: desk.decide(see(desk), Step.APPROVED),
    ):
        with pytest.raises(UserError, match="contradicts the new data"):
            attempt()
    desk.choose(see(desk), [TOTAL])
    desk.decide(see(desk), Step.APPROVED)


def test_edits_of_earlier_years_and_five_year_bands_are_carried(workspace, desk):
    name = desk.add_round(small_round(OWN), Settings.chosen(Approach.WHO_2025))
    state = desk.country(name, OWN)
    first, half, dated = desk.entries(state), "notified.f.15-19", f"2021.{COUNT}"
    desk.save(state, {half: first[half] + 5, dated: first[dated] + 5}, "Late reports")
    refresh(desk, with_count(small_round(OWN), OWN, by=20, year=2021), name)
    state = desk.country(name, OWN)
    assert state.undecided == {dated: first[dated]}
    desk.choose(state, [dated])
    after = desk.entries(desk.country(name, OWN))
    gains = [after[n] - first[n] for n in (half, "notified.f.15-24", dated, "2021.notified.total")]
    assert gains == [5, 5, 20, 20]


def with_survey(iso3, times):
    columns = dict.fromkeys(("prev", "prev_lo", "prev_hi"), lambda old: old * times)
    where = {"sex": "a", "age_group": "25-34"}
    return changed(small_round(*CODES), "surveys", iso3, where, **columns)


def test_a_pooled_prior_puts_a_neighbour_out_of_date_only_if_it_would_move(desk):
    desk.decide(see(desk), Step.APPROVED)
    run = see(desk).run.id
    for times, moved in ((1.001, False), (3, True), (1, False), (3, True)):
        plan = refresh(desk, with_survey(OTHER, times))
        state = see(desk)
        assert [move.run.iso3 for move in plan.outdated] == [OWN] * moved
        assert (state.run.id, state.status, state.out_of_date) == (run, Status.APPROVED, moved)
        assert state.standing.approved_on_older_inputs == moved
    desk.bring_up_to_date(see(desk))
    assert (see(desk).run.revision, see(desk).out_of_date) == (5, False)
    assert see(desk).standing.approved_on_older_inputs


def test_a_neighbour_that_took_a_retired_survey_edit_stays_up_to_date(desk):
    state = see(desk, OTHER)
    names = [SURVEY.replace("best", bound) for bound in ("best", "lo", "hi")]
    desk.save(state, {name: 2 * desk.entries(state)[name] for name in names}, "A correction")
    desk.bring_up_to_date(see(desk))
    refresh(desk, with_survey(OTHER, 2))
    assert see(desk, OTHER).run.edits == {}
    assert not see(desk).out_of_date


def test_work_done_after_the_preview_is_carried_and_a_late_save_is_refused(desk):
    plan = desk.plan_refresh(PRACTICE, with_totals(small_round(*CODES), OWN))
    desk.flag(see(desk), "After the preview")
    seen, unaffected = see(desk), see(desk, SMALL)
    desk.refresh(plan)
    assert see(desk).run.estimate.incidence.method == 3
    with pytest.raises(Conflict, match="New data"):
        desk.save(seen, raised(desk, seen), "Typed before")
    desk.save(unaffected, raised(desk, unaffected), "Typed before")


def test_a_scenario_is_adopted_on_the_new_inputs(desk):
    state = see(desk)
    desk.save_scenario(state, "More", raised(desk, state, by=7))
    refresh(desk, with_totals(with_count(small_round(*CODES), OWN, 50, "newrel_f3544"), OWN))
    (scenario,) = (run for event, run in desk.versions(state) if event.step is Step.SCENARIO)
    desk.adopt(see(desk), scenario.id, "Agreed")
    assert cases(see(desk)) == pytest.approx(1.1 * cases(state))
    assert desk.entries(see(desk))["notified.total"] == desk.entries(state)["notified.total"] + 57


def test_countries_may_join_but_none_is_lost(desk):
    desk.decide(see(desk, SMALL), Step.APPROVED)
    newer = small_round(OWN, OTHER, "XBA")
    plan = refresh(desk, newer)
    assert [move.run.iso3 for move in plan.versions] == ["XBA"] and SMALL in str(plan.notes[0])
    assert see(desk, SMALL).status is Status.APPROVED and see(desk, "XBA").run.revision == 2
    assert not refresh(desk, newer)


def test_the_models_tables_move_no_estimate_and_stay_with_their_labels(desk):
    base, contacts = small_round(*CODES), practice_round().table("contacts")
    tables = {**base.tables, "contacts": contacts[contacts["iso3"].isin(CODES)]}
    plan = refresh(desk, replace(base, tables=tables, notes=(year_label("contacts", 2019),)))
    assert plan.tables == ("contacts",) and plan.versions == plan.outdated == ()
    refresh(desk, with_totals(base, OWN))
    assert year_of(desk.tables(PRACTICE), "contacts") == 2019
    assert "contacts" in desk.tables(PRACTICE).tables


def test_a_prior_copied_from_approvals_stays(desk):
    last = desk.add_round(small_round(OWN, year=2022))
    desk.decide(desk.country(last, OWN), Step.APPROVED)
    name = desk.add_round(small_round(OWN), Settings.chosen(Approach.WHO_2025), last)
    prior = desk.tables(name).table(APPROVED)
    assert not refresh(desk, small_round(OWN), name)
    refresh(desk, with_totals(small_round(OWN), OWN), name)
    pd.testing.assert_frame_equal(desk.tables(name).table(APPROVED), prior)


@pytest.mark.parametrize("drafts", [True, False])
def test_a_bundle_carries_every_revision(workspace, desk, drafts):
    base = small_round(*CODES)
    edit(desk, by=3)
    desk.decide(see(desk), Step.APPROVED)
    refresh(desk, second := with_totals(base, OTHER))
    desk.decide(see(desk, OTHER), Step.APPROVED)
    refresh(desk, with_totals(with_count(second, OWN), OWN))
    desk.set_withheld([see(desk, SMALL)], True, "Asked to be left out")

    content = export(desk, PRACTICE, Format.BUNDLE, drafts=drafts).content
    name = desk.add_archive(read_bundle(content))

    assert "revisions/1/totals.csv" in unzipped(content)
    assert "revisions/1/population.csv" not in unzipped(content)
    checksums = [[r.checksum for r, _ in desk.revisions(one)] for one in (name, PRACTICE)]
    assert checksums[0] == checksums[1] and len(set(checksums[0])) == 3
    assert csvs(desk, name) == csvs(desk) and is_verified(desk, name)
    state = desk.country(name, OWN)
    assert state.standing.approved_on_older_inputs and desk.country(name, SMALL).standing.withheld
    if not drafts:
        desk.bring_up_to_date(state)
    state = desk.country(name, OWN)
    assert (cases(state), state.undecided) == (cases(see(desk)), see(desk).undecided)


def test_verify_finds_a_changed_revision(workspace, desk):
    refresh(desk, with_totals(small_round(*CODES), OWN))
    desk.decide(see(desk), Step.APPROVED)
    workspace.database.rows("UPDATE round_tables SET csv = csv || '\n' WHERE revision = 2")
    assert not is_verified(desk)
