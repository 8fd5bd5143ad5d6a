"""A table of people to invite."""

import re
from collections.abc import Iterator, Sequence
from typing import Final

import pandas as pd

from core.messages import Message, UserError
from core.review import Person, Role
from data.readers.countries import CountryIndex
from data.readers.findings import Findings
from data.readers.sheets import read_sheets
from data.readers.text import Cell, as_written, quoted, squashed
from data.workspace.administering import checked_person

TEMPLATE: Final = b"login,name,role,countries\n"
_MOST_PEOPLE: Final = 1000
_HEADINGS: Final = {
    "login": "login email emailaddress mail courriel identifiant correo usuario логин",
    "name": "name fullname nom nombre имя",
    "role": "role rol роль",
    "countries": "countries country iso3 pays pais paises страна страны",
}
_ROLES: Final = {
    Role.EXPERT: "expert countryexpert expertdupays experto expertodelpais эксперт экспертстраны",
    Role.REVIEWER: "reviewer relecteur reviseur revisor рецензент",
    Role.ADMINISTRATOR: "administrator admin administrateur administrador администратор",
}


def read_invitees(content: bytes, file: str, countries: pd.DataFrame) -> list[Person]:
    """Everyone in a CSV file or a workbook's first sheet; or a refusal that lists each problem."""
    findings, index = Findings(), CountryIndex(countries)
    sheets = read_sheets(content, file, findings)
    rows = [
        (number, row)
        for sheet in sheets[:1]
        for number, row in enumerate(sheet.rows, start=1)
        if any(map(as_written, row))
    ]
    columns = _columns(rows[0][1] if rows else (), file)
    if not 1 < len(rows) <= _MOST_PEOPLE + 1:
        text = Message("{file}: list from 1 to {most} people.", file=file, most=_MOST_PEOPLE)
        raise UserError(text)
    people: dict[str, Person] = {}
    for number, row in rows[1:]:
        cells = {name: as_written(row[at]) if at < len(row) else "" for name, at in columns.items()}
        try:
            if any(map(as_written, row[len(rows[0][1]) :])):
                raise UserError(
                    Message("It has more cells than headings. Put spaces between country codes.")
                )
            person = _person(cells, index, set(countries["iso3"]))
            if person.login in people:
                raise UserError(Message("{login} is listed twice.", login=person.login))
            people[person.login] = person
        except UserError as error:
            findings.problems += [
                Message("{file}, row {row}: {problem}", file=file, row=number, problem=problem)
                for problem in error.messages
            ]
    findings.raise_problems()
    return list(people.values())


def _columns(headings: Sequence[Cell], file: str) -> dict[str, int]:
    found = {
        name: at
        for at, heading in reversed(list(enumerate(headings)))
        for name, spellings in _HEADINGS.items()
        if squashed(heading) in spellings.split()
    }
    if "login" not in found:
        raise UserError(
            Message(
                "{file}: its first row needs the headings login, name, role and countries.",
                file=file,
            )
        )
    return found


def _person(cells: dict[str, str], index: CountryIndex, known: set[str]) -> Person:
    """Without a role, someone is a country expert."""
    given = cells.get("role") or Role.EXPERT.value
    role = next((r for r, names in _ROLES.items() if squashed(given) in names.split()), None)
    if role is None:
        text = Message(
            '"{role}" is no role. Use expert, reviewer or administrator.', role=quoted(given)
        )
        raise UserError(text)
    codes = list(_codes(cells.get("countries", ""), index))
    if unknown := tuple(code for code in codes if code not in known):
        raise UserError(Message("These countries are not in the round: {codes}.", codes=unknown))
    if codes and role is not Role.EXPERT:
        raise UserError(Message("This role sees all countries. Clear them, or use expert."))
    return checked_person(cells["login"], cells.get("name", ""), role, codes)


def _codes(text: str, index: CountryIndex) -> Iterator[str]:
    """Names may hold spaces and commas, so only semicolons part them."""
    for part in filter(None, map(str.strip, text.split(";"))):
        words = re.split(r"[,\s]+", part.strip(","))
        yield from map(index.code, words if all(len(word) == 3 for word in words) else [part])
