"""What an expert is asked, and what a reviewer's ticks act on. No browser is needed for this."""

from datetime import timedelta

import pytest
from streamlit.testing.v1 import AppTest

from core.review import Role, Status, Step
from dashboard import hosting
from dashboard.parts import identity
from dashboard.views.country import task
from data.practice import PRACTICE
from data.practice_next_year import invented_next_year
from data.store.database import now
from tests.data.consultation import COUNT, OTHER, OWN, edit, operator, see, signed_in, store
from tests.data.new_inputs import small_round
from tests.support import PROJECT

__all__ = ["store"]
ASKED = "Do you agree with this estimate of TB by age and sex?"


@pytest.fixture
def staff(store):
    host = hosting.Host(store, None)
    hosting.use(host)
    with host.workspace as workspace:
        yield operator(workspace)
    hosting.use(None)


@pytest.fixture
def expert(staff):
    return signed_in(hosting.current().workspace, Role.EXPERT)


@pytest.fixture
def visit(monkeypatch):
    def as_person(desk, **place):
        monkeypatch.setattr(identity, "desk", lambda: desk)
        app = AppTest.from_file(PROJECT / "dashboard" / "app.py", default_timeout=120)
        app.query_params = place
        return app.run()

    return as_person


def text_of(app):
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html"))


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()


def told(desk, closed=False):
    said, written = task.in_words(see(desk), closed)
    return " ".join((*said, *written))


def test_a_country_that_disputed_can_disagree_with_a_later_version(staff, expert, visit):
    expert.decide(see(expert), Step.DISPUTED, "Too few")
    assert told(expert).startswith("Your country disagrees")
    assert told(expert, closed=True).startswith("The round is closed")
    edit(staff)
    assert told(expert).startswith(f"{ASKED} It has changed since your country disagreed.")
    app = visit(expert, view="history")
    press(app, "Disagree")
    app.text_area[-1].set_value("Still too few")
    press(app, "Confirm")
    assert [event.why for event in see(staff).standing.open_disputes] == [
        "Too few",
        "Still too few",
    ]
    staff.send([see(staff)], "Look again")
    assert told(expert).startswith(f"{ASKED} The dispute is still open")
    staff.answer_dispute(see(staff), "Because")
    assert told(expert).endswith("answered the dispute: Because Message: “Look again”")


def test_an_expert_is_told_when_their_edit_has_been_replaced(staff, expert):
    edit(expert)
    assert "Your changes are saved" in told(expert)
    assert "a reviewer will see" not in told(expert, closed=True)
    staff.adopt(see(staff), see(staff).standing.runs[0], "Not plausible")
    assert "Your changes are saved" not in told(expert)
    staff.decide(see(staff), Step.APPROVED)
    assert "changed since your country's last edit" in told(expert)


def test_last_years_work_is_not_announced_as_just_saved(staff, expert):
    tables = small_round(OWN, OTHER)
    name = staff.add_round(tables)
    hosting.current().workspace.compute_missing(name)
    expert.save(expert.country(name, OWN), {COUNT: 500}, "Late reports")
    expert.flag(expert.country(name, OWN), "Too few women")
    staff.decide(staff.country(name, OWN), Step.APPROVED)
    started = staff.start_year(staff.plan_year(name, invented_next_year(tables)))
    state = expert.country(started.name, OWN)
    assert len(state.standing.expert_changes) == 2
    said, _written = task.in_words(state, closed=False)
    assert said == [ASKED, "It is a draft that has not been sent yet, but you may reply."]


def test_what_waits_is_not_listed_on_the_tab_that_settles_it(staff, expert, visit):
    def waiting(app):
        return [button.label for button in app.button if str(button.key).startswith("waiting_")]

    staff.comment(see(staff), "Please look")
    expert.keep_unsaved(see(expert), {COUNT: "500"}, "en")
    assert waiting(visit(expert, view="trend")) == ["New comments", "Unsaved entries"]
    app = visit(expert, view="edit")
    press(app, "Discard")
    assert waiting(app) == ["New comments"]
    press(app, "New comments")
    assert waiting(app) == []


def test_a_sender_without_a_name_is_the_contact_once(staff, visit):
    login = "desk@example.org"
    reviewer = signed_in(hosting.current().workspace, Role.REVIEWER, (), login, name="")
    app = visit(reviewer, page="country", country=OWN, view="history")
    press(app, "Send to country")
    press(app, "Confirm")
    assert see(reviewer).standing.request.contact == login


def test_a_reviewer_is_told_what_the_country_endorsed(staff, expert, visit):
    expert.decide(see(expert), Step.ENDORSED)
    edit(staff)
    app = visit(staff, page="country", country=OWN, view="history")
    press(app, "Approve")
    assert "The country endorsed version 1, not this one." in text_of(app)


def test_ticks_outlast_a_filter_and_sending_names_who_has_replied(staff, expert, visit):
    expert.decide(see(expert), Step.ENDORSED)
    staff.send([see(staff, OTHER)])
    app = visit(staff, page="queue")
    for status in (Status.ENDORSED, Status.WITH_COUNTRY):
        app.multiselect("filter_statuses").set_value([status]).run()
        app.checkbox[0].check().run()
    assert "Ticked, but not in this list: 1." in text_of(app)
    press(app, "Send the ticked (2)")
    assert f"will be asked again: {see(staff).imported.name}." in text_of(app)
    press(app, "Confirm")
    sent = [s.iso3 for s in staff.countries(PRACTICE) if s.status is Status.WITH_COUNTRY]
    assert sent == [OWN, OTHER]


def test_approving_the_ticked_names_those_who_still_have_time_to_reply(staff, visit):
    early, undated = [s for s in staff.countries(PRACTICE) if s.needs_no_second_look][:2]
    staff.send([early], reply_by=now().date() + timedelta(1))
    staff.send([undated])
    app = visit(staff, page="queue")
    app.multiselect("filter_statuses").set_value([Status.WITH_COUNTRY]).run()
    press(app, "Tick all (2)")
    press(app, "Approve the ticked (2 of 2)")
    assert f"cannot dispute once approved: {early.imported.name}." in text_of(app)
    press(app, "Confirm")
    assert {s.iso3 for s in staff.countries(PRACTICE) if s.approved} == {early.iso3, undated.iso3}


def test_a_carried_flag_is_not_credited_to_whoever_started_the_year(staff, expert, visit):
    expert.flag(see(expert), "Too few women")
    tables = invented_next_year(staff.tables(PRACTICE))
    name = staff.start_year(staff.plan_year(PRACTICE, tables)).name
    shown = text_of(visit(staff, page="country", round=name, country=OWN))
    assert "Flag carried over: Too few women" in shown and "Flagged by" not in shown
