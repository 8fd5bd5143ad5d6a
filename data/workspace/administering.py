"""What an administrator manages: people, rounds and backups."""

import re
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Final

from core.messages import Message, UserError
from core.review import AccountStep, Person, Right, Role, Step
from core.settings import Settings
from data.earlier_splits import with_approved_prior
from data.store.accounts import Purpose
from data.store.backups import Report
from data.store.database import now
from data.store.records import Account, AccountEvent, Event
from data.store.shelf import read_shelf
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

    def account_history(self) -> list[AccountEvent]:
        """Oldest first."""
        self._require(Right.ADMINISTER)
        return self._workspace.account_history.all()

    def never_signed_in(self) -> set[str]:
        """The logins of those who have neither set a password nor come through a provider."""
        came = (AccountStep.PASSWORD_SET, AccountStep.FIRST_SIGN_IN)
        known = {event.login for event in self.account_history() if event.step in came}
        logins = {a.person.login for a in self.accounts() if not a.password_hash} - known
        # Older stores recorded no sign-in through a provider, but they have people's work.
        authors = self._workspace.ledger.authors() if logins else ()
        return {one for one in logins if not any(who.endswith(f" ({one})") for who in authors)}

    def add_person(self, login: str, name: str, role: Role, countries: Iterable[str] = ()) -> str:
        """Make an account, and give its invitation."""
        (invitation,) = self.add_people([Person(name, role, login, frozenset(countries))]).values()
        return invitation

    def add_people(self, people: Iterable[Person]) -> dict[str, str]:
        """Make all of these accounts or none. Gives the invitations by login."""
        invitations = {}
        with self._workspace.database.transaction():
            who = self._require(Right.ADMINISTER).signature
            for one in people:
                person = checked_person(one.login, one.name, one.role or Role.EXPERT, one.countries)
                if self._workspace.accounts.find(person.login):
                    raise UserError(Message("{login} has an account already.", login=person.login))
                invitations[person.login] = self._invite(person, AccountStep.INVITED, who)
            self._require_an_administrator()
        return invitations

    def change_person(self, login: str, role: Role, countries: Iterable[str] = ()) -> None:
        with self._workspace.database.transaction():
            account, who = self._account(login), self.person().signature
            person = checked_person(login, account.person.name, role, countries)
            if person != account.person:
                self._put(replace(account, person=person), AccountStep.CHANGED, who)
            self._require_an_administrator()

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
            return self._invite(person, AccountStep.INVITED_AGAIN, self.person().signature)

    def revoke(self, login: str) -> None:
        with self._workspace.database.transaction():
            account = self._account(login)
            self._put(replace(account, revoked=True), AccountStep.REVOKED, self.person().signature)
            self._require_an_administrator()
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
        put_away = read_shelf(self._workspace.database).put_away
        counts = {
            info.name: sum(bool(s.approved) for s in self._workspace.states(info.name).values())
            for info in self._workspace.ledger.rounds()
            if info.year == year - 1 and info.practice == practice and info.name not in put_away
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

    def backup_report(self) -> Report | None:
        """How automatic backups fare. None where they are off."""
        self._require(Right.ADMINISTER)
        return self._workspace.backups.report() if self._workspace.backups else None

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

    def _invite(self, person: Person, step: AccountStep, who: str) -> str:
        self._put(Account(person), step, who)
        login = person.login
        self._workspace.accounts.withdraw_all(login)
        return self._workspace.accounts.issue(login, Purpose.INVITATION, INVITATION_LIFE)

    def _put(self, account: Account, step: AccountStep, who: str) -> None:
        self._workspace.accounts.put(account)
        self._workspace.account_history.add(account.person, step, who)

    def _require_an_administrator(self) -> None:
        accounts = self._workspace.accounts
        # The command line can always add one, so only the dashboard could lock everyone out.
        in_charge = (a for a in accounts.all() if a.person.role is Role.ADMINISTRATOR)
        if all(other.revoked for other in in_charge) and not isinstance(
            self._credentials, Operator
        ):
            raise UserError(Message("That would leave no administrator. Add one first."))


def _without_hash(account: Account) -> Account:
    return replace(account, password_hash=account.password_hash and "set")


def checked_person(login: str, name: str, role: Role, countries: Iterable[str]) -> Person:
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
