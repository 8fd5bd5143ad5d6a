"""A consultation in which a run, an edit and an approval cover every year."""

from dataclasses import replace

import numpy as np
import pytest

from core.cells import shares_of
from core.edits.revise import FieldError
from core.estimate import Measure
from core.messages import UserError
from core.review import Step
from core.settings import Approach, Fatality, IntervalRule, Settings
from data.exports.bundle import read_bundle
from data.exports.catalogue import Format, export
from data.practice import YEAR
from data.workspace.desk import verify_archive
from data.workspace.workspace import Workspace
from tests.data.consultation import operator
from tests.data.exports.reviewed import FLAGGED as MODELLED
from tests.data.exports.reviewed import ROUND, records, small_round

WHO = Settings.chosen(Approach.WHO_2025)
GIRLS = f"{YEAR - 1}.notified.f.15-19"


@pytest.fixture
def desk(tmp_path):
    with Workspace(tmp_path / "store.duckdb") as workspace:
        (desk := operator(workspace)).add_round(small_round(), WHO)
        yield desk


def test_an_earlier_years_band_moves_its_sums_and_every_year_near_it(desk):
    state = desk.country(ROUND, MODELLED)
    before = desk.entries(state)
    many = round(state.run.estimate.cells()[2, 1])
    desk.save(state, {GIRLS: many}, "Late reports")
    after = desk.country(ROUND, MODELLED)
    added = {key: entry - before[key] for key, entry in after.run.edits.items()}
    assert {GIRLS, f"{YEAR - 1}.notified.f.15-24", f"{YEAR - 1}.notified.total"} <= added.keys()
    assert set(added.values()) == {many - before[GIRLS]}

    def gain(year):
        old, new = (s.run.estimate.series[year][Measure.INCIDENCE] for s in (state, after))
        return new.fine_shares[3, 1] / old.fine_shares[3, 1]

    assert gain(YEAR - 1) > gain(2013) > 1
    assert gain(YEAR) > 1.05
    first = desk.influence(after).pushes[0]
    assert (first.year, first.age, first.sex) == (YEAR - 1, "15-19", "f")


def test_what_is_wrong_in_a_5_year_band_or_an_earlier_year_is_warned_of(desk):
    state = desk.country(ROUND, "XAC")
    cases = state.run.estimate.splits[Measure.INCIDENCE]

    def warnings(changes):
        return " ".join(
            str(found.message) for found in desk.preview(state, changes).estimate.concerns
        )

    assert warnings({}) == ""
    few = {
        f"2015.total.inc.{bound}": round(desk.entries(state)["2015.notified.total"] * 0.95)
        for bound in ("best", "lo")
    }
    assert "impossible figures: 2015." in warnings(few)
    assert "Check 2015: more cases were notified" in warnings(
        dict.fromkeys([*few, "2015.incidence_hiv_pos"], 20)
    )
    boys = round(2.5 * cases.total.best * cases.fine_shares[1, 0])
    assert "5-year bands, incidence is below notifications in males 5–9" in warnings(
        {"notified.m.5-9": boys, "notified.m.10-14": 0}
    )


def test_bad_entries_name_their_year(desk):
    state = desk.country(ROUND, MODELLED)
    with pytest.raises(FieldError, match=f"females 15–19, in {YEAR - 1}: −3 is negative"):
        desk.preview(state, {GIRLS: -3})
    with pytest.raises(UserError, match="no field called 1999"):
        desk.preview(state, {"1999.notified.total": 3})


def test_an_approval_covers_every_year_in_exports_and_bundles(desk):
    desk.flag(desk.country(ROUND, MODELLED), "Too few women")
    state = desk.country(ROUND, MODELLED)
    assert state.run.estimate.incidence.shares == pytest.approx(
        shares_of(state.run.estimate.incidence.notified.filled)
    )
    desk.decide(state, Step.APPROVED)
    rows = records(export(desk, ROUND, Format.WHO_CSV, all_years=True).content)
    assert len(rows) == 45 * len(range(2013, YEAR + 1))
    assert export(desk, ROUND, Format.WORKBOOK, all_years=True).content
    archive = read_bundle(export(desk, ROUND, Format.BUNDLE).content)
    assert archive.settings == WHO
    assert [verdict.differences for verdict in verify_archive(archive)] == [()]


def test_simulated_bounds_can_be_exported_from_any_round_and_leave_the_estimate(desk):
    own, simulated = (
        records(export(desk, ROUND, Format.DATABASE_CSV, drafts=True, intervals=rule).content)
        for rule in (None, IntervalRule.SIMULATED)
    )
    assert [row["best"] for row in own] == [row["best"] for row in simulated]
    assert [row["lo"] for row in own] != [row["lo"] for row in simulated]


def test_settings_are_stored_with_their_runs(tmp_path):
    chosen = Settings.chosen(Approach.WHO_2025, IntervalRule.SIMULATED, Fatality.BY_AGE)
    with Workspace(tmp_path / "store.duckdb") as workspace:
        (desk := operator(workspace)).add_round(small_round(), chosen)
        desk.decide(desk.country(ROUND, MODELLED), Step.APPROVED)
    with Workspace(tmp_path / "store.duckdb") as workspace:
        desk = operator(workspace)
        assert desk.country(ROUND, MODELLED).run.settings == chosen
        assert [verdict.differences for verdict in desk.verify(ROUND)] == [()]


def test_last_years_approved_runs_can_be_copied_in_as_the_prior(desk):
    earlier = desk.add_round(replace(small_round(), name="earlier", year=YEAR - 1))
    with pytest.raises(UserError, match="gives no prior"):
        desk.add_round(small_round(), WHO, prior_from=earlier)
    desk.flag(desk.country(earlier, MODELLED), "Too few women")
    approved = desk.country(earlier, MODELLED)
    desk.decide(approved, Step.APPROVED)
    name = desk.add_round(small_round(), WHO, prior_from=earlier)

    desk.withdraw_flag(desk.country(earlier, MODELLED), "A later change, which the copy ignores")
    desk.decide(desk.country(earlier, MODELLED), Step.APPROVED)
    start = desk.country(name, MODELLED).imported.earlier_cases
    assert np.allclose(start.best, approved.run.estimate.cells())
    assert "No approved run was copied" in " ".join(
        map(str, desk.country(name, "XAC").run.estimate.notes)
    )
