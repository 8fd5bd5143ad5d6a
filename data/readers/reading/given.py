"""What a person says about a file. It overrules what the readers' own rules propose."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from typing import Any, Final, TypeAlias

from core.messages import Message, UserError
from data.readers.ages import unit_of_age
from data.readers.countries import CountryIndex
from data.readers.text import Cell, as_written, plain, quoted, squashed
from data.readers.vocabulary import SEX_WORDS
from data.readers.wording.headings import role as proposed_role
from data.readers.wording.labels import describe

ROLES: Final = {
    "sex": "Sex",
    "age": "Age",
    "date": "Date",
    "year": "Year",
    "period": "Period",
    "place": "District",
    "history": "Type",
    "site": "Site",
    "id": "ID",
    "count": "Count",
    "ignore": "Notes",
}
"""What a column may hold, and a known heading that stands in while headings are looked for."""
Pairs: TypeAlias = tuple[tuple[str, str], ...]

_LETTER: Final = re.compile(r"[^\W\d_]")
_PAIR: Final = re.compile(r"(.+)(?<![<>])=(.+)", re.DOTALL)


@dataclass(frozen=True)
class FileReading:
    sheet: str = ""
    """The only sheet of a workbook to read."""
    sex: str = ""
    """`m` or `f`, for a file that names none."""
    columns: Pairs = ()
    """Headings, each with one of `ROLES`."""
    values: Pairs = ()
    """Words, each with a known word. A 1 may be both `male` and `new`: each suits its column."""

    def __post_init__(self) -> None:
        problems = [
            Message(
                '"{role}" is not a role for a column. Use one of: {roles}.',
                role=quoted(role),
                roles=tuple(ROLES),
            )
            for _, role in self.columns
            if role not in ROLES
        ]
        problems += [
            Message(
                '"{meaning}" is not a word that tbsplit knows. Use one such as male, 65+, '
                "months, August, Q3, relapse, retreatment, extrapulmonary, unknown or total.",
                meaning=quoted(meaning),
            )
            for _, meaning in self.values
            if not _is_known(meaning)
        ]
        if self.sex not in ("", "m", "f"):
            problems.append(Message('"{value}" is not a sex. Use m or f.', value=quoted(self.sex)))
        if problems:
            raise UserError(*problems)

    @classmethod
    def from_flags(
        cls, sheet: str | None, sex: str | None, columns: Iterable[str], values: Iterable[str]
    ) -> "FileReading":
        roles = tuple((heading, role.lower()) for heading, role in map(_pair, columns))
        sex = SEX_WORDS.get(squashed(sex or ""), sex)
        return cls(sheet or "", sex or "", roles, tuple(map(_pair, values)))

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "FileReading":
        columns, values = (tuple(map(tuple, stored[name])) for name in ("columns", "values"))
        return cls(stored["sheet"], stored["sex"], columns, values)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def role_of(self, heading: Cell) -> str:
        return self._roles.get(plain(heading), "") if self.columns else ""

    def roles_of(self, headings: Iterable[Cell]) -> list[str]:
        """A column without a heading goes by its number."""
        return [self.role_of(as_written(text) or str(n)) for n, text in enumerate(headings, 1)]

    def as_heading(self, cell: Cell) -> Cell:
        """The cell in known words, for the rules that find the headings."""
        role, said = self.role_of(cell), self.said(cell)
        if not role or (role == "count" and describe(said).divides):
            return said
        return ROLES[role]

    def meaning_of(self, cell: Cell, role: str = "") -> str:
        """What was given for the whole cell. A bare number has a meaning only under a role."""
        text = plain(cell)
        meanings = self._meanings.get(text, ()) if role or not text.isdigit() else ()
        suited = [meaning for meaning in meanings if _suits(meaning, role, text)]
        # "Unknown" suits any column, so it gives way to a meaning that suits only this one.
        return min(suited, key=lambda meaning: bool(describe(meaning).vague), default="")

    def said(self, cell: Cell, role: str = "") -> Cell:
        """The cell with its unknown words replaced, as far as their meanings suit the role."""
        if not self.values:
            return cell
        if meaning := self.meaning_of(cell, role):
            return meaning
        if role == "place" or not self._words.search(text := plain(cell)):
            return cell
        return self._words.sub(lambda word: self.meaning_of(word[0], role) or word[0], text)

    @cached_property
    def _roles(self) -> dict[str, str]:
        return {plain(heading): role for heading, role in self.columns}

    @cached_property
    def _meanings(self) -> dict[str, list[str]]:
        meanings: dict[str, list[str]] = {}
        for text, meaning in reversed(self.values):
            meanings.setdefault(plain(text), []).append(meaning)
        return meanings

    @cached_property
    def _words(self) -> re.Pattern[str]:
        """Finds them within a longer text, such as "tahun" in "5-14 tahun"."""
        patterns = [
            rf"(?<!{_like(text[0])}){re.escape(text)}(?!{_like(text[-1])})"
            for text in sorted(filter(_LETTER.search, self._meanings), key=len, reverse=True)
        ]
        return re.compile("|".join(patterns) or "(?!)")


def _like(character: str) -> str:
    return r"\d" if character.isdigit() else _LETTER.pattern


def _pair(flag: str) -> tuple[str, str]:
    if not (found := _PAIR.fullmatch(flag.strip())):
        raise UserError(
            Message(
                '"{value}" needs an equals sign, as in "Umur=age" or "agost=August".',
                value=quoted(flag),
            )
        )
    return found[1].strip(), found[2].strip()


def _is_known(meaning: str) -> bool:
    known = not describe(meaning).unread or meaning.isdigit() or unit_of_age(meaning)
    if plain(meaning).startswith("age in ") and unit_of_age(plain(meaning)[7:]):  # as a heading
        return True
    return bool(squashed(meaning) and (known or proposed_role(meaning) or _is_country(meaning)))


def _is_country(meaning: str) -> bool:
    return bool(CountryIndex().find(meaning))


@lru_cache(maxsize=1024)
def _suits(meaning: str, role: str, text: str) -> bool:
    label = describe(meaning)
    if not role:
        return True
    if (label.vague or label.total) and not label._replace(vague="").divides:
        # Where 9 is the code for an unknown sex, it is still an age and a month.
        return not text.isdigit() or role in ("sex", "history", "site") or int(text) >= 99
    if role == "age":
        unit = unit_of_age(meaning) and not label.sex
        return bool(label.age or unit or (meaning.isdigit() and not label.year))
    if role in ("date", "year", "period"):
        return bool(label.year or label.months) or proposed_role(meaning) in ("quarter", "month")
    return _is_country(meaning) if role == "place" else bool(getattr(label, role, ""))
