"""What the store keeps."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from hashlib import sha256

from core.edits.fields import Entries
from core.estimate import Estimate
from core.review import AccountStep, Person, Role, Step
from core.settings import Settings
from data.tables import RoundTables, to_csv


@dataclass(frozen=True)
class RoundInfo:
    name: str
    year: int
    source: str
    practice: bool
    checksum: str
    settings: Settings
    added_by: str
    added_at: datetime


@dataclass(frozen=True)
class Revision:
    """A round's inputs as they were added (number 1), or after a refresh."""

    number: int
    source: str
    checksum: str
    given_checksum: str
    """Of the files as given, before what they lacked was kept from the revision before."""


@dataclass(frozen=True, eq=False)
class Run:
    """One estimate, with all that is needed to compute it again from its round."""

    id: int
    """Zero until it is stored."""
    iso3: str
    edits: Entries
    regional_edits: Mapping[str, Entries]
    inputs_hash: str
    settings: Settings
    program_version: str
    estimate: Estimate
    revision: int = 1
    """Of the round's inputs."""
    undecided: Entries = field(default_factory=dict)
    """Edits under which a refresh changed the imported value, with the value that was edited."""


@dataclass(frozen=True)
class Event:
    iso3: str
    step: Step
    run: int | None
    who: str
    at: datetime
    why: str = ""
    scenario: str = ""
    id: int = 0
    reply_by: date | None = None
    contact: str = ""
    """These two go with a draft that is sent."""
    by_expert: bool = False
    """Whether it is a change of the inputs that a country's expert made."""


@dataclass(frozen=True)
class Account:
    person: Person
    password_hash: str = ""
    revoked: bool = False
    failures: int = 0
    last_failure: datetime | None = None


@dataclass(frozen=True)
class AccountEvent:
    login: str
    step: AccountStep
    role: Role
    countries: tuple[str, ...]
    """These two are as of afterwards."""
    who: str
    at: datetime


def texts_of(tables: RoundTables) -> dict[str, str]:
    """The tables as the store keeps them."""
    return {name: to_csv(frame) for name, frame in tables.tables.items()}


def round_checksum(tables: RoundTables) -> str:
    """Of the round's year and tables: its name is only a label."""
    return texts_checksum(tables.year, tables.practice, texts_of(tables))


def texts_checksum(year: int, practice: bool, texts: Mapping[str, str]) -> str:
    return _hash([year, practice, texts])


def inputs_hash(
    checksum: str, iso3: str, edits: Entries, regional_edits: Mapping[str, Entries]
) -> str:
    return _hash([checksum, iso3, edits, regional_edits])


def _hash(value: object) -> str:
    return sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
