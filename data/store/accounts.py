"""Accounts, invitations and sessions in SQL."""

import secrets
from datetime import timedelta
from enum import StrEnum
from hashlib import sha256

from core.review import Person, Role
from data.store.database import Database, now
from data.store.records import Account


class Purpose(StrEnum):
    INVITATION = "invitation"
    SESSION = "session"


class Accounts:
    """Methods that write must be called inside a transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def any_exist(self) -> bool:
        return bool(self._database.rows("SELECT 1 FROM accounts LIMIT 1"))

    def all(self) -> list[Account]:
        return self._select("true ORDER BY login")

    def find(self, login: str) -> Account | None:
        storable = login.encode(errors="replace").decode()
        return next(iter(self._select("login = ?", storable)), None)

    def holder(self, token: str, purpose: Purpose) -> Account | None:
        found = self._select(
            "login IN (SELECT login FROM tokens WHERE hash = ? AND purpose = ? AND expires_at > ?)",
            _hashed(token),
            purpose.value,
            now(),
        )
        return next(iter(found), None)

    def put(self, account: Account) -> None:
        person = account.person
        self._database.rows(
            "INSERT OR REPLACE INTO accounts VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            [
                person.login,
                person.name,
                str(person.role),
                ",".join(sorted(person.countries)),
                account.password_hash,
                account.revoked,
                account.failures,
                account.last_failure,
            ],
        )

    def issue(self, login: str, purpose: Purpose, life: timedelta) -> str:
        token = secrets.token_urlsafe(32)
        self._database.rows("DELETE FROM tokens WHERE expires_at < ?", [now()])
        self._database.insert("tokens", [(_hashed(token), purpose.value, login, now() + life)])
        return token

    def withdraw(self, token: str) -> None:
        self._database.rows("DELETE FROM tokens WHERE hash = ?", [_hashed(token)])

    def withdraw_all(self, login: str) -> None:
        self._database.rows("DELETE FROM tokens WHERE login = ?", [login])

    def _select(self, condition: str, *parameters: object) -> list[Account]:
        rows = self._database.rows(
            "SELECT login, name, role, countries, password_hash, revoked, failures, last_failure "
            f"FROM accounts WHERE {condition}",
            parameters,
        )
        return [
            Account(Person(name, Role(role), login, frozenset(codes.split(",")) - {""}), *rest)
            for login, name, role, codes, *rest in rows
        ]


def _hashed(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()
