"""Disputes and experts' changes, over chosen and random histories."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest

from core.messages import UserError
from core.review import Role, Status, Step
from data.exports import wording
from data.exports.bundle import read_bundle
from data.exports.catalogue import Format, export
from data.practice import PRACTICE
from data.store.database import now
from data.workspace.deciding import Conflict
from data.workspace.own_work import Waits
from data.workspace.workspace import Workspace
from tests.data.consultation import OTHER, OWN, SURVEY, edit, operator, see, signed_in
from tests.data.new_inputs import refresh, small_workspace, with_count
from tests.released.stores import released_store

QUIET = "XBA"
"""It follows notifications and has no warning, so only people can keep it from bulk approval."""


@pytest.fixture
def expert(workspace):
    return signed_in(workspace, Role.EXPERT, (OWN, QUIET))


def said(desk, iso3=OWN):
    (one,) = desk.release(PRACTICE, only=(iso3,)).countries
    return str(wording.sign_off(one)[0])


@pytest.mark.parametrize("seed", range(4))
def test_random_histories_lose_no_dispute_and_hide_no_change(seed, tmp_path):
    with small_workspace(tmp_path, QUIET) as workspace:
        expert = signed_in(workspace, Role.EXPERT, [QUIET])
        staff = signed_in(workspace, Role.ADMINISTRATOR)
        assert see(staff, QUIET).needs_no_second_look
        actions = {
            "expert edits": lambda _: edit(expert, QUIET),
            "expert restores": lambda s: expert.adopt(s, s.standing.runs[0], "Why"),
            "staff restores": lambda s: staff.adopt(s, s.standing.runs[0], "Why"),
            "staff edits": lambda _: edit(staff, QUIET),
            "dispute": lambda s: expert.decide(s, Step.DISPUTED, "Why"),
            "endorse": lambda s: expert.decide(s, Step.ENDORSED),
            "withdraw": expert.withdraw_dispute,
            "answer": lambda s: staff.answer_dispute(s, "Because"),
            "send": lambda s: staff.send([s], "Please"),
            "approve": lambda s: staff.decide(s, Step.APPROVED, "A note is no answer"),
            "reopen": lambda s: staff.decide(s, Step.REOPENED, "Why"),
            "unapprove": lambda s: staff.withdraw_approval(s, "Why"),
            "comment": lambda s: staff.comment(s, "Nor is a comment"),
            "refresh": lambda _: refresh(staff, with_count(staff.tables(PRACTICE), QUIET, by=1)),
        }
        rng, disputed, unseen, refusals = Random(seed), False, False, 0
        for name in rng.choices(list(actions), k=45):
            with suppress(UserError):
                actions[name](see(staff, QUIET))
                ends = name in ("endorse", "withdraw", "answer")
                disputed = name == "dispute" or (disputed and not ends)
                unseen = name.startswith("expert") or (unseen and name != "approve")
            state = see(staff, QUIET)
            assert (bool(state.standing.dispute), state.standing.unreviewed) == (disputed, unseen)
            assert not (disputed and state.status in (Status.DRAFT, Status.ENDORSED))
            if disputed or unseen:
                refusals += 1
                with pytest.raises(UserError):
                    staff.decide_all([state], Step.APPROVED)
        assert refusals > 0


def test_an_experts_change_waits_for_a_reviewer_but_a_reviewers_own_does_not(desk, expert):
    edit(desk, QUIET)
    assert see(desk, QUIET).needs_no_second_look
    edit(expert, QUIET)
    expert.decide(see(expert, QUIET), Step.ENDORSED)
    assert desk.waiting(PRACTICE) == {Waits.CHANGED: [QUIET]}
    with pytest.raises(UserError, match="changed by its expert"):
        desk.decide_all([see(desk, QUIET)], Step.APPROVED)
    desk.decide(see(desk, QUIET), Step.APPROVED)
    assert desk.waiting(PRACTICE) == {} and see(desk, QUIET).changed_by_expert


def test_an_experts_survey_does_not_reach_publication_through_a_neighbour(desk, expert):
    edit(expert, field=SURVEY, by=60)
    desk.bring_up_to_date(see(desk, OTHER))
    with pytest.raises(UserError, match="another country's expert"):
        desk.decide_all([see(desk, OTHER)], Step.APPROVED)
    desk.decide(see(desk), Step.APPROVED)
    assert not see(desk, OTHER).borrows_unreviewed


def test_the_sign_off_says_what_happened(desk, expert):
    expert.decide(see(expert), Step.ENDORSED)
    edit(desk)
    desk.decide(see(desk), Step.APPROVED)
    assert said(desk).startswith("An earlier version was endorsed by Expert")
    assert said(desk).endswith("The country has not endorsed this version.")

    desk.decide(see(desk), Step.REOPENED, "Why")
    expert.decide(see(expert), Step.DISPUTED, "Why")
    assert "Disputed for the country by Expert" in said(desk)
    edit(desk)
    expert.decide(see(expert), Step.DISPUTED, "Nor this one")
    desk.decide(see(desk), Step.APPROVED)
    assert len(see(desk).standing.open_disputes) == 2
    assert said(desk).endswith("The dispute is still open, without an answer.")

    desk.answer_dispute(see(desk), "Because")
    assert "answered by Operator" in said(desk) and "still open" not in said(desk)
    assert expert.waiting(PRACTICE) == {Waits.ANSWERED: [OWN]}
    copy = desk.add_archive(read_bundle(export(desk, PRACTICE, Format.BUNDLE).content))
    assert desk.country(copy, OWN).standing.disputes[-1].answer.why == "Because"


def test_a_note_with_an_endorsement_waits_for_reviewers(desk, expert):
    expert.decide(see(expert, QUIET), Step.ENDORSED)
    expert.decide(see(expert), Step.ENDORSED, "But children look too few")
    assert (desk.waiting(PRACTICE), expert.waiting(PRACTICE)) == ({Waits.COMMENTED: [OWN]}, {})
    desk.mark_seen([see(desk)])
    assert desk.waiting(PRACTICE) == {}


def test_nobody_answers_a_dispute_that_they_have_not_read(desk, expert):
    with pytest.raises(UserError, match="no open dispute"):
        desk.answer_dispute(see(desk), "Because")
    expert.decide(see(expert), Step.DISPUTED, "One thing")
    seen = see(desk)
    expert.withdraw_dispute(see(expert))
    expert.decide(see(expert), Step.DISPUTED, "Another")
    for answer in (desk.answer_dispute, desk.answer_and_approve):
        with pytest.raises(Conflict):
            answer(seen, "Because")
        with pytest.raises(UserError, match="Answer: this is needed"):
            answer(see(desk), " ")
    desk.answer_and_approve(see(desk), "Because")
    assert (see(desk).status, see(desk).standing.dispute) == (Status.APPROVED, None)


def test_a_request_has_a_date_and_a_contact_and_can_fall_overdue(desk, expert):
    today = now().date()
    with pytest.raises(UserError, match="has passed"):
        desk.send([see(desk)], reply_by=today - timedelta(1))
    both = [see(desk), see(desk, OTHER)]
    assert desk.without_expert(both) == both[1:]
    desk.send(both, "Please look", today, "The team")
    standing = see(expert).standing
    assert (standing.overdue(today), standing.overdue(today + timedelta(1))) == (False, True)

    desk.send([see(desk)], "More time", today + timedelta(9), "The team")
    expert.decide(see(expert), Step.DISPUTED, "Why")
    assert not see(desk).standing.overdue(today + timedelta(10))
    expert.withdraw_dispute(see(expert))
    assert see(desk).standing.overdue(today + timedelta(10))
    edit(expert)
    copy = desk.add_archive(read_bundle(export(desk, PRACTICE, Format.BUNDLE, drafts=True).content))
    then, there = see(desk).standing, desk.country(copy, OWN).standing
    assert replace(there.request, id=0, run=0) == replace(then.request, id=0, run=0)
    assert there.unreviewed


def test_bringing_all_up_to_date_leaves_one_that_was_approved_meanwhile(desk):
    edit(desk, field=SURVEY, by=60)
    stale = [state for state in desk.countries(PRACTICE) if state.out_of_date][:2]
    desk.decide(stale[0], Step.APPROVED)
    assert desk.bring_all_up_to_date(stale) == stale[1:]
    assert see(desk, stale[0].iso3).status is Status.APPROVED
    assert not see(desk, stale[1].iso3).out_of_date


def test_a_store_of_the_last_release_has_its_disputes_and_changes_back(tmp_path):
    with Workspace(released_store("a61f062", tmp_path)) as workspace:
        desk = operator(workspace)
        assert see(desk, "XAB").status is Status.DISPUTED  # a refresh had made it a draft
        assert see(desk, "XAA").standing.unreviewed
        assert see(desk, "XEC").changed_by_expert and not see(desk, "XEC").standing.unreviewed
        assert "still open" in said(desk, "XEA")
        assert desk.never_signed_in() == {"admin@example.org"}
