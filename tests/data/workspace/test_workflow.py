from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from core.edits.fields import Change
from core.estimate import Measure
from core.messages import UserError
from core.review import Role, Status, Step
from data.practice import PRACTICE, SKETCHES, practice_round
from data.store.codec import estimate_to_json
from data.tables import conform
from data.workspace.access import Guest
from data.workspace.deciding import Conflict
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace
from tests.data.consultation import (
    COUNT,
    OTHER,
    OWN,
    SURVEY,
    contents,
    edit,
    opened,
    operator,
    raised,
    see,
    signed_in,
)


def steps(desk):
    return [moment.event.step for moment in desk.timeline(see(desk))]


def test_a_country_goes_from_draft_to_approved(workspace):
    expert, reviewer = signed_in(workspace, Role.EXPERT), signed_in(workspace, Role.REVIEWER)
    for desk, step, status in [
        (reviewer, Step.SENT, Status.WITH_COUNTRY),
        (expert, Step.EDITED, Status.WITH_COUNTRY),
        (expert, Step.DISPUTED, Status.DISPUTED),
        (reviewer, Step.SENT, Status.WITH_COUNTRY),
        (expert, Step.ENDORSED, Status.ENDORSED),
        (reviewer, Step.EDITED, Status.DRAFT),
        (reviewer, Step.APPROVED, Status.APPROVED),
        (reviewer, Step.REOPENED, Status.DRAFT),
    ]:
        edit(desk) if step is Step.EDITED else desk.decide(see(desk), step, "Why")
        latest = see(desk).standing.latest
        assert (see(desk).status, latest.step) == (status, step)
        assert latest.who == desk.person().signature


def test_steps_out_of_turn_or_without_a_reason_or_name_are_refused(workspace, desk):
    seen, before = see(desk), contents(workspace)
    for attempt, cause in [
        (lambda: desk.decide(seen, Step.REOPENED, "Why"), 'not possible from "Draft"'),
        (lambda: desk.decide(seen, Step.DISPUTED, " "), "Reason: this is needed"),
        (lambda: desk.flag(seen, ""), "Reason: this is needed"),
        (lambda: desk.flag(see(desk, "XBA"), "Why"), "Only a Method 2"),
        (lambda: desk.comment(seen, "x" * 4001), "shorten"),
        (lambda: desk.save(seen, raised(desk, seen, by=0), "Why"), "Nothing differs"),
        (lambda: desk.bring_up_to_date(seen), "Nothing differs"),
        (lambda: Desk(workspace, Guest()).comment(seen, "Text"), "Your name"),
        (lambda: desk.country(PRACTICE, "XZZ"), "has no country"),
        (lambda: desk.countries("other"), "no round called"),
    ]:
        with pytest.raises(UserError, match=cause):
            attempt()
    assert contents(workspace) == before


def test_a_flag_takes_effect_at_once_and_can_be_withdrawn(desk):
    first = see(desk).run.estimate
    desk.flag(see(desk), "Too few women")
    assert see(desk).run.estimate.incidence.method == 3
    desk.withdraw_flag(see(desk), "On reflection")
    assert np.array_equal(see(desk).run.estimate.cells(), first.cells())


def test_a_preview_stores_nothing_and_equals_what_is_saved(workspace, desk):
    seen, before = see(desk), contents(workspace)
    preview = desk.preview(seen, raised(desk, seen, by=900))
    assert contents(workspace) == before
    edit(desk, by=900)
    assert np.array_equal(see(desk).run.estimate.cells(), preview.estimate.cells())
    assert not np.array_equal(seen.run.estimate.cells(), preview.estimate.cells())


def test_an_approval_freezes_one_run_until_the_next(desk):
    assert desk.release(PRACTICE).countries == ()
    approved = see(desk).run
    desk.decide(see(desk), Step.APPROVED)
    edit(desk, by=900)
    assert (see(desk).status, see(desk).approved.id) == (Status.DRAFT, approved.id)
    (released,) = desk.release(PRACTICE).countries
    assert (released.run.id, released.timeline[-1].event.step) == (approved.id, Step.APPROVED)
    (draft,) = desk.release(PRACTICE, drafts=True, only=(OWN, OWN)).countries
    assert (draft.run.id, draft.approval, draft.status) == (see(desk).run.id, None, Status.DRAFT)

    desk.decide(see(desk), Step.APPROVED)
    assert desk.release(PRACTICE).countries[0].run.id == draft.run.id


