"""Accepting an invitation, signing in and signing out."""

from datetime import datetime, timedelta
from functools import cache
from typing import Final
from unicodedata import normalize

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from core.messages import Message, UserError
from core.review import AccountStep, Person
from data.store.accounts import Purpose
from data.store.database import now
from data.store.records import Account
from data.workspace.access import Federated, Session
from data.workspace.guesses import FROM_ONE_BROWSER, WINDOW, Caller, Guesses
from data.workspace.workspace import Workspace

SESSION_LIFE: Final = timedelta(hours=12)
BROWSER_LIFE: Final = timedelta(days=365)
MOST_FAILURES: Final = FROM_ONE_BROWSER
LOCK: Final = WINDOW
SHORTEST_PASSWORD: Final = 12
_HASHER: Final = PasswordHasher()
_GUESSES: Final = Guesses()

# One answer for every failure, so that it does not tell which logins exist.
_REFUSED: Final = Message(
    "The login or password is wrong, or this browser is locked out. Five failures lock it out for "
    "15 minutes."
)


def invited_person(workspace: Workspace, invitation: str) -> Person:
    return _invited(workspace, invitation).person


def accept_invitation(workspace: Workspace, invitation: str, password: str) -> Session:
    """Set the password. That spends the invitation and ends the account's other sessions."""
    _invited(workspace, invitation)
    if len(password) < SHORTEST_PASSWORD:
        raise UserError(Message("Choose a password of at least 12 characters."))
    hashed = _HASHER.hash(_encoded(password))
    with workspace.database.transaction():
        person = _invited(workspace, invitation).person
        workspace.accounts.put(Account(person, hashed))
        workspace.account_history.add(person, AccountStep.PASSWORD_SET, person.signature)
        workspace.accounts.withdraw_all(person.login)
        return Session(workspace.accounts.issue(person.login, Purpose.SESSION, SESSION_LIFE))


def sign_in(
    workspace: Workspace, login: str, password: str, caller: Caller | None = None
) -> Session:
    accounts, login, caller = workspace.accounts, login.strip().lower(), caller or Caller()
    known = _holds(workspace, login, caller.browser, Purpose.BROWSER)
    account = accounts.find(login)
    hashed = account.password_hash if account and not account.revoked else ""
    if hashed and not _GUESSES.allow(hashed, caller, known, now()):
        hashed = ""
    try:
        _HASHER.verify(hashed or _decoy(), _encoded(password))
    except VerificationError:
        raise UserError(_REFUSED) from None
    with workspace.database.transaction():
        account = accounts.find(login)
        if not (hashed and account and not account.revoked and account.password_hash == hashed):
            raise UserError(_REFUSED)
        _GUESSES.forgive(hashed, caller)
        return Session(accounts.issue(login, Purpose.SESSION, SESSION_LIFE))


def sign_in_federated(
    workspace: Workspace, vouched: Federated, since: datetime, held: Session
) -> Session:
    """A session that ends 12 hours after the provider's word. Without an account, an empty one."""
    login = vouched.email.strip().lower()
    if _holds(workspace, login, held.token, Purpose.SESSION):
        return held
    life = min(since + SESSION_LIFE - now(), SESSION_LIFE)
    with workspace.database.transaction():
        account = workspace.accounts.find(login)
        if account is None or account.revoked:
            return Session("")
        first, history = AccountStep.FIRST_SIGN_IN, workspace.account_history
        if not any((event.login, event.step) == (login, first) for event in history.all()):
            history.add(account.person, first, account.person.signature)
        return Session(workspace.accounts.issue(login, Purpose.SESSION, life))


def mark_browser(workspace: Workspace, session: Session, earlier: str) -> str:
    """A mark for the browser of this session, where others' wrong passwords then do not count."""
    with workspace.database.transaction():
        workspace.accounts.withdraw(earlier)
        account = workspace.accounts.holder(session.token, Purpose.SESSION)
        if account is None:
            return ""
        return workspace.accounts.issue(account.person.login, Purpose.BROWSER, BROWSER_LIFE)


def sign_out(workspace: Workspace, session: Session) -> None:
    with workspace.database.transaction():
        workspace.accounts.withdraw(session.token)


def _holds(workspace: Workspace, login: str, token: str, purpose: Purpose) -> bool:
    account = workspace.accounts.holder(token, purpose)
    return account is not None and account.person.login == login


def _invited(workspace: Workspace, invitation: str) -> Account:
    account = workspace.accounts.holder(invitation.strip(), Purpose.INVITATION)
    if account is None or account.revoked:
        raise UserError(
            Message("This invitation has expired or been used. Ask an administrator for a new one.")
        )
    return account


def _encoded(password: str) -> bytes:
    """Keyboards spell an accented letter as one character or as two."""
    return normalize("NFKC", password).encode(errors="surrogatepass")


@cache
def _decoy() -> str:
    """Checked in place of a missing hash, so that an unknown login takes as long."""
    return _HASHER.hash("")
