"""The workbook that a country corrects and sends back, filled in with what the round holds."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from math import isnan, nan
from typing import Any

import xlsxwriter

from core.cells import AGES, SEXES, age_label, who_band
from core.messages import ENGLISH, N_, Language, Message, UserError
from data.importing.bands import PARTS
from data.readers.age_by_sex import notification_column
from data.readers.ages import UNKNOWN_AGE
from data.readers.vocabulary import HEADINGS, LANGUAGES
from data.schema import OPTIONAL_COLUMNS, TABLES
from data.tables import RoundTables

_TOTALS = {
    "incidence": N_("Incidence (people)"),
    "incidence_hiv_pos": N_("Incidence, HIV-positive (people)"),
    "deaths_hiv_neg": N_("Deaths, HIV-negative (people)"),
    "deaths_hiv_pos": N_("Deaths, HIV-positive (people)"),
    "lo": N_("Lower bound"),
    "hi": N_("Upper bound"),
    "incidence_source": N_("Source of incidence"),
    "mortality_source": N_("Source of deaths"),
}
_HEADER_ROW = 4
_KEYS = 2  # country and year


def country_template(tables: RoundTables, iso3: str, language: Language = ENGLISH) -> bytes:
    """The round's year for one country. Importing it unchanged changes nothing."""
    country = _row(tables, "countries", iso3)
    if not country:
        raise UserError(
            Message(
                'Round {round} has no country "{code}". Use a three-letter code from its '
                "countries table.",
                round=tables.name,
                code=iso3,
            )
        )
    title = f"{country.get(f'name_{language.code}') or country['name'] or iso3}, {tables.year}"
    if tables.practice:
        title = language.text("{title} (practice data, invented)", title=title)
    buffer = BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        book = _Book(workbook, language, title, (iso3, tables.year))
        book.notifications(_row(tables, "notifications", iso3))
        book.totals(_row(tables, "totals", iso3))
        book.population(_row(tables, "population", iso3))
    return buffer.getvalue()


def _row(tables: RoundTables, name: str, iso3: str) -> Mapping[Any, Any]:
    frame = tables.table(name)
    frame = frame[frame["iso3"] == iso3]
    if "year" in frame:
        frame = frame[frame["year"] == tables.year]
    return next(iter(frame.to_dict("records")), {})


def _bands_to_show(report: Mapping[str, float]) -> tuple[list[str], list[str]]:
    """Broad bands only where they say more than their parts, so that no sum can go stale."""

    def adds_something(sex: str, age: str) -> bool:
        whole = notification_column(sex, age)
        parts = (report.get(part, nan) for part in PARTS.get(whole, ()))
        return report.get(whole, nan) > sum(part for part in parts if not isnan(part))

    unsexed = any(value > 0 for name, value in report.items() if name.startswith("newrel_sexunk"))
    sexes = [*SEXES, "u"] if unsexed else list(SEXES)
    broad = [age for age in ("0-14", "15plus") if any(adds_something(sex, age) for sex in sexes)]
    return sexes, [*AGES, *broad, UNKNOWN_AGE]


