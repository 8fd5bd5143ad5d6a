"""Accounts, invitations and sessions in SQL."""

import secrets
from datetime import timedelta
from enum import StrEnum
from hashlib import sha256
from typing import Any, Final

from core.review import Person, Role
from data.store.database import Database, now
from data.store.records import Account

_ACCOUNTS: Final = (
    "SELECT login, name, role, countries, password_hash, revoked, failures, last_failure "
    "FROM accounts"
)


class Purpose(StrEnum):
    INVITATION = "invitation"
    SESSION = "session"
    BROWSER = "browser"
    """Marks one in which the person has signed in. It lets nobody in."""


class Accounts:
    """Methods that write must be called inside a transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._found: dict[tuple[str, ...], tuple[int, list[tuple[Any, ...]]]] = {}
        self._changed_in = -1

    def any_exist(self) -> bool:
        return bool(self._database.rows("SELECT 1 FROM accounts LIMIT 1"))

    def all(self) -> list[Account]:
        return [_account(*row) for row in self._database.rows(f"{_ACCOUNTS} ORDER BY login")]

    def find(self, login: str) -> Account | None:
        storable = login.encode(errors="replace").decode()
        rows = self._look_up(f"{_ACCOUNTS} WHERE login = ?", storable)
        return _account(*rows[0]) if rows else None

    def holder(self, token: str, purpose: Purpose) -> Account | None:
        sql = "SELECT login, expires_at FROM tokens WHERE hash = ? AND purpose = ?"
        for login, expires_at in self._look_up(sql, _hashed(token), purpose.value):
            if expires_at > now():
                return self.find(login)
        return None

    def put(self, account: Account) -> None:
        person = account.person
        self._change(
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
        self._change("DELETE FROM tokens WHERE expires_at < ?", [now()])
        self._database.insert("tokens", [(_hashed(token), purpose.value, login, now() + life)])
        return token

    def withdraw(self, token: str) -> None:
        self._change("DELETE FROM tokens WHERE hash = ?", [_hashed(token)])

    def withdraw_all(self, login: str) -> None:
        self._change("DELETE FROM tokens WHERE login = ?", [login])

    def _change(self, sql: str, parameters: list[object]) -> None:
        self._changed_in = self._database.writes
        self._found = {}
        self._database.rows(sql, parameters)

    def _look_up(self, sql: str, *parameters: str) -> list[tuple[Any, ...]]:
        """Every action asks who is there, so rows are kept until any account or token changes.

        Rows count only if they were read after the changing transaction had ended.
        """
        key, writes = (sql, *parameters), self._database.writes
        read_at, rows = self._found.get(key, (-1, []))
        if read_at <= self._changed_in:
            rows = self._database.rows(sql, parameters)
            if rows:
                self._found[key] = writes, rows
        return rows


def _account(login: str, name: str, role: str, codes: str, *rest: Any) -> Account:
    return Account(Person(name, Role(role), login, frozenset(codes.split(",")) - {""}), *rest)


def _hashed(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()
