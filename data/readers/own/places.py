"""The country of each row, and the district within it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from core.messages import UserError
from data.readers.grid import COUNTRY_COLUMNS, Grid
from data.readers.own.titles import Title
from data.readers.records import no_country
from data.readers.text import Cell, as_written, is_blank, squashed, unaccented, words
from data.readers.values import Options
from data.readers.vocabulary import REGION_WORDS, TOTAL_WORDS
from data.readers.wording.labels import Label
from data.readers.wording.terms import NATION

PLACES: Final = (*COUNTRY_COLUMNS, "location", "unit_of_place", "unit_code", "area")
_SUBTOTAL = {"total", "subtotal", "totaux", "итого", "всего"}


@dataclass
class Places:
    """Which columns say where a row is from. A `location` may hold countries or districts."""

    grid: Grid
    options: Options
    source: int | None
    areas: list[int]
    default: str

    @classmethod
    def of(cls, grid: Grid, options: Options, title: Title) -> "Places":
        def columns(*names: str) -> list[int]:
            found = (i for name in names for i, own in enumerate(grid.names) if own == name)
            return [i for i in found if any(map(as_written, set(grid.columns[i])))]

        said = grid.sheet.reading.said
        for index in columns(*PLACES) if grid.sheet.reading.values else ():
            grid.columns[index] = [said(cell, "place") for cell in grid.columns[index]]
        source = next(iter(columns(*COUNTRY_COLUMNS)), None)
        locations = columns("location", "unit_of_place") or columns("unit_code")
        areas = [
            i for i in columns("area") or columns("area_code") if not _are_who_regions(grid, i)
        ]
        if source is not None:
            own = grid.columns[source]
            finer = [i for i in locations + areas if not _names_them(own, grid.columns[i], options)]
            return cls(grid, options, source, sorted(finer), "")
        for index in locations + areas:
            found = {cell: _country_in(cell, options) for cell in set(grid.columns[index])}
            codes = set(found.values()) - {""}
            others = [cell for cell, code in found.items() if not code and not _is_whole(cell)]
            if (
                index in locations
                and codes
                and (not others or (len(codes) > 1 and not options.country))
            ):
                return cls(grid, options, index, [i for i in locations + areas if i != index], "")
            if len(codes) == 1 and not options.country and (index in locations or len(found) == 1):
                return cls(grid, options, None, sorted(locations + areas), codes.pop())
        default = title.country(grid.sheet.label, options)
        if not default:
            raise UserError(no_country(grid.sheet.label))
        return cls(grid, options, None, sorted(locations + areas), default)

    @property
    def columns(self) -> list[int]:
        return self.areas if self.source is None else [self.source, *self.areas]

    def label(self, cells: tuple[Cell, ...]) -> Label | None:
        """From a row's cells in `columns`. None for a group of countries or of districts."""
        country, total = self.default, False
        if self.source is not None:
            first, cells = cells[0], cells[1:]
            if _is_whole(first) and not _country_in(first, self.options):
                total = True
            elif is_blank(first) and not squashed(first):
                if "location" in self.grid or "variant" in self.grid:  # as in the UN's files
                    return None
            else:
                country = _country_in(first, self.options) or self.options.countries.code(first)
        path = []
        for cell in cells:
            named = bool(country) and _country_in(cell, self.options) == country
            whole = named or _is_whole(cell)
            of_some = squashed(cell) in ("subtotal", "soustotal")
            if of_some or (not whole and _SUBTOTAL & set(words(cell))):
                return None
            total |= whole and bool(_SUBTOTAL & set(words(cell)) or squashed(cell) in TOTAL_WORDS)
            path.append("" if whole else as_written(cell).title())
        return Label(country=country, area=tuple(path), total=total)


def _country_in(cell: Cell, options: Options) -> str:
    if found := options.countries.find(cell):
        return found
    rest = NATION.sub(" ", unaccented(cell))
    return options.countries.named(rest) if rest != unaccented(cell) and squashed(rest) else ""


def _is_whole(cell: Cell) -> bool:
    rest = re.sub(
        r"\b(of|the|all|level|niveau|nivel|le|du|de|el|tout|todo)\b", "", unaccented(cell)
    )
    everywhere = r"(all|tous les|toutes les|todos los|todas las|todos os|все) \w+"
    return (
        squashed(cell) in TOTAL_WORDS
        or bool(re.fullmatch(everywhere, unaccented(cell)))
        or bool(NATION.search(rest) and not squashed(NATION.sub("", rest)))
    )


def _names_them(codes: Sequence[Cell], cells: Sequence[Cell], options: Options) -> bool:
    """Beside its code, a country's name may be spelt in any way."""
    pairs = set(zip(codes, cells, strict=True))
    names = {code: name for code, name in pairs if code}
    single = len(names) == sum(bool(code) for code, _ in pairs)
    return single and any(_country_in(name, options) == code for code, name in names.items())


def _are_who_regions(grid: Grid, index: int) -> bool:
    return all(
        "".join(w for w in words(cell) if w not in ("who", "region", "oms")) in REGION_WORDS
        for cell in set(grid.columns[index])
        if not is_blank(cell)
    )
