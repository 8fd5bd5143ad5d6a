"""From a table's figures to one block for each country and year: parts added, totals checked."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Final

from core.cells import age_label
from core.messages import Message, UserError, Value
from data.readers.findings import Findings
from data.readers.own.blocks import (
    Block,
    added_up,
    check_against,
    check_totals,
    overlap,
    size,
)
from data.readers.own.facts import Fact, Source
from data.readers.own.grouping import Key, Piece, Report, blocks_of
from data.readers.text import quoted
from data.readers.wording.labels import ALL_SITES, NEW_AND_RELAPSE, POPULATION
from data.readers.wording.periods import WHOLE_YEAR, in_words

_ROUNDING: Final = 0.002
"""How far rounded populations may be from their totals."""
_SITE, _HISTORY, _AREA = 0, 1, 3
"""Places in a `Key`."""
_NOT_COUNTED: Final = frozenset({"other", "retreated"})


def national_years(facts: Iterable[Fact], findings: Findings) -> dict[Report, Block]:
    totals = {}
    for report, blocks in blocks_of(facts, findings).items():
        with findings.collecting():
            totals[report] = _Adder(report, blocks, findings).total()
    return totals


def part_of_year(source: Source, place: str, year: int, months: frozenset[int]) -> Message:
    return Message(
        "{file} covers only part of {year} for {place}: it has {present}, and lacks {missing}. "
        "Add the rest of the year, with 0 where there were no cases.",
        file=source.file,
        place=place,
        year=year,
        present=in_words(months),
        missing=in_words(WHOLE_YEAR - months),
    )


def relapses_not_apart(file: Value) -> Message:
    return Message(
        "{file} does not set relapses apart from other previously treated cases. "
        "Only new and relapse cases are counted: give those by themselves.",
        file=file,
    )


def one_place(file: Value, place: Value, country: str) -> Message:
    return Message(
        '{file} is for "{place}" alone, not all of {country}. Add the other '
        "districts; or, if it is the whole country, write the country's name there.",
        file=file,
        place=place,
        country=country,
    )


class _Adder:
    def __init__(self, report: Report, blocks: dict[Key, Block], findings: Findings) -> None:
        depth = max(map(len, blocks))
        self.blocks = {key + ("",) * (depth - len(key)): block for key, block in blocks.items()}
        self.report, self.findings = report, findings
        self.source = next(iter(blocks.values())).source
        self.slack = _ROUNDING if report.measure == POPULATION else 0
        self._everywhere: set[Piece] = set()
        self.named: dict[str, Value] = {
            "file": self.source.file,
            "country": report.country,
            "year": report.year,
        }

    def total(self) -> Block:
        for block in self.blocks.values():
            check_totals(block, self.findings, self.slack)
        self._check_kinds()
        self._collapse(self._sites)
        self._collapse(self._histories)
        self._collapse(self._periods)
        while next(iter(self.blocks)):
            self._collapse(self._areas)
        return self.blocks[()]

    def _collapse(self, add: Callable[[dict[Piece, Block], Key], Block | None]) -> None:
        """Add up along the first place in the keys."""
        groups: dict[Key, dict[Piece, Block]] = defaultdict(dict)
        for key, block in self.blocks.items():
            groups[key[1:]][key[0]] = block
        self._everywhere = {piece for parts in groups.values() for piece in parts}
        added = {rest: add(parts, rest) for rest, parts in groups.items()}
        self.blocks = {rest: block for rest, block in added.items() if block is not None}

    def _check_kinds(self) -> None:
        whole = [key for key, block in self.blocks.items() if block.cells] or list(self.blocks)
        sites = {site for key in whole for site in key[_SITE] or ALL_SITES}
        kinds = {kind for key in whole for kind in key[_HISTORY] or NEW_AND_RELAPSE}
        if sites != ALL_SITES or "new" not in kinds:
            raise UserError(
                Message(
                    "{file} has only some kinds of case for {country} in {year}. Give all new "
                    "and relapse cases, pulmonary and extrapulmonary, however they were diagnosed.",
                    **self.named,
                )
            )
        mixed = any(
            set(key[_HISTORY]) & _NOT_COUNTED and set(key[_HISTORY]) & NEW_AND_RELAPSE
            for key in self.blocks
        )
        if mixed or ("retreated" in kinds and "relapse" not in kinds):
            raise UserError(relapses_not_apart(self.source.file))
        if "relapse" not in kinds:
            self.findings.warn(
                Message(
                    "{file} speaks only of new cases. Relapses count too: add them if they are "
                    "not included.",
                    file=self.source.file,
                )
            )
        places = {key[_AREA:] for key in whole}
        if len(places) == 1 and any(place := places.pop()):
            names = tuple(quoted(str(name)) for name in place if name)
            raise UserError(one_place(self.source.file, names, self.report.country))

    def _sites(self, parts: dict[Piece, Block], _rest: Key) -> Block:
        return self._nested(parts, ALL_SITES)[0]

    def _histories(self, parts: dict[Piece, Block], _rest: Key) -> Block | None:
        counted = {kinds: block for kinds, block in parts.items() if not set(kinds) & _NOT_COUNTED}
        if len(counted) < len(parts):
            self.findings.notes.append(
                Message(
                    "{file}: previously treated cases other than relapses were left out, as WHO "
                    "does.",
                    file=self.source.file,
                )
            )
            if len(counted) > 1:
                counted.pop(frozenset(), None)  # a total may or may not include them
        if len(counted) > 1:
            self.findings.notes.append(
                Message("{file}: new cases and relapses were added up.", file=self.source.file)
            )
        return self._nested(counted, NEW_AND_RELAPSE)[0] if counted else None

    def _periods(self, parts: dict[Piece, Block], rest: Key) -> Block:
        total, covered = self._nested(parts, WHOLE_YEAR)
        names = [quoted(str(name)) for name in rest if name]
        place = ", ".join([*names, self.report.country])
        sparse = self.source.omits_zeros
        if sparse and names:
            covered = frozenset().union(*(piece or WHOLE_YEAR for piece in self._everywhere))
        if covered != WHOLE_YEAR:
            raise UserError(self._part_of_year(place, covered))
        for sex, age in total.cells if len(parts) > 1 and not sparse else ():
            months = [
                piece or WHOLE_YEAR
                for piece, block in parts.items()
                if any(overlap(age, band) for band in block.ages(sex))
            ]
            if (
                sex in "mf"
                and age[0].isdigit()
                and (has := frozenset().union(*months)) != WHOLE_YEAR
            ):
                raise UserError(self._part_of_year(f"{place} ({sex}, {age_label(age)})", has))
        if len(parts) > 1:
            self.findings.notes.append(
                Message("{file}: the parts of each year were added up.", file=self.source.file)
            )
        return total

    def _part_of_year(self, place: str, covered: frozenset[object]) -> Message:
        months = frozenset(month for month in WHOLE_YEAR if month in covered)
        return part_of_year(self.source, place, self.report.year, months)

    def _nested(
        self, parts: dict[Piece, Block], needed: frozenset[object]
    ) -> tuple[Block, frozenset[object]]:
        """The sum of parts that may hold one another, and how much of the whole it covers."""
        tops: dict[frozenset[object], Block] = {}
        everything = needed.union(*parts)
        for piece in sorted(parts, key=lambda piece: len(piece) or len(everything) + 1):
            span, stated = frozenset(piece) or everything, parts[piece]
            inner = [other for other in tops if other & span]
            if any(not other <= span for other in inner):
                cause = Message("This overlaps another period or kind of case. Give each once.")
                raise UserError(stated.source.refusal(cause))
            if inner:
                summed = added_up([tops.pop(other) for other in inner], self.findings)
                covered = frozenset().union(*inner)
                # The "total" of two quarters is no year.
                only_their_sum = not piece and size([stated]) <= size([summed])
                if summed.cells and (
                    covered >= span & needed or only_their_sum or not stated.cells
                ):
                    check_against(summed, stated, self.findings, self.slack)
                    span, stated = covered, summed
                elif not piece and stated.is_total and needed is WHOLE_YEAR:
                    span, stated = covered, summed
            tops[span] = stated
        return added_up(list(tops.values()), self.findings), frozenset().union(*tops)

    def _areas(self, parts: dict[Piece, Block], _rest: Key) -> Block:
        stated = parts.pop("", None)
        if not parts and stated:
            return stated
        summed = added_up(list(parts.values()), self.findings)
        if stated and stated.cells:
            # A country's own row beside only some of its districts.
            few = len(parts) == 1 or not stated.is_total or not summed.cells
            if (few and size([stated]) > size([summed])) or not summed.cells:
                self.findings.notes.append(
                    Message(
                        "{file}: the figures for all of {country} were read, since the districts "
                        "listed add up to less.",
                        file=self.source.file,
                        country=self.report.country,
                    )
                )
                return stated
            if not stated.is_total and size([summed]) > 1.5 * size([stated]):
                cause = Message(
                    "This row was taken for the whole country, but the other places add up to "
                    "far more. If it is a district, choose the country (--country)."
                )
                raise UserError(stated.source.refusal(cause))
        if stated:
            check_against(summed, stated, self.findings, self.slack)
        elif len(parts) > 2:
            self._warn_of_unnamed_total(parts, summed)
        if len(self._everywhere - {""}) > 1:
            self.findings.notes.append(
                Message(
                    "{file}: districts or other areas added up for {country} in {year}: {count}.",
                    count=len(self._everywhere - {""}),
                    **self.named,
                )
            )
        return summed

    def _warn_of_unnamed_total(self, parts: dict[Piece, Block], summed: Block) -> None:
        for name, part in parts.items():
            halves = all(2 * part.values.get(cell, -1) == n for cell, n in summed.values.items())
            if halves and size([part]) > 0:
                self.findings.warn(
                    Message(
                        '{file}: "{place}" equals all the other places together, and was added '
                        "to them. If it is their total, call it Total.",
                        file=self.source.file,
                        place=quoted(str(name)),
                    )
                )
                return