def test_a_survey_edit_puts_neighbours_out_of_date_and_leaves_their_approvals(desk):
    desk.decide(see(desk, OTHER), Step.APPROVED)
    approved, first = see(desk, OTHER).run, see(desk).run.id
    assert edit(desk) == []
    names = edit(desk, field=SURVEY, by=60)
    stale = [state for state in desk.countries(PRACTICE) if state.out_of_date]
    assert [state.iso3 for state in stale] == ["XAB", "XAC", "XAD", "XAE"]
    assert names == [state.imported.name for state in stale]
    assert (stale[0].status, stale[0].run.id) == (Status.APPROVED, approved.id)
    with pytest.raises(UserError, match="Nothing differs"):
        desk.withdraw_flag(stale[0], "There is no flag")

    desk.bring_up_to_date(stale[0])
    other = see(desk, OTHER)
    assert (other.out_of_date, other.status) == (False, Status.DRAFT)
    assert not np.array_equal(other.run.estimate.cells(), approved.estimate.cells())
    assert estimate_to_json(other.approved.estimate) == estimate_to_json(approved.estimate)
    assert [verdict.differences for verdict in desk.verify(PRACTICE)] == [()]

    assert desk.adopt(see(desk), first, "Undo") == [SKETCHES[OTHER].name]
    assert [state.iso3 for state in desk.countries(PRACTICE) if state.out_of_date] == [OTHER]


def test_a_scenario_changes_nothing_until_it_is_adopted(desk):
    seen = see(desk)
    count, changes = desk.entries(seen)[COUNT], raised(desk, seen, SURVEY, 60) | raised(desk, seen)
    desk.save_scenario(seen, "Higher", changes, "A trial")
    with pytest.raises(UserError, match='called "Higher" already'):
        desk.save_scenario(seen, " Higher ", {})
    assert see(desk).run.id == seen.run.id and not see(desk, OTHER).out_of_date

    (_, first), (_, scenario) = desk.versions(seen)
    desk.adopt(seen, scenario.id, "Agreed")
    assert np.array_equal(see(desk).run.estimate.cells(), scenario.estimate.cells())
    desk.comment(seen, "Noted")
    desk.adopt(see(desk), first.id, "Back again")
    assert np.array_equal(see(desk).run.estimate.cells(), first.estimate.cells())

    _, tried, adopted, comment, restored = desk.timeline(seen)
    assert steps(desk)[1:] == [Step.SCENARIO, Step.ADOPTED, Step.COMMENTED, Step.RESTORED]
    assert (adopted.event.scenario, adopted.event.why) == ("Higher", "Agreed")
    assert tried.changes == adopted.changes and comment.changes == ()
    assert Change(COUNT, count, count + 1) in adopted.changes
    assert Change(COUNT, count + 1, count) in restored.changes


def test_of_several_people_saving_one_version_all_but_one_are_told(desk):
    seen = see(desk)
    with ThreadPoolExecutor(4) as pool:
        saves = [
            pool.submit(desk.save, seen, raised(desk, seen, by=n), "Why") for n in (1, 2, 3, 4)
        ]
    errors = [save.exception() for save in saves if save.exception()]
    assert [type(error) for error in errors] == [Conflict] * 3
    assert "Amberland has changed since you saw it (Inputs edited, by Operator" in str(errors[0])
    assert steps(desk) == [Step.COMPUTED, Step.EDITED]


def test_nobody_approves_a_version_or_a_dispute_that_they_have_not_seen(desk):
    for meanwhile in (lambda: edit(desk), lambda: desk.decide(see(desk), Step.DISPUTED, "Why")):
        seen = see(desk)
        meanwhile()
        with pytest.raises(Conflict):
            desk.decide(seen, Step.APPROVED)
    seen = see(desk)
    desk.comment(seen, "A comment is no new version")
    desk.decide(seen, Step.APPROVED)
    assert see(desk).approved.id == seen.run.id


def test_approval_in_bulk_is_all_or_none(desk):
    quiet = [state for state in desk.countries(PRACTICE) if state.needs_no_second_look][:3]
    with pytest.raises(UserError, match="has a warning"):
        desk.decide_all([*quiet, see(desk, "XEA")], Step.APPROVED)
    edit(desk, quiet[2].iso3, "total.inc.hi")
    with pytest.raises(Conflict):
        desk.decide_all(quiet, Step.APPROVED)
    assert desk.release(PRACTICE).countries == ()
    desk.decide_all(quiet[:2] * 2, Step.APPROVED)
    assert [len(one.timeline) for one in desk.release(PRACTICE).countries] == [2, 2]


