"""Take a person's changes: keep sums in step with their parts, and refuse what cannot be."""

from collections.abc import Iterable, Iterator, Mapping
from math import isfinite, isnan
from typing import Final
from unicodedata import category

import numpy as np

from core.cells import ADULTS, AGES, SEXES
from core.edits import fields
from core.edits.apply import cells, entries_of, moments, number
from core.edits.fields import Entries, Entry, by_year, dated, field_of, key
from core.edits.sums import HALVES_OF, PARTS, holding_blanks, known_sum, with_sums
from core.estimate import Measure
from core.evidence.quantities import FIRST_EVIDENCE_YEAR, OWN_SURVEY, QUANTITY_NAMES, impossible
from core.inputs import Country
from core.messages import Message, UserError
from core.parameters import FIRST_SURVEY_YEAR
from core.priors import supplied

Problems = Iterator[tuple[str, Message]]
_LARGEST: Final = 1e12
_SMALLEST: Final = 1e-9


class FieldError(UserError):
    """Bad entries, by the key of each one's field."""

    def __init__(self, problems: Mapping[str, Message]) -> None:
        self.problems = problems
        super().__init__(
            *(
                Message("{group}: {part}", group=field_of(name).label, part=problem)
                for name, problem in problems.items()
            )
        )


def revise(
    imported: Country,
    year: int,
    edits: Entries,
    changes: Entries,
    series: Iterable[int] | None = None,
) -> dict[str, Entry]:
    """All that differs from the imported country, once `changes` follow the earlier `edits`."""
    original = entries_of(imported, year, series)
    if unknown := tuple(name for name in changes if name not in original):
        raise UserError(Message("There is no field called {names}.", names=unknown))
    _refuse(_bad_values(changes))
    entries = original | dict(edits)
    before, problems = by_year(entries), list[tuple[str, Message]]()
    for earlier, own in by_year(changes).items():
        changed = {
            name: entry if entry is None or isinstance(entry, str) else float(entry)
            for name, entry in own.items()
            if entry != before[earlier][name]
        }
        held = holding_blanks(imported, earlier or year)
        after = with_sums(before[earlier], _one_spread(changed) | changed, held)
        found = _contradictions(after, set(changed), year)
        problems += [(dated(earlier, name), problem) for name, problem in found]
        entries |= {dated(earlier, name): entry for name, entry in after.items()}
    _refuse(iter(problems))
    # An edit outside the years that were asked for is kept as it is.
    return {
        name: new for name, new in entries.items() if name not in original or new != original[name]
    }


def _refuse(found: Problems) -> None:
    if problems := dict(found):
        raise FieldError(problems)


def _bad_values(changes: Entries) -> Problems:
    for name, entry in changes.items():
        field = field_of(name)
        if entry is None:
            continue
        if field.choices is not None:
            if entry not in field.choices:
                yield name, Message("Choose one of: {choices}.", choices=tuple(field.choices))
        elif field.text:
            if not is_source(entry):
                problem = Message(
                    "Enter one line of text, of {longest} characters or fewer.",
                    longest=fields.LONGEST_SOURCE,
                )
                yield name, problem
        elif isinstance(entry, str) or not isfinite(entry):
            yield name, Message("Enter a number, or leave it blank if unknown.")
        elif entry < 0:
            yield name, Message("{value:exact} is negative. Enter zero or more.", value=entry)
        elif entry > _LARGEST or 0 < entry < _SMALLEST:
            yield name, Message("{value} is out of all range. Check the number.", value=entry)
        elif field.whole and entry % 1:
            yield name, Message("{value:exact} is not a whole number.", value=entry)


def is_source(entry: object) -> bool:
    if not (isinstance(entry, str) and entry.strip() and len(entry) <= fields.LONGEST_SOURCE):
        return False
    return all(category(letter) not in ("Cc", "Cs") for letter in entry)


def _contradictions(entries: Entries, changed: set[str], year: int) -> Problems:
    """Checks within each edited group. Oddities that came with the import block nothing."""

    def edited(prefix: str) -> bool:
        return any(name.startswith(prefix) for name in changed)

    for name in (name for name in PARTS if name in changed):
        known = known_sum(entries, PARTS[name])
        if number(entries[name]) < known:
            yield name, Message("This is fewer than the {sum:exact} in its age bands.", sum=known)
    for name, halves in HALVES_OF.items():
        if changed.intersection(halves):
            counts = np.array([number(entries[half]) for half in halves])
            band, known = number(entries[name]), float(np.nansum(counts))
            if band < known or (band > known and not np.isnan(counts).any()):
                yield name, Message("Its 5-year bands add up to {sum:exact}.", sum=known)
    for prefix in (key("total", measure) for measure in Measure):
        if edited(prefix):
            yield from _bounds(entries, [key(prefix, bound) for bound in fields.BOUND_NAMES])
    incidence = key("total", Measure.INCIDENCE, "best")
    if incidence in changed and entries[incidence] is None:
        yield incidence, Message("The total is needed: it is what gets split.")
    too_many = number(entries[fields.INCIDENCE_WITH_HIV]) > number(entries[incidence])
    if too_many and changed & {incidence, fields.INCIDENCE_WITH_HIV}:
        yield fields.INCIDENCE_WITH_HIV, Message("This is more than the total incidence.")
    if edited("population"):
        yield from _all_cells(entries, "population")
        for j in np.flatnonzero(cells(entries, "population")[ADULTS].sum(axis=0) == 0):
            yield key("population", SEXES[j], "15-24"), Message("Both sexes need some adults.")
    if edited("vital"):
        yield from _vital(entries)
    if any(map(fields.is_survey_figure, changed)):
        yield from _survey(entries, year)
    no_survey = all(entries.get(key("survey", *row, "best")) is None for row in fields.SURVEY_ROWS)
    if edited("survey") and no_survey and entries[fields.SURVEY_USE] == OWN_SURVEY:
        yield fields.SURVEY_USE, Message("There is no survey to count. Enter its figures.")
    for quantity in QUANTITY_NAMES:
        if edited(key("prior", quantity)):
            yield from _prior(entries, quantity, year)


