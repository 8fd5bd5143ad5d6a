"""Which columns of a list hold ages, and in what unit."""

import re
from collections import Counter
from typing import Final

from data.readers.ages import UNKNOWN_AGE, age_span, coded_ages, unit_of_age
from data.readers.grid import Grid
from data.readers.own.lists.samples import Samples
from data.readers.own.meanings import SMALL_AGES, ask_heading
from data.readers.own.patient_cells import age_of
from data.readers.own.roles import sample
from data.readers.text import Cell, as_written, is_blank, squashed, unaccented
from data.readers.vocabulary import FLAG_WORDS
from data.readers.wording.headings import is_figure, small_unit, terms_in, words_in
from data.readers.wording.labels import describe

_GROUP: Final = re.compile("gro?up|grp|band|faixa|tranche|групп")


def age_columns(samples: Samples) -> list[int]:
    """Years, then months for those who have no years, then the unit of the first."""
    grid = samples.grid
    for index in (*samples.named("age"), *samples.unknown()):
        if name := _part_of_age(samples, index):
            grid.names[index] = name
    ages = samples.named("age")
    for index in samples.unknown() if ages and "age_unit" not in grid else ():
        if _may_be_unit(samples, index, ages[0]) or _stands_for_age(samples, index, ages[0]):
            samples.ask(index, "age")
    for other in ages[1:] if ages and grid.given[ages[0]] else ():
        if _only_for_infants(samples, other, ages[0]) or _only_for_infants(samples, ages[0], other):
            younger = min(other, ages[0], key=lambda index: samples.filled(index).total())
            grid.findings.problems.append(ask_heading(grid, younger, "age in months"))
    if len(ages) == 1 and "age_unit" not in grid and not grid.findings.problems:
        _doubt_years(samples, ages[0])
    ages = samples.named("age")
    ages = [i for i in ages if not numbers_groups(grid, i, samples.filled(i))] or ages
    ages.sort(key=lambda index: (not grid.given[index], bool(_GROUP.search(samples.text(index)))))
    ages += [index for name in SMALL_AGES for index in samples.named(name)[:1]]
    return [*ages, *samples.named("age_unit")[:1]] if ages else []


def numbers_groups(grid: Grid, index: int, cells: Counter[Cell]) -> bool:
    """Whether age groups go by the codes 1, 2, 3. A list of children has infants or teenagers."""
    numbers = [int(t) for t in map(as_written, cells) if t.isdecimal() and t not in ("99", "999")]
    if len(numbers) <= len(cells) / 2:
        return False
    if _GROUP.search(unaccented(grid.headings[index])):
        return max(numbers) <= 25
    few = cells.total() >= 30 and min(numbers) == 1 and 5 < max(numbers) < 13
    return few and not _of_children(grid, index)


def _of_children(grid: Grid, index: int) -> bool:
    """Whether a unit, the title or ages written in full show that small numbers are years."""
    units = map(unit_of_age, words_in(grid.headings[index]))
    if "years" in units or any(name in grid for name in ("age_unit", *SMALL_AGES)):
        return True
    cells = {c for i, name in enumerate(grid.names) if name == "age" for c in sample(grid, i)}
    labels = [age_of(cell, False) for cell in cells if as_written(cell) not in map(str, range(13))]
    ages = {label.age for label in (*labels, describe(grid.title, prose=True)) if label}
    return 0 < max((age_span(age)[1] for age in ages - {"", UNKNOWN_AGE}), default=0) <= 15