class _Book:
    def __init__(self, workbook: Any, language: Language, title: str, keys: tuple[str, int]):
        self.workbook, self.language, self.title, self.keys = workbook, language, title, keys
        box = {"border": 1, "border_color": "#BFC7D1"}
        entry = box | {"bg_color": "#FFFBE6"}
        self.styles = {
            name: workbook.add_format(style)
            for name, style in {
                "title": {"bold": True, "font_size": 14},
                "label": {"italic": True, "text_wrap": True, "valign": "bottom"},
                "heading": box | {"bold": True, "bg_color": "#DCE6F1", "text_wrap": True},
                "year": box | {"align": "left"},
                "text": box | {"num_format": "@"},  # or Excel turns a retyped 5-14 into a date
                "choice": entry,
                "count": entry | {"num_format": "#,##0"},
                "amount": entry | {"num_format": "#,##0.0#"},
            }.items()
        }

    def notifications(self, report: Mapping[str, float]) -> None:
        sexes, ages = _bands_to_show(report)
        sheet = self._sheet(
            self.language.text("Notifications"),
            self.language.text("New and relapse cases notified, by age and sex."),
            [
                self._word("age_group"),
                *(self._word(sex.replace("u", "sex_unknown")) for sex in sexes),
            ],
        )
        rows = [[report.get(notification_column(sex, age), nan) for sex in sexes] for age in ages]
        self._by_age(sheet, ages, rows, "integer")

    def population(self, people: Mapping[str, float]) -> None:
        headings = [f"{self._word('population')}: {self._word(sex).lower()}" for sex in SEXES]
        sheet = self._sheet(
            self.language.text("Population"),
            self.language.text("Population by age and sex, in people rather than thousands."),
            [self._word("age_group"), *headings],
        )
        rows = [[people.get(f"e_pop_{sex}{who_band(age)}", nan) for sex in SEXES] for age in AGES]
        self._by_age(sheet, AGES, rows, "decimal")

    def totals(self, totals: Mapping[str, Any]) -> None:
        columns = [c for c in TABLES["totals"].values if c.name not in OPTIONAL_COLUMNS]
        sheet = self._sheet(
            self.language.text("Totals"),
            self.language.text("National estimates for the year, with their 95% bounds."),
            [column.name for column in columns],
        )
        row = _HEADER_ROW + 1
        self._keys(sheet, row)
        sheet.set_row(_HEADER_ROW - 1, 48)
        for position, column in enumerate(columns, _KEYS):
            label = self.language.gettext(_TOTALS.get(column.name) or _TOTALS[column.name[-2:]])
            sheet.write_string(_HEADER_ROW - 1, position, label, self.styles["label"])
            if column.choices:
                sheet.write_string(
                    row, position, totals.get(column.name, ""), self.styles["choice"]
                )
                choices = {"validate": "list", "source": list(column.choices)}
                sheet.data_validation(row, position, row, position, choices)
            else:
                self._number(sheet, row, position, totals.get(column.name, nan), "amount")

    def _word(self, meaning: str) -> str:
        code = self.language.code
        return HEADINGS[meaning][LANGUAGES.index(code) if code in LANGUAGES else 0]

    def _sheet(self, name: str, about: str, headings: list[str]) -> Any:
        sheet = self.workbook.add_worksheet(name[:31])
        sheet.write_string(0, 0, self.title, self.styles["title"])
        sheet.write_string(1, 0, about)
        advice = self.language.text("Correct the yellow cells. Blank means unknown; 0 means none.")
        sheet.write_string(2, 0, advice)
        for position, heading in enumerate([self._word("country"), self._word("year"), *headings]):
            sheet.write_string(_HEADER_ROW, position, heading, self.styles["heading"])
        sheet.set_column(0, _KEYS - 1, 9)
        sheet.set_column(_KEYS, _KEYS + len(headings) - 1, 21)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 1)
        return sheet

    def _by_age(self, sheet: Any, ages: Sequence[str], rows: list[list[float]], kind: str) -> None:
        first = _HEADER_ROW + 1
        for row, (age, values) in enumerate(zip(ages, rows, strict=True), first):
            self._keys(sheet, row)
            label = self._word("age_unknown") if age == UNKNOWN_AGE else age_label(age)
            sheet.write_string(row, _KEYS, label, self.styles["text"])
            for position, value in enumerate(values, _KEYS + 1):
                self._number(sheet, row, position, value, "count")
        rule = {
            "validate": kind,
            "criteria": ">=",
            "value": 0,
            "error_message": self.language.text("Enter a count, or leave it blank if unknown."),
        }
        sheet.data_validation(first, _KEYS + 1, first + len(rows) - 1, _KEYS + len(rows[0]), rule)

    def _keys(self, sheet: Any, row: int) -> None:
        sheet.write_string(row, 0, self.keys[0], self.styles["text"])
        sheet.write_number(row, 1, self.keys[1], self.styles["year"])

    def _number(self, sheet: Any, row: int, column: int, value: float, style: str) -> None:
        if isnan(value):
            sheet.write_blank(row, column, None, self.styles[style])
        else:
            sheet.write_number(row, column, value, self.styles[style])