def _bounds(entries: Entries, names: list[str]) -> Problems:
    best, lo, hi = (number(entries[name]) for name in names)
    if isnan(best) and not (isnan(lo) and isnan(hi)):
        yield names[0], Message("Bounds need an estimate. Enter it, or clear them.")
    elif isnan(lo) != isnan(hi):
        yield names[1 if isnan(lo) else 2], Message("Give both bounds, or neither.")
    shown = 100 * best if field_of(names[0]).share else best
    if lo > best:
        yield names[1], Message("This is above the estimate, {best:exact}.", best=shown)
    if hi < best:
        yield names[2], Message("This is below the estimate, {best:exact}.", best=shown)


def _all_cells(entries: Entries, table: str) -> Problems:
    for i, j in np.argwhere(np.isnan(cells(entries, table))):
        yield key(table, SEXES[j], AGES[i]), Message("This cell needs a number too.")


def _vital(entries: Entries) -> Problems:
    tb, ill_defined, everyone = (cells(entries, key("vital", name)) for name in fields.VITAL_NAMES)
    if not np.isnan(tb).all():
        yield from _all_cells(entries, key("vital", "tb_deaths"))
    for i, j in np.argwhere(tb + np.nan_to_num(ill_defined) > everyone + 1e-6):
        problem = Message("This is fewer than its TB and ill-defined deaths together.")
        yield key("vital", "all_deaths", SEXES[j], AGES[i]), problem


def _survey(entries: Entries, year: int) -> Problems:
    prefixes = [key("survey", *row) for row in fields.SURVEY_ROWS]
    given = [entries[key(prefix, "best")] is not None for prefix in prefixes]
    for prefix in prefixes:
        best, lo, hi = (number(entries[key(prefix, bound)]) for bound in fields.BOUND_NAMES)
        if best == 0:
            yield key(prefix, "best"), Message("Ratios need a prevalence above zero.")
        elif best > 0 and not hi > lo:
            yield key(prefix, "hi"), Message("The model needs an upper bound above a lower one.")
        yield from _bounds(entries, [key(prefix, bound) for bound in fields.BOUND_NAMES])
    *ages, men, women = given
    if any(ages) and not (ages[0] and any(ages[1:])):
        problem = Message("The model needs 15–24 and at least one older band.")
        yield key(prefixes[ages[0]], "best"), problem
    if men != women:
        yield key(prefixes[-1 if men else -2], "best"), Message("Give both sexes, or neither.")
    if any(given) and not FIRST_SURVEY_YEAR <= number(entries[fields.SURVEY_YEAR]) <= year + 2:
        problem = Message("Enter a year from 2010 to {last}.", last=year + 2)
        yield fields.SURVEY_YEAR, problem


def _one_spread(changed: Entries) -> dict[str, Entry]:
    """New bounds take the place of a piece's sd, and a new sd that of its bounds."""
    blanks: dict[str, Entry] = {}
    for quantity in QUANTITY_NAMES:
        lo, hi, sd = (key("prior", quantity, part) for part in ("lo", "hi", "sd"))
        if changed.get(lo) is not None or changed.get(hi) is not None:
            blanks[sd] = None
        elif changed.get(sd) is not None:
            blanks |= {lo: None, hi: None}
    return blanks


def _prior(entries: Entries, quantity: str, year: int) -> Problems:
    name = {part: key("prior", quantity, part) for part in fields.EVIDENCE_PARTS}
    given = moments(entries, quantity)
    if isnan(given.mean):
        if entries[name["sd"]] is not None:
            yield name["mean"], Message("A standard deviation needs a mean.")
        elif any(entries[own] is not None for own in name.values()):
            yield name["mean"], Message("Enter the estimate, or remove this evidence.")
        return
    if found := impossible(quantity, given):
        part, problem = found
        yield name["hi" if part == "sd" and given.bounds else part], problem
    else:
        yield from _bounds(entries, [name["mean"], name["lo"], name["hi"]])
    if given.bounds and entries[name["sd"]] is not None:
        yield name["sd"], Message("Give bounds or a standard deviation, not both.")
    if given.bounds and given.bounds[1] > 1 and quantity != supplied.SEX_RATIO:
        yield name["hi"], Message("A share is at most 100%.")
    measured = number(entries[name["year"]])
    if measured < FIRST_EVIDENCE_YEAR or measured > year + 2:
        yield (
            name["year"],
            Message(
                "Enter a year from {first} to {last}.", first=FIRST_EVIDENCE_YEAR, last=year + 2
            ),
        )