def test_a_closed_round_can_be_read_but_not_changed(workspace, desk):
    first = see(desk).run.id
    edit(desk)
    desk.set_closed(PRACTICE, True)
    seen, before = see(desk), contents(workspace)
    for attempt in (
        lambda: edit(desk),
        lambda: desk.flag(seen, "Why"),
        lambda: desk.adopt(seen, first, "Why"),
        lambda: desk.save_scenario(seen, "Name", {}),
        lambda: desk.comment(seen, "Text"),
        lambda: desk.decide(seen, Step.APPROVED),
        lambda: desk.decide_all([seen], Step.SENT),
    ):
        with pytest.raises(UserError, match="round is closed"):
            attempt()
    assert desk.is_closed(PRACTICE) and contents(workspace) == before
    assert len(desk.release(PRACTICE, drafts=True).countries) == len(SKETCHES)
    desk.set_closed(PRACTICE, False)
    desk.decide(seen, Step.APPROVED)
    assert see(desk).status is Status.APPROVED


def test_references_are_published_figures_and_earlier_approvals(desk):
    tables = practice_round()
    pair = {name: frame[frame.iso3.isin([OWN, OTHER])] for name, frame in tables.tables.items()}
    published = conform("published", pair["hiv"].assign(year=2021, measure="inc", best=7.0))
    earlier = desk.add_round(replace(tables, year=2022, tables=pair | {"published": published}))
    assert (earlier, desk.add_round(tables)) == ("practice-2", PRACTICE)
    assert [found.year for found in desk.references(see(desk))] == [2021]

    then = desk.country(earlier, OWN)
    desk.decide(then, Step.APPROVED)
    desk.flag(desk.country(earlier, OWN), "A later draft")
    approved, official = desk.references(see(desk))
    assert str(approved.label) == "Approved for 2022 in practice-2"
    assert np.array_equal(approved.cells[Measure.INCIDENCE], then.run.estimate.cells())
    assert official.cells[Measure.INCIDENCE].sum() == 16 * 7
    with pytest.raises(UserError, match="of one round"):
        desk.decide_all([see(desk), then], Step.SENT)


def test_hostile_text_stays_as_typed(workspace):
    for text in (
        "<script>alert(1)</script>",
        "![x](https://example.org/x.png)",
        "'); DROP TABLE history; --",
        "=cmd()|' /C calc'!A0",
        '{who.__class__} %s ? $1 \\ Ж\n\t"',
    ):
        desk = Desk(workspace, Guest(text))
        desk.comment(see(desk), text)
        desk.save_scenario(see(desk), text, {}, text)
        comment, scenario = (moment.event for moment in desk.timeline(see(desk))[-2:])
        assert {comment.who, comment.why, scenario.scenario, scenario.why} == {text}
    Desk(workspace, Guest("A\x00\x1b\ud800B")).comment(see(desk), "C\x00\ud800D")
    last = desk.timeline(see(desk))[-1].event
    assert (last.who, last.why) == ("AB", "CD")


def everything(desk):
    return [
        (
            (state.standing, state.out_of_date, desk.timeline(state), desk.entries(state)),
            [(run.id, estimate_to_json(run.estimate)) for _, run in desk.versions(state)],
        )
        for state in desk.countries(PRACTICE)
    ]


def test_everything_survives_a_restart(store):
    with opened(store) as workspace:
        desk, expert = operator(workspace), signed_in(workspace, Role.EXPERT)
        edit(expert, field=SURVEY)
        expert.save_scenario(see(expert), "Trial", raised(expert, see(expert)))
        expert.flag(see(expert), "Why")
        expert.comment(see(expert), "Text")
        desk.decide(see(desk), Step.APPROVED)
        desk.set_closed(PRACTICE, True)
        before = everything(desk)
    with Workspace(store) as workspace:
        assert everything(operator(workspace)) == before
        assert Desk(workspace, expert._credentials).is_closed(PRACTICE)


def test_a_page_view_reads_only_what_is_new(workspace, desk, monkeypatch):
    desk.comment(see(desk), "Text")
    read, rows = [], workspace.database.rows

    def counted(*arguments, **options):
        read.append(rows(*arguments, **options))
        return read[-1]

    monkeypatch.setattr(workspace.database, "rows", counted)
    desk.countries(PRACTICE), desk.timeline(see(desk)), desk.is_closed(PRACTICE)
    assert [len(found) for found in read] == [1]
