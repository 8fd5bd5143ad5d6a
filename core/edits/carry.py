"""Carry a country's edits from the inputs on which they were made to newer ones."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from math import isclose
from typing import Final

from core.edits.apply import entries_of
from core.edits.fields import (
    HALVES,
    NOTIFIED_TOTAL,
    SURVEY_USE,
    Entries,
    Entry,
    by_year,
    dated,
    is_survey_figure,
    undated,
)
from core.edits.revise import FieldError, revise
from core.edits.sums import HALVES_OF, PARTS, holding_blanks, with_sums
from core.evidence.quantities import OWN_SURVEY
from core.inputs import Country
from core.messages import Message

_MAY_FOLLOW: Final = (
    (NOTIFIED_TOTAL,),
    *((name,) for name in PARTS),
    *map(tuple, HALVES_OF.values()),
    *((name,) for name in HALVES_OF),
)


@dataclass(frozen=True)
class Carried:
    edits: Entries
    undecided: Entries = field(default_factory=dict)
    """Edits that stand until a person chooses, each with the imported value that it replaced."""
    retired: tuple[str, ...] = ()
    """Edits that the new inputs match."""


@dataclass(frozen=True, eq=False)
class Ground:
    """A country as imported: what edits are laid over."""

    country: Country
    year: int
    whole_series: bool

    def entries(self, edits: Entries) -> dict[str, Entry]:
        """The imported value of every field in the years that these edits touch."""
        entries = entries_of(self.country, self.year, self._series(edits))
        return (
            entries if self.whole_series else {n: v for n, v in entries.items() if n not in HALVES}
        )

    def own(self, edits: Entries) -> dict[str, Entry]:
        """The edits without the sums that only followed them."""
        imported, found = by_year(self.entries(edits)), dict[str, Entry]()
        for year, whole in by_year(edits).items():
            kept, edited, held = whole, imported[year] | whole, self._held(year)
            for names in (names for names in _MAY_FOLLOW if whole.keys() & names):
                fewer = {name: entry for name, entry in kept.items() if name not in names}
                if with_sums(imported[year], fewer, held) == edited:
                    kept = fewer
            found |= {dated(year, name): entry for name, entry in kept.items()}
        return found

    def with_sums(self, own: Entries) -> dict[str, Entry]:
        """The reverse of `own`."""
        imported = by_year(self.entries(own))
        return {
            dated(year, name): entry
            for year, changed in by_year(own).items()
            for name, entry in with_sums(imported[year], changed, self._held(year)).items()
            if entry != imported[year][name]
        }

    def at_odds(self, own: Entries, names: Collection[str]) -> dict[str, Message]:
        """What contradicts the named edits, such as an imported bound above an edited total."""
        problems = self._problems(own)
        return {name: text for name, text in problems.items() if any(_beside(name, names))}

    def _held(self, year: int | None) -> Entries:
        return holding_blanks(self.country, year or self.year)

    def _problems(self, own: Entries) -> dict[str, Message]:
        try:
            revise(self.country, self.year, {}, own, self._series(own))
        except FieldError as error:
            return dict(error.problems)
        return {}

    def _series(self, edits: Entries) -> list[int] | None:
        """Under any approach, a correction that came from last year's round has its year."""
        years = [year for year in by_year(edits) if year]
        return years if years or self.whole_series else None


def carry(old: Ground, new: Ground, edits: Entries, undecided: Entries) -> Carried:
    """An edit stands unless the new inputs match it. Sums that followed it follow it again."""
    before, after = old.entries(edits), new.entries(edits)
    if before == after:
        return Carried(edits, undecided)
    own = old.own(edits)
    standing = {name: entry for name, entry in own.items() if not same(entry, after[name])}
    if new.whole_series and any(map(is_survey_figure, own.keys() - standing.keys())):
        # A survey that a person entered still counts once the round has it too.
        standing.setdefault(SURVEY_USE, OWN_SURVEY)
    fresh = new.at_odds(standing, standing).keys() - old.at_odds(own, own).keys()
    contradicted = {name for problem in fresh for name in _beside(problem, standing)}
    edited_from = {name: undecided.get(name, before[name]) for name in standing}
    return Carried(
        new.with_sums(standing),
        {
            name: was
            for name, was in edited_from.items()
            if not same(was, after[name])
            or name in contradicted
            or (name in undecided and new.at_odds(standing, [name]))
        },
        tuple(name for name in own if name not in standing),
    )


def same(first: Entry, second: Entry) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return isclose(first, second, rel_tol=1e-9)
    return first == second


def _beside(problem: str, names: Collection[str]) -> Iterator[str]:
    """The names that are checked together with a field."""
    return (name for name in names if _group(name) == _group(problem))


def _group(name: str) -> tuple[int | None, str]:
    year, plain = undated(name)
    table, _, rest = plain.partition(".")
    if table == "incidence_hiv_pos":
        return year, "total.inc"
    by_part = table in ("total", "notified", "prior")
    return year, f"{table}.{rest.partition('.')[0]}" if by_part else table
