"""Who is asking, and whether they may. It is looked up anew for every action."""

import unicodedata
from dataclasses import dataclass, replace
from typing import Final

from core.messages import Message, UserError
from core.review import Person, Right
from data.store.accounts import Purpose
from data.workspace.workspace import Workspace

LONGEST_NAME: Final = 120
LONGEST_TEXT: Final = 4000


@dataclass(frozen=True)
class Guest:
    """The one user of a store without accounts. A name is needed only to record something."""

    name: str = ""


@dataclass(frozen=True)
class Session:
    """Someone who signed in with a password."""

    token: str


@dataclass(frozen=True)
class Federated:
    """Someone whose e-mail address an OpenID Connect provider vouches for."""

    email: str


@dataclass(frozen=True)
class Operator:
    """Someone at the command line, who holds the store's file and so all of its rights."""

    name: str


Credentials = Guest | Session | Federated | Operator


class NotSignedIn(UserError):
    pass


class Forbidden(UserError):
    pass


class Door:
    """What all parts of a `Desk` share."""

    def __init__(self, workspace: Workspace, credentials: Credentials) -> None:
        self._workspace = workspace
        self._credentials = credentials

    def person(self) -> Person:
        accounts = self._workspace.accounts
        match self._credentials:
            case Operator(name):
                return Person(name, None)
            case Guest(name) if not accounts.any_exist():
                return Person(name.strip(), None)
            case Session(token):
                account = accounts.holder(token, Purpose.SESSION)
            case Federated(email):
                account = accounts.find(email.strip().lower())
            case _:
                account = None
        if account is None or account.revoked:
            raise NotSignedIn(Message("You are not signed in, or your access has ended."))
        return account.person

    def _require(self, right: Right, iso3: str | None = None) -> Person:
        person = self.person()
        if person.may(right, iso3):
            return person
        if iso3 and not person.may(Right.WORK, iso3):
            raise Forbidden(
                Message("You do not have access to that country. An administrator can give it.")
            )
        raise Forbidden(Message("Your role does not allow this. Ask an administrator."))

    def _sign(self, right: Right, iso3: str | None = None) -> str:
        """The name to record for an action that this person may take."""
        person = self._require(right, iso3)
        name = checked_text(person.name, Message("Your name"), needed=True, longest=LONGEST_NAME)
        return replace(person, name=name).signature

    def _require_open(self, round_name: str) -> None:
        if self._workspace.is_closed(round_name):
            raise UserError(Message("This round is closed. An administrator can open it again."))


def checked_text(text: str, label: Message, *, needed: bool, longest: int = LONGEST_TEXT) -> str:
    """A person's words, trimmed. Markup is kept as typed; only unprintable characters go."""
    kept = (c for c in text if c in "\n\t" or unicodedata.category(c) not in ("Cc", "Cs"))
    text = "".join(kept).strip()
    if needed and not text:
        raise UserError(Message("{field}: this is needed for the record.", field=label))
    if len(text) > longest:
        raise UserError(
            Message(
                "{field}: shorten this to {longest} characters or fewer.",
                field=label,
                longest=longest,
            )
        )
    return text
