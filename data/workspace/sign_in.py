"""Local accounts: accepting an invitation, signing in and signing out."""

from dataclasses import replace
from datetime import timedelta
from functools import cache
from typing import Final
from unicodedata import normalize

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from core.messages import Message, UserError
from core.review import Person
from data.store.accounts import Purpose
from data.store.database import now
from data.store.records import Account
from data.workspace.access import Session
from data.workspace.workspace import Workspace

SESSION_LIFE: Final = timedelta(hours=12)
MOST_FAILURES: Final = 5
LOCK: Final = timedelta(minutes=15)
SHORTEST_PASSWORD: Final = 12
_HASHER: Final = PasswordHasher()

# One answer for every failure, so that it does not tell which logins exist.
_REFUSED: Final = Message(
    "The login or password is wrong, or the account is locked. Five failures lock it for "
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
        workspace.accounts.withdraw_all(person.login)
        return Session(workspace.accounts.issue(person.login, Purpose.SESSION, SESSION_LIFE))


def sign_in(workspace: Workspace, login: str, password: str) -> Session:
    accounts, login = workspace.accounts, login.strip().lower()
    # The attempt counts as failed before it is checked, so that parallel guesses count too.
    with workspace.database.transaction():
        account = accounts.find(login)
        hashed = ""
        if account and not account.revoked:
            recent = account.last_failure is not None and now() - account.last_failure < LOCK
            failures = account.failures if recent else 0
            if failures < MOST_FAILURES:
                accounts.put(replace(account, failures=failures + 1, last_failure=now()))
                hashed = account.password_hash
    try:
        _HASHER.verify(hashed or _decoy(), _encoded(password))
    except VerificationError:
        raise UserError(_REFUSED) from None
    with workspace.database.transaction():
        account = accounts.find(login)
        if not (hashed and account and not account.revoked and account.password_hash == hashed):
            raise UserError(_REFUSED)
        accounts.put(replace(account, failures=0, last_failure=None))
        return Session(accounts.issue(login, Purpose.SESSION, SESSION_LIFE))


def sign_out(workspace: Workspace, session: Session) -> None:
    with workspace.database.transaction():
        workspace.accounts.withdraw(session.token)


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
