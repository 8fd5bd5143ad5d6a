"""What an administrator manages: people, rounds and backups."""

import re
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Final

from core.messages import Message, UserError
from core.review import Person, Right, Role, Step
from core.settings import Settings
from data.earlier_splits import with_approved_prior
from data.store.accounts import Purpose
from data.store.database import now
from data.store.records import Account, Event
from data.tables import RoundTables
from data.workspace.access import LONGEST_NAME, Door, Operator, checked_text

INVITATION_LIFE: Final = timedelta(days=7)
_LOGIN: Final = re.compile(r"[\w.+'@-]{1,120}")


class Administering(Door):
    def accounts(self) -> list[Account]:
        self._require(Right.ADMINISTER)
        return [_without_hash(account) for account in self._workspace.accounts.all()]

    def account(self, login: str) -> Account:
        return _without_hash(self._account(login))

    def add_person(self, login: str, name: str, role: Role, countries: Iterable[str] = ()) -> str:
        """Make an account, and give its invitation."""
        with self._workspace.database.transaction():
            self._require(Right.ADMINISTER)
            person = _person(login, name, role, countries)
            if self._workspace.accounts.find(person.login):
                raise UserError(Message("{login} has an account already.", login=person.login))
            return self._invite(Account(person))

    def change_person(self, login: str, role: Role, countries: Iterable[str] = ()) -> None:
        with self._workspace.database.transaction():
            account = self._account(login)
            self._put(replace(account, person=_person(login, account.person.name, role, countries)))

    def invite_again(self, login: str) -> str:
        """A new invitation, for a lost password or a revoked account. The old ways in end."""
        with self._workspace.database.transaction():
            person = self._account(login).person
            if person.login == self.person().login:
                raise UserError(
                    Message(
                        "That would sign you out before you saw the link. Ask another "
                        "administrator."
                    )
                )
            return self._invite(Account(person))

    def revoke(self, login: str) -> None:
        with self._workspace.database.transaction():
            account = self._account(login)
            self._put(replace(account, revoked=True))
            self._workspace.accounts.withdraw_all(account.person.login)

    def tables(self, round_name: str) -> RoundTables:
        """A round's imported tables, as the base for an import."""
        self._require(Right.ADMINISTER)
        return self._workspace.round(round_name).tables

    def add_round(
        self, tables: RoundTables, settings: Settings | None = None, prior_from: str = ""
    ) -> str:
        """Gives the name that the round has in the store.

        `prior_from` names a round of the year before, whose approved runs become the prior.
        """
        who = self._sign(Right.ADMINISTER)
        if prior_from:
            if prior_from not in self.possible_priors(tables.year, tables.practice):
                raise UserError(
                    Message(
                        "Round {round} has no approved run for {year}, so it gives no prior.",
                        round=prior_from,
                        year=tables.year - 1,
                    )
                )
            states = self._workspace.states(prior_from).values()
            approved = (state.approved.estimate for state in states if state.approved)
            tables = with_approved_prior(tables, prior_from, approved)
        return self._workspace.add_round(tables, who, settings)

    def possible_priors(self, year: int, practice: bool = False) -> dict[str, int]:
        """The rounds of the year before that have approved runs, and how many each has."""
        self._require(Right.ADMINISTER)
        counts = {
            info.name: sum(bool(s.approved) for s in self._workspace.states(info.name).values())
            for info in self._workspace.ledger.rounds()
            if info.year == year - 1 and info.practice == practice
        }
        return {name: count for name, count in counts.items() if count}

    def set_closed(self, round_name: str, closed: bool, reason: str = "") -> None:
        """A closed round can be read and exported, but not changed."""
        with self._workspace.database.transaction():
            who = self._sign(Right.ADMINISTER)
            self._workspace.round(round_name)
            step = Step.ROUND_CLOSED if closed else Step.ROUND_OPENED
            reason = checked_text(reason, Message("Reason"), needed=False)
            self._workspace.ledger.add_events(
                round_name, [Event("", step, None, who, now(), reason)]
            )

    def backup(self, target: Path) -> None:
        self._require(Right.ADMINISTER)
        self._workspace.database.backup(target)

    def backup_bytes(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            self.backup(copy := Path(folder, "backup.duckdb"))
            return copy.read_bytes()

    def _account(self, login: str) -> Account:
        self._require(Right.ADMINISTER)
        account = self._workspace.accounts.find(login.strip().lower())
        if account is None:
            raise UserError(Message('There is no account "{login}".', login=login))
        return account

    def _invite(self, account: Account) -> str:
        self._put(account)
        login = account.person.login
        self._workspace.accounts.withdraw_all(login)
        return self._workspace.accounts.issue(login, Purpose.INVITATION, INVITATION_LIFE)

    def _put(self, account: Account) -> None:
        accounts = self._workspace.accounts
        accounts.put(account)
        # The command line can always add one, so only the dashboard could lock everyone out.
        in_charge = (a for a in accounts.all() if a.person.role is Role.ADMINISTRATOR)
        if all(other.revoked for other in in_charge) and not isinstance(
            self._credentials, Operator
        ):
            raise UserError(Message("That would leave no administrator. Add one first."))


def _without_hash(account: Account) -> Account:
    return replace(account, password_hash=account.password_hash and "set")


def _person(login: str, name: str, role: Role, countries: Iterable[str]) -> Person:
    login = login.strip().lower()
    if not _LOGIN.fullmatch(login):
        raise UserError(Message("A login is an e-mail address or one word, without spaces."))
    name = checked_text(name, Message("Name"), needed=False, longest=LONGEST_NAME) or login
    codes = frozenset(code.strip().upper() for code in countries)
    if bad := tuple(sorted(code for code in codes if not re.fullmatch("[A-Z]{3}", code))):
        raise UserError(Message("{codes}: use three-letter country codes, such as KEN.", codes=bad))
    if role is Role.EXPERT and not codes:
        raise UserError(Message("A country expert needs at least one country."))
    return Person(name, role, login, codes if role is Role.EXPERT else frozenset())
