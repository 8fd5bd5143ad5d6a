"""The Excel workbook: sheets to read, and one long table to compute with or import again.

The importer reads any sheet whose headings it knows. So only the data sheet may have a heading
such as Incidence, Region, Males or 5–14 in a cell of its own.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from io import BytesIO
from itertools import islice
from math import isnan
from typing import Any, Final, TypeAlias

import xlsxwriter

from core.cells import AGES, BOTH_SEXES, BROAD_AGES, FINE_AGES, SEXES, Floats
from core.edits.fields import BOUND_NAMES
from core.estimate import MEASURE_NAMES, Measure
from core.inputs import REGION_NAMES
from core.messages import Message, Value
from core.missed import words
from core.missed.coverage import EVERYONE, Coverage
from core.mortality.deaths import ROUTE_NAMES
from core.review import STATUS_NAMES, STEP_NAMES, Status, Step
from core.uncertainty import ROWS, Row
from data.exports import missed, wording
from data.exports.edition import Edition
from data.exports.long_sheet import Line, with_lines
from data.practice import PRACTICE_NOTICE
from data.workspace.publishing import Released
from data.workspace.workspace import Progress

Cell: TypeAlias = "Value | datetime | list[Value]"
"""A list is paragraphs."""

_HEADER_ROW: Final = 3
_LINE_HEIGHT: Final = 15
_TALLEST_ROW: Final = 409
_NAVY: Final = "#1F3A5F"
_NUMBER: Final = {"num_format": "[=0]0;[<10]0.0;#,##0"}
_RULED: Final = {"top": 1, "top_color": "#BFC7D1"}
_TOTAL: Final = {"bg_color": "#EAF0F7"}
_HEADING: Final = {
    "bold": True,
    "color": "white",
    "bg_color": _NAVY,
    "text_wrap": True,
    "valign": "top",
}
_STYLES: Final[dict[str, dict[str, Any]]] = {
    "title": {"bold": True, "font_size": 14, "font_color": _NAVY},
    "notice": {"bold": True, "font_color": "#A32014"},
    "heading": _HEADING,
    "figure heading": _HEADING | {"align": "right"},
    "plain": {"align": "left"},
    "prose": _RULED | {"text_wrap": True, "valign": "top", "align": "left"},
    "time": _RULED | {"num_format": "yyyy-mm-dd hh:mm", "valign": "top", "align": "left"},
    "estimate": _NUMBER | _RULED,
    "share": _RULED | {"num_format": "0%"},
    "bound": _NUMBER | {"font_color": "#666666"},
    "total estimate": _NUMBER | _RULED | _TOTAL | {"bold": True},
    "total bound": _NUMBER | _TOTAL | {"font_color": "#666666"},
}
_COUNTRY: Final = ((Message("Country"), 36), (Message("Code"), 8))
_GROUPS: Final = (
    *((age, sex) for age in reversed(BROAD_AGES) for sex in (BOTH_SEXES, *reversed(SEXES))),
    *((age, sex) for sex in reversed(SEXES) for age in AGES),
)
_FINE_GROUPS: Final = tuple(
    (age, sex) for sex in ("f", "m", BOTH_SEXES) for halves in FINE_AGES.values() for age in halves
)
_GUIDE: Final = (
    Message("The next three sheets give incidence and deaths, in people, with their 95% bounds."),
    Message("Their figures look rounded, but each cell holds the unrounded value."),
    words.MEANING,
    words.CAUTION,
    Message("The last sheet has the countries' figures as one table, which tbsplit can import."),
)
_ALL_YEARS: Final = Message("That table holds every year; the other sheets hold the round's.")


def workbook(edition: Edition, progress: Progress | None = None) -> bytes:
    buffer = BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as file:
        book = _Book(file, edition)
        book.about()
        for measure in Measure:
            book.figures(measure)
        book.missed()
        book.methods()
        if not edition.for_publication:
            book.history()
        lines = book.data(progress)
        last = len(file.worksheets()) - 1
    return with_lines(buffer.getvalue(), last, _HEADER_ROW + 1, lines)


class _Book:
    def __init__(self, file: Any, edition: Edition) -> None:
        self.file, self.edition, self.say = file, edition, edition.language.say
        self.styles = {name: file.add_format(style) for name, style in _STYLES.items()}
        self.totals = {measure: edition.totals(measure) for measure in Measure}
        file.set_properties({"title": self.say(wording.title(edition))})

    def about(self) -> None:
        edition = self.edition
        sheet = self._sheet(Message("About"), wording.title(edition))
        sheet.set_column(0, 0, 120)
        sheet.hide_gridlines(2)
        lines = (
            *wording.provenance(edition),
            *edition.omissions,
            *_GUIDE,
            *[_ALL_YEARS] * edition.all_years,
            *wording.interval_notes(edition),
            *[wording.TOTALS_NOTE] * bool(edition.release.regions),
            *(
                Message("{measure}, world total: {coverage}", measure=name, coverage=sentence)
                for measure, name in MEASURE_NAMES.items()
                for world in self.totals[measure][:1]
                for sentence in world.coverage
            ),
            *(
                Message("{group}: {part}", group=name, part=region.lack.message(region.language))
                for measure, name in MEASURE_NAMES.items()
                for region in self.totals[measure][1:]
                if region.lack
            ),
        )
        for row, line in enumerate(lines, _HEADER_ROW):
            self._prose(sheet, row, [line], [120])

    def figures(self, measure: Measure) -> None:
        edition, name = self.edition, MEASURE_NAMES[measure]
        fine = edition.fine_ages and (measure is Measure.INCIDENCE or edition.whole_series)
        groups = (*_GROUPS, *(_FINE_GROUPS if fine else ()))
        title = Message("{measure} by age and sex, {year}", measure=name, year=edition.round.year)
        totals = self.totals[measure]
        width = 34 if any(total.lack for total in totals) else 12
        columns: list[tuple[Cell, int]] = [
            *_COUNTRY,
            (Message("Status"), 17),
            *[(Message("Countries lacking"), width)] * bool(totals),
            (Message("Figure"), 17),
            *(([wording.sex_name(sex), wording.age_name(age)], 12) for age, sex in groups),
        ]
        lines: list[tuple[list[Cell], str]] = []

        def add(labels: list[Cell], rows: list[Row], kind: str) -> None:
            found = {(row.age_group, row.sex): row for row in rows}
            for bound, bound_name in BOUND_NAMES.items():
                figures = [getattr(found[group], bound) if found else "" for group in groups]
                style = kind + ("estimate" if bound == "best" else "bound")
                lines.append(([*labels, bound_name, *figures], style))

        for total in totals:
            status = STATUS_NAMES[Status.DRAFT] if total.drafts else ""
            lacking = Message("{lacking} of {size}", lacking=total.lacking, size=total.size)
            if total.lack:
                lacking = Message(
                    "{lacking} ({share:percent} of last year's cases)",
                    lacking=lacking,
                    share=total.lack.share,
                )
            add([REGION_NAMES[total.group], "", status, lacking], total.rows, "total ")
        for one in edition.countries:
            labels = [*self._country(one), _status(one), *[""] * bool(totals)]
            add(labels, edition.rows(one, measure), "")
        sheet = self._table(name, title, columns, len(lines))
        for row, (cells, style) in enumerate(lines, _HEADER_ROW + 1):
            self._write(sheet, row, cells, style)

    def missed(self) -> None:
        edition, bounds = self.edition, [BOUND_NAMES["lo"], BOUND_NAMES["hi"]]
        names: list[Value] = [Message("Estimated"), Message("Notified")]
        for name in (Message("Missed"), Message("Coverage")):
            names += [name, *(Message("{group}: {part}", group=name, part=end) for end in bounds)]
        columns: list[tuple[Cell, int]] = [
            *_COUNTRY,
            (Message("Status"), 17),
            (Message("Group"), 12),
            *(([name], 13) for name in names),
            (Message("Notes"), 120),
        ]
        lines: list[tuple[list[Cell], list[float], str]] = []

        def add(labels: list[Cell], coverage: Coverage, said: list[Message]) -> None:
            findings = words.Findings(coverage)
            notes = " ".join(map(self.say, (*findings.by_group(), *findings.remarks, *said)))
            for group in findings.groups or [EVERYONE]:
                figures = list(missed.figures(coverage, group))
                lines.append(([*labels, words.GROUP_NAMES[group]], figures, notes))
                notes = ""

        for area, drafts, coverage, said in missed.sums(edition):
            add(
                [REGION_NAMES[area], "", STATUS_NAMES[Status.DRAFT] if drafts else ""],
                coverage,
                said,
            )
        for one in edition.countries:
            add([*self._country(one), _status(one)], missed.coverage_in(edition, one), [])
        title = Message("{group}: {part}", group=words.TITLE, part=edition.round.year)
        sheet = self._table(words.TITLE, title, columns, len(lines))
        for row, (labels, figures, notes) in enumerate(lines, _HEADER_ROW + 1):
            self._write(sheet, row, [*labels, *figures[:-3]], "estimate")
            self._write(sheet, row, [*figures[-3:], notes], "share", first=len(columns) - 4)

    def methods(self) -> None:
        public = self.edition.for_publication
        columns = (
            *_COUNTRY,
            (Message("Status"), 17),
            (Message("Method"), 10),
            (Message("Why this method"), 55),
            (Message("Route for deaths"), 40),
            (Message("Edits") if public else Message("Warnings"), 45),
            (Message("Notes"), 70),
            (Message("Sign-off"), 40),
        )
        lines: list[list[Cell]] = [
            [
                *self._country(one),
                _status(one),
                (estimate := one.run.estimate).incidence.method,
                list(wording.method_and_why(one)),
                [ROUTE_NAMES[estimate.deaths.route], estimate.deaths.explanation],
                [change.in_words for change in one.changes]
                if public
                else [concern.message for concern in estimate.concerns],
                list(self.edition.notes(one)),
                [*wording.sign_off(one), *wording.inputs_signed_for(self.edition, one)],
            ]
            for one in self.edition.countries
        ]
        self._prose_table(Message("Methods"), columns, lines)

    def history(self) -> None:
        columns = (
            *_COUNTRY,
            (Message("When (UTC)"), 18),
            (Message("Who"), 26),
            (Message("Step"), 26),
            (Message("Reason or comment"), 60),
            (Message("Changes"), 60),
        )
        lines: list[list[Cell]] = [
            [
                *self._country(one),
                *(event.at, event.who, STEP_NAMES[event.step], event.why),
                list(moment.in_words),
            ]
            for one in self.edition.countries
            for moment in one.timeline
            if (event := moment.event).step not in (Step.COMPUTED, Step.SCENARIO)
        ]
        # Excel keeps the name "History" for itself.
        self._prose_table(Message("Decisions and comments"), columns, lines)

    def data(self, progress: Progress | None) -> Iterator[Line]:
        """Gives all its lines but the last, which are too many to write here.

        Its headings and codes are never translated, so that scripts can rely on them.
        """
        edition = self.edition
        names = ["country", "iso3", "year", "measure", "age_group", "sex", "best", "lo", "hi"]
        names += ["status", *["note"] * edition.round.practice]
        columns = [(name, 30 if name == "country" else 15) for name in names]
        blocks = {one: edition.figures(one) for one in edition.countries}
        count = sum(len(figures) for own in blocks.values() for figures in own.values())
        sheet = self._table(Message("Data"), wording.title(edition), columns, count)

        def lines() -> Iterator[Line]:
            for done, (one, own) in enumerate(blocks.items()):
                if progress:
                    progress(done, len(blocks))
                yield from self._data_lines(one, own)

        if count:
            last = next(one for one in reversed(blocks) if blocks[one])
            *_, line = self._data_lines(last, blocks[last])
            self._write(sheet, _HEADER_ROW + count, line, "plain")
        return islice(lines(), max(count - 1, 0))

    def _data_lines(
        self, one: Released, blocks: Mapping[tuple[int, Measure], Floats]
    ) -> Iterator[Line]:
        marks = ["approved" if one.approval else "draft"]
        marks += [self.say(PRACTICE_NOTICE)] * self.edition.round.practice
        country = self.edition.name(one), one.run.iso3
        for (year, measure), figures in blocks.items():
            keys = *country, year, measure.value
            for group, bounded in zip(ROWS, figures[:, :3].tolist(), strict=False):
                yield *keys, *group, *bounded, *marks

    def _country(self, one: Released) -> tuple[Cell, Cell]:
        return self.edition.name(one), one.run.iso3

    def _sheet(self, name: Message, title: Message) -> Any:
        # Excel allows 31 characters, and a translation may differ only in its last word.
        text = re.sub(r"[\[\]:*?/\\]", " ", self.say(name))
        sheet = self.file.add_worksheet(text if len(text) <= 31 else f"{text[:12]}…{text[-18:]}")
        notices = " ".join(map(self.say, self.edition.notices))
        self._write(sheet, 0, [title], "title")
        self._write(sheet, 1, [notices], "notice")
        sheet.set_row(0, 22)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        return sheet

    def _table(
        self, name: Message, title: Message, columns: Sequence[tuple[Cell, int]], rows: int
    ) -> Any:
        sheet = self._sheet(name, title)
        for position, (heading, width) in enumerate(columns):
            sheet.set_column(position, position, width)
            look = self.styles["figure heading" if isinstance(heading, list) else "heading"]
            sheet.write_string(_HEADER_ROW, position, self._text(heading), look)
        sheet.set_row(_HEADER_ROW, 3 * _LINE_HEIGHT)
        sheet.freeze_panes(_HEADER_ROW + 1, 1)
        sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + rows, len(columns) - 1)
        sheet.repeat_rows(0, _HEADER_ROW)
        return sheet

    def _prose_table(
        self, name: Message, columns: Sequence[tuple[Cell, int]], lines: list[list[Cell]]
    ) -> None:
        sheet = self._table(name, name, columns, len(lines))
        for row, cells in enumerate(lines, _HEADER_ROW + 1):
            self._prose(sheet, row, cells, [width for _, width in columns])

    def _prose(self, sheet: Any, row: int, cells: Sequence[Cell], widths: Sequence[int]) -> None:
        """Not every program fits a row to its wrapped text, so its height is worked out here."""
        lines = max(
            sum(len(line) // width + 1 for line in self._text(cell).split("\n"))
            for cell, width in zip(cells, widths, strict=True)
        )
        sheet.set_row(row, min(lines * _LINE_HEIGHT + 4, _TALLEST_ROW))
        self._write(sheet, row, cells, "prose")

    def _write(
        self, sheet: Any, row: int, cells: Sequence[Cell], style: str, first: int = 0
    ) -> None:
        """Never by `sheet.write`, which would turn text into formulas and links."""
        look = self.styles[style]
        for column, cell in enumerate(cells, first):
            if isinstance(cell, datetime):
                sheet.write_datetime(row, column, cell, self.styles["time"])
            elif isinstance(cell, int | float) and not isnan(cell):
                sheet.write_number(row, column, cell, look)
            elif not isinstance(cell, float) and (text := self._text(cell)):
                sheet.write_string(row, column, _not_rich_text(text), look)
            else:
                sheet.write_blank(row, column, None, look)

    def _text(self, cell: Cell) -> str:
        if isinstance(cell, list):
            return "\n".join(map(self._text, cell))
        return self.say(cell) if isinstance(cell, Message) else str(cell)


def _status(one: Released) -> Message:
    """Whatever its place in the consultation, an unapproved version is first of all a draft."""
    return STATUS_NAMES[Status.APPROVED if one.approval else Status.DRAFT]


def _not_rich_text(text: str) -> str:
    """XlsxWriter copies a string between these tags into the file as XML, unescaped."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
