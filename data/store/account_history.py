"""Who changed which account, and when. Rows are only ever added."""

from core.review import AccountStep, Person, Role
from data.store.database import Database, now
from data.store.records import AccountEvent


class AccountHistory:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, person: Person, step: AccountStep, who: str) -> None:
        """Inside the transaction that changes the account."""
        countries = ",".join(sorted(person.countries))
        self._database.rows(
            "INSERT INTO account_history SELECT coalesce(max(id), 0) + 1, ?, ?, ?, ?, ?, ? "
            "FROM account_history",
            [person.login, step.value, str(person.role), countries, who, now()],
        )

    def all(self) -> list[AccountEvent]:
        rows = self._database.rows(
            "SELECT login, step, role, countries, who, happened_at FROM account_history ORDER BY id"
        )
        return [
            AccountEvent(login, AccountStep(step), Role(role), _codes(codes), who, at)
            for login, step, role, codes, who, at in rows
        ]


def _codes(text: str) -> tuple[str, ...]:
    return tuple(filter(None, text.split(",")))