def _part_of_age(samples: Samples, index: int) -> str:
    grid, cells = samples.grid, samples.filled(index, "age")
    heading, of_age = grid.headings[index], samples.grid.names[index] == "age"
    terms, others = terms_in(heading), [i for i in samples.named("age") if i != index]
    if others and cells and len(cells) <= 5:
        units = [unit_of_age(cell) for cell in cells]
        in_full = all(units) and any(len(squashed(cell)) > 3 for cell in cells)
        no_digits = not any(re.search("[0-9]", str(cell)) for cell in cells)
        headed = "age" in terms and {"unit", "kind", "indicator"} & set(terms)
        if headed or (of_age and grid.given[index] and no_digits):
            return "age_unit"
        if in_full and ("years" in units or of_age):
            return "age_unit"
    if (unit := small_unit(heading)) and not of_age and all(map(is_figure, cells)):
        if unit == "months":
            of_age = "age" in terms or any(_only_for_infants(samples, index, i) for i in others)
        else:  # days and weeks also measure delays and pregnancies
            of_age = "age" in terms and len(terms) < 3
    return f"age_{unit}" if unit and of_age else ""


def _doubt_years(samples: Samples, index: int) -> None:
    """Ages may not be in years if many are too high for that, or the heading ends in an m."""
    grid, cells = samples.grid, samples.filled(index, "age")
    high = [int(text) for text in map(as_written, cells) if text.isdecimal()]
    high = [number for number in high if number > 120 and set(str(number)) != {"9"}]
    parts = words_in(grid.headings[index])
    lettered = parts[-1:] == ["m"] and "years" not in map(unit_of_age, parts)
    many = len(high) > max(len(cells) / 5, 2) and not coded_ages(cells)
    if many and lettered:
        grid.names[index] = "age_months"
    elif many or (lettered and any(map(is_figure, cells))):
        unit = "days" if many and max(high) > 120 * 12 else "months"
        grid.findings.problems.append(ask_heading(grid, index, f"age in {unit}"))


def _may_be_unit(samples: Samples, index: int, ages: int) -> bool:
    """Letters such as Y and M; or codes whose rarer ones go with small ages. Years may be blank."""
    grid, cells = samples.grid, samples.filled(index)
    if len(cells) > 4 or grid.names[index] not in ("", "unit", "code"):
        return False
    units = set(map(unit_of_age, cells))
    if all(units) and units >= {"years", "months"}:
        return True
    usual = Counter(samples.cells[index]).most_common(1)[0][0]
    pairs = zip(samples.cells[index], map(as_written, samples.cells[ages]), strict=True)
    numbers = [(cell, int(age)) for cell, age in pairs if age.isdecimal()]
    rare = [age for cell, age in numbers if cell != usual and cell in cells]
    if not rare or max(rare) > 60 or describe(grid.headings[index]).says_something:
        return False
    beside = abs(index - ages) == 1 or "age" in samples.terms(index)
    named = grid.names[index] == "unit" or any(len(squashed(cell)) > 1 for cell in cells)
    if beside and named and "months" in units:
        return True
    # A column that only tells children from adults has no overlap.
    youngest = min((age for cell, age in numbers if cell == usual), default=0)
    mixed = min(rare) < 12 and youngest <= min(max(rare), 14) and len(rare) > 2
    answers = all(squashed(cell) in FLAG_WORDS for cell in cells)
    # Those under two, or under five, all have their age in months.
    fits = beside and mixed and youngest >= max(rare) // 12 and not answers
    if usual in cells and max(rare) <= 36:
        fits |= index == ages + 1 or "age" in samples.terms(index) or (mixed and max(rare) < 12)
    return fits and (sum(age <= max(rare) for _, age in numbers) / len(numbers)) ** len(rare) < 0.05


def _stands_for_age(samples: Samples, index: int, ages: int) -> bool:
    """Small numbers, for just those patients who have no age in years."""
    pairs = zip(samples.cells[index], samples.cells[ages], strict=True)
    return not samples.named(*SMALL_AGES) and all(
        is_blank(age) and as_written(cell).isdecimal() and int(as_written(cell)) < 60
        for cell, age in pairs
        if not is_blank(cell)
    )


def _only_for_infants(samples: Samples, index: int, years: int) -> bool:
    """Whether it is filled in for patients who have no age in years."""
    pairs = zip(samples.cells[index], samples.cells[years], strict=True)
    return any(is_figure(cell) and is_blank(age) for cell, age in pairs)
