"""Evidence is an edit like any other: versioned, verified, kept, and named in the brief."""

from dataclasses import replace

import numpy as np
import pytest

from core.cells import CHILDREN
from core.edits.apply import apply_edits, entries_of, evidence_part
from core.edits.carry import Ground, carry
from core.edits.fields import changes_between
from core.edits.revise import FieldError, revise
from core.estimate import Measure
from core.messages import ENGLISH
from core.models.names import Model
from core.review import Step
from core.settings import Approach, IntervalRule, Settings
from data.exports.brief import brief_values
from data.exports.bundle import read_bundle
from data.exports.catalogue import Format, export
from data.exports.edition import edition_of
from data.practice import PRACTICE, YEAR
from data.workspace.desk import verify_archive
from data.workspace.workspace import Workspace
from tests.core.made_up import practice, said
from tests.data.consultation import operator, see
from tests.data.new_inputs import refresh, small_round, with_count

SOURCE = '=A #panic("study") <b>{of}</b>'
STUDY = {
    f"prior.child_share.{part}": entry
    for part, entry in {"mean": 0.2, "lo": 0.17, "hi": 0.24, "source": SOURCE}.items()
}
COUNTRY = practice().round.country("XAA")
ROUND = small_round("XAA", "XAB")
PREVALENCE = "survey.a.25-34.best"


@pytest.fixture
def who(tmp_path):
    with Workspace(tmp_path / "who.duckdb") as workspace:
        desk = operator(workspace)
        desk.add_round(ROUND, Settings.chosen(Approach.WHO_2025, IntervalRule.SIMULATED))
        yield desk


def children(state):
    return state.run.estimate.incidence.shares[CHILDREN].sum()


def test_it_is_stored_kept_through_a_refresh_verified_and_named_in_the_brief(who):
    first = see(who)
    who.save(first, STUDY, "Our study")
    assert children(first) < 0.18 < children(see(who)) < 0.2
    refresh(who, with_count(ROUND, "XAA"))
    state = see(who)
    assert state.version() == 3 and state.run.edits == STUDY and not state.undecided
    assert children(state) > 0.18

    who.decide(state, Step.APPROVED)
    assert not any(verdict.differences for verdict in who.verify(PRACTICE))
    archive = read_bundle(export(who, PRACTICE, Format.BUNDLE).content)
    assert [verdict.differences for verdict in verify_archive(archive)] == [()]
    stored = [run.estimate.incidence.evidence for run in archive.runs if run.edits]
    assert stored[-1] == state.run.estimate.incidence.evidence and stored[-1][0].source == SOURCE
    edition = edition_of(who, PRACTICE, False, ("XAA",), ENGLISH, False, None)
    named = f"Children's share of all cases ({SOURCE}) is 20% (17%–24%)"
    assert named in said(brief_values(edition, edition.countries[0])["notes"])
    assert export(who, PRACTICE, Format.BRIEFS, public=True).content


def test_a_survey_that_is_changed_counts_unless_it_is_set_aside(who):
    state = see(who)
    changed = {PREVALENCE: who.entries(state)[PREVALENCE] * 1.1}
    for changes, moves in (
        ({"survey.source": "The report"}, False),
        ({"survey.use": "survey"}, True),
        (changed, True),
        (changed | {"survey.use": "none"}, False),
    ):
        cells = who.preview(state, changes).estimate.cells()
        assert np.array_equal(cells, state.run.estimate.cells()) != moves, changes


def test_a_survey_still_counts_once_the_round_has_it_too():
    edits = revise(COUNTRY, YEAR, {}, {PREVALENCE: entries_of(COUNTRY, YEAR)[PREVALENCE] * 1.1})
    imported = replace(COUNTRY, surveys=apply_edits(COUNTRY, YEAR, edits).surveys)
    carried = carry(Ground(COUNTRY, YEAR, True), Ground(imported, YEAR, True), edits, {})
    assert carried.edits == {"survey.use": "survey"}


