from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta

import pytest
from argon2 import PasswordHasher

from core.messages import UserError
from core.review import Role
from data.store import accounts, database
from data.workspace import sign_in as local
from data.workspace.access import Federated, Forbidden, Guest, NotSignedIn, Operator, Session
from data.workspace.desk import Desk
from data.workspace.guesses import Caller
from data.workspace.sign_in import accept_invitation, invited_person, sign_in
from tests.data.consultation import OTHER, OWN, contents, see, signed_in

LOGIN, PASSWORD = "expert@example.org", "twelve letters and more"


@pytest.fixture
def invitation(desk):
    return desk.add_person(LOGIN, "Expert", Role.EXPERT, [OWN])


@pytest.fixture
def session(workspace, invitation, monkeypatch):
    monkeypatch.setattr(local, "_HASHER", PasswordHasher(1, 8, 1))
    return accept_invitation(workspace, invitation, PASSWORD)


@pytest.fixture
def wait(monkeypatch):
    def move_the_clock(**time):
        for module in (accounts, local):
            monkeypatch.setattr(module, "now", lambda: database.now() + timedelta(**time))

    return move_the_clock


def fail(workspace, times):
    for _ in range(times):
        with pytest.raises(UserError, match="login or password is wrong"):
            sign_in(workspace, LOGIN, "a wrong password")


def test_the_store_keeps_only_hashes(workspace, desk, invitation):
    assert invitation not in str(contents(workspace))
    session = accept_invitation(workspace, invitation, PASSWORD)
    stored = str(contents(workspace))
    assert "$argon2id$" in stored and PASSWORD not in stored and session.token not in stored
    assert "argon2" not in str([desk.accounts(), desk.account(LOGIN)])


def test_an_invitation_works_once_even_in_a_race(workspace, invitation):
    with pytest.raises(UserError, match="at least 12"):
        accept_invitation(workspace, invitation, "short")
    with ThreadPoolExecutor(3) as pool:
        tries = [pool.submit(accept_invitation, workspace, invitation, PASSWORD) for _ in range(3)]
    errors = [str(one.exception()) for one in tries if one.exception()]
    assert len(errors) == 2 and all("expired or been used" in error for error in errors)


def test_an_invitation_lasts_seven_days(workspace, invitation, wait):
    wait(days=6, hours=23)
    assert invited_person(workspace, invitation).login == LOGIN
    wait(days=7)
    with pytest.raises(UserError, match="expired"):
        accept_invitation(workspace, invitation, PASSWORD)


def test_a_session_is_no_invitation_and_lasts_twelve_hours(workspace, session, wait):
    with pytest.raises(UserError, match="expired"):
        invited_person(workspace, session.token)
    wait(hours=11)
    assert Desk(workspace, session).person().countries == {OWN}
    wait(hours=12)
    with pytest.raises(NotSignedIn):
        Desk(workspace, session).person()


def test_five_failures_lock_a_browser_out_for_fifteen_minutes(workspace, session, wait):
    for _ in range(2):  # a success starts the count again
        fail(workspace, 4)
        sign_in(workspace, f" {LOGIN.upper()} ", PASSWORD)
    fail(workspace, 5)
    wait(minutes=14)
    with pytest.raises(UserError, match="locked"):
        sign_in(workspace, LOGIN, PASSWORD)
    wait(minutes=15)
    assert Desk(workspace, sign_in(workspace, LOGIN, PASSWORD)).person().login == LOGIN


def test_every_failure_gets_the_same_answer(workspace, invitation):
    for login, password in [(LOGIN, ""), ("nobody", ""), ("\ud800' OR 1=1", "\ud800")]:
        with pytest.raises(UserError, match="login or password is wrong"):
            sign_in(workspace, login, password)


def test_a_password_does_not_depend_on_how_a_keyboard_spells_accents(workspace, invitation):
    accept_invitation(workspace, invitation, "mot de passe d'\u00e9t\u00e9")
    session = sign_in(workspace, LOGIN, "mot de passe d'e\u0301te\u0301")
    assert Desk(workspace, session).person().login == LOGIN


def test_revocation_holds_from_the_next_action_until_a_new_invitation(workspace, desk, session):
    expert = Desk(workspace, session)
    seen = see(expert)
    desk.revoke(LOGIN)
    with pytest.raises(NotSignedIn):
        expert.comment(seen, "Too late")
    with pytest.raises(UserError, match="wrong"):
        sign_in(workspace, LOGIN, PASSWORD)

    again = accept_invitation(workspace, desk.invite_again(LOGIN), "a different password")
    assert see(Desk(workspace, again)).iso3 == OWN
    with pytest.raises(NotSignedIn):
        expert.person()