def test_for_a_later_round_it_takes_its_year_and_a_chosen_survey_goes_whole():
    edits = STUDY | {"survey.use": "survey", "notified.total": 1.0}
    entries = entries_of(COUNTRY, YEAR) | edits
    part = evidence_part(entries, edits, YEAR)
    later = apply_edits(replace(COUNTRY, surveys=()), YEAR, part)
    assert later.supplied_prior["child_share"].year == YEAR and "notified.total" not in part
    assert entries_of(later, YEAR)[PREVALENCE] == entries[PREVALENCE]


@pytest.mark.parametrize("model", [Model.COMMUNITY, Model.HOUSEHOLD, Model.CONTACTS, None])
def test_a_second_opinion_becomes_evidence_as_it_was_shown(desk, model):
    state = see(desk)
    offer = desk.as_evidence(state, model)
    assert offer.notes == (desk.opinion(state, model).notes if model else ())
    desk.save(state, offer.changes, "Adopted")
    adopted = see(desk).run.estimate
    assert [one.asked for one in adopted.incidence.evidence] == [one.asked for one in offer.says]
    assert not np.allclose(adopted.cells(), state.run.estimate.cells())
    assert not see(desk, "XAB").out_of_date
    if model in (Model.COMMUNITY, Model.HOUSEHOLD):
        cases = desk.opinion(state, model).estimates["0-14", "a"].best
        share = cases / adopted.splits[Measure.INCIDENCE].total.best
        assert offer.says[0].asked[0] == pytest.approx(share, rel=0.01)


def test_bounds_and_an_sd_replace_each_other_and_read_as_percentages():
    older = revise(COUNTRY, YEAR, {}, {"prior.child_share.mean": 0.2, "prior.child_share.sd": 0.1})
    edits = revise(COUNTRY, YEAR, older, STUDY)
    assert edits == STUDY
    assert "prior.child_share.lo" not in revise(COUNTRY, YEAR, edits, older)
    entries = entries_of(COUNTRY, YEAR)
    words = said(change.in_words for change in changes_between(entries, entries | edits))
    assert "all cases, Lower bound: 17%" in words and SOURCE in words


@pytest.mark.parametrize(
    ("quantity", "figures", "width"),
    [
        ("child_share", (0.1, 0.01, 0.19), 0.18),
        ("child_share", (0.1, 0.0, 0.3), 0.3),
        ("child_share", (0.08, 0.02, 0.32), 0.08 * np.log(16)),
        ("sex_ratio", (2.0, 0.4, 10.0), 2 * np.log(25)),
        ("under5_share", (0.9, 0.6, 54 / 55), 0.09 * np.log(36)),
        ("under5_share", (0.9, 0.6, 1.0), 0.4),
        ("notified_men", (1.0, 0.9, 1.0), 0.1),
    ],
)
def test_an_interval_is_read_on_the_scale_where_it_is_symmetric(quantity, figures, width):
    names = (f"prior.{quantity}.{part}" for part in ("mean", "lo", "hi"))
    edits = revise(COUNTRY, YEAR, {}, dict(zip(names, figures, strict=True)))
    given = apply_edits(COUNTRY, YEAR, edits).supplied_prior[quantity]
    assert given.sd == pytest.approx(width / 3.92)


@pytest.mark.parametrize(
    ("part", "entry", "cause"),
    [
        ("mean", None, "Enter the estimate"),
        ("lo", 0.3, "above the estimate, 20"),
        ("hi", None, "both bounds"),
        ("hi", 1.2, "at most 100%"),
        ("sd", 0.01, "not both"),
        ("year", 24, "Enter a year from 2000"),
        ("source", "x" * 201, "200 characters"),
        ("source", "two\nlines", "one line"),
        ("source", 3.0, "text"),
    ],
)
def test_refusals(part, entry, cause):
    with pytest.raises(FieldError, match=cause):
        revise(COUNTRY, YEAR, {}, STUDY | {f"prior.child_share.{part}": entry})