def test_a_page_view_during_a_revocation_does_not_outlast_it(workspace, session):
    expert = Desk(workspace, session)
    with workspace.database.transaction(), ThreadPoolExecutor(1) as other_thread:
        workspace.accounts.withdraw_all(LOGIN)
        assert other_thread.submit(expert.person).result().login == LOGIN
    with pytest.raises(NotSignedIn):
        expert.person()


def test_a_change_of_countries_holds_from_the_next_action(workspace, desk, invitation):
    expert = Desk(workspace, Federated(LOGIN.upper()))
    seen = see(expert)
    desk.change_person(LOGIN, Role.EXPERT, [OTHER.lower()])
    with pytest.raises(Forbidden):
        expert.comment(seen, "Too late")
    assert see(expert, OTHER).iso3 == OTHER


def test_the_dashboard_cannot_leave_a_store_without_an_administrator(workspace):
    with pytest.raises(UserError, match="no administrator"):
        Desk(workspace, Guest("Analyst")).add_person(LOGIN, "", Role.REVIEWER)
    assert not workspace.accounts.any_exist()
    only = signed_in(workspace, Role.ADMINISTRATOR, login="only")
    for attempt in (lambda: only.revoke("only"), lambda: only.change_person("only", Role.REVIEWER)):
        with pytest.raises(UserError, match="no administrator"):
            attempt()
    assert only.person().role is Role.ADMINISTRATOR


def test_a_bad_account_is_refused_with_its_cause(desk, invitation):
    for login, countries, cause in [
        (LOGIN.upper(), [OWN], "has an account already"),
        ("two words", [OWN], "without spaces"),
        ("new", [], "at least one country"),
        ("new", ["Kenya"], "KENYA: use three-letter"),
    ]:
        with pytest.raises(UserError, match=cause):
            desk.add_person(login, "", Role.EXPERT, countries)


def test_an_administrator_cannot_lock_themselves_out_by_invitation(workspace):
    invitation = Desk(workspace, Operator("Operator")).add_person("chief", "", Role.ADMINISTRATOR)
    own = Desk(workspace, accept_invitation(workspace, invitation, "a long enough password"))
    with pytest.raises(UserError, match="sign you out"):
        own.invite_again("chief")
    assert own.person().login == "chief"


def test_a_guesser_locks_out_only_themselves(workspace, session, wait):
    def enters(caller, password=PASSWORD):
        with suppress(UserError):
            return bool(sign_in(workspace, LOGIN, password, caller))
        return False

    def guess(address, pages):
        for page in range(pages):
            for _ in range(5):
                assert not enters(Caller(f"{address} {page}", address), "wrong")

    guess("192.0.2.1", pages=1)
    assert not enters(Caller("192.0.2.1 0", "192.0.2.1"))
    assert enters(Caller("a colleague's", "192.0.2.1"))

    guess("2001:db8::1", pages=4)
    assert not enters(Caller("a new page", "2001:db8::2"))
    assert enters(Caller("a new page", "192.0.2.9"))

    for number in range(2, 6):
        guess(f"192.0.2.{number}", pages=4)
    assert not enters(Caller("a new page", "192.0.2.9"))
    own = Caller(local.mark_browser(workspace, session, ""), "192.0.2.2")
    assert enters(own)
    for _ in range(5):  # nor does a stolen mark allow more guesses
        enters(own, "wrong")
    assert not enters(own)
    with pytest.raises(NotSignedIn):
        Desk(workspace, Session(own.browser)).person()

    wait(minutes=15)
    assert enters(Caller("a new page", "192.0.2.2"))


def test_a_federated_session_ends_twelve_hours_after_the_provider_spoke(
    workspace, invitation, wait
):
    since, nobody = database.now() - timedelta(hours=2), Session("")
    session = local.sign_in_federated(workspace, Federated(LOGIN.upper()), since, nobody)
    assert local.sign_in_federated(workspace, Federated(LOGIN), since, session) == session
    assert local.sign_in_federated(workspace, Federated("other"), since, session) == nobody
    wait(hours=9, minutes=59)
    assert Desk(workspace, session).person().login == LOGIN
    wait(hours=10)
    with pytest.raises(NotSignedIn):
        Desk(workspace, session).person()
