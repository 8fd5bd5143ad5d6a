"""How files were read, the choices that correct it, and the table that results."""

from collections.abc import Sequence
from math import isnan
from typing import Any, Final

import streamlit as st

from core.cells import AGES, age_label
from core.messages import Message
from core.notifications import reported_cells
from dashboard.charts.style import Table
from dashboard.parts import show
from dashboard.parts.words import _, literal, say, spoken
from data.readers.parts import Part
from data.readers.reading.account import LEFT_OUT, OPEN, USES, Account, Word
from data.readers.reading.corrections import Corrections
from data.readers.reading.given import FileReading, Pairs
from data.readers.text import plain, quoted
from data.readers.wording.periods import MONTHS

_MOST_COLUMNS: Final = 150
_MOST_TABLES: Final = 3
_UNKNOWN: Final = {"unknown": Message("unknown"), "total": Message("total")}
_SEXES: Final = {"male": Message("male"), "female": Message("female")}
_AGES: Final = {age_label(age): Message("{text}", text=age_label(age)) for age in AGES}
_UNITS: Final = {"years": Message("years"), "months": Message("months"), "days": Message("days")}
_PERIODS: Final = {month.template: month for month in MONTHS} | {
    f"Q{number}": Message("Q{quarter}", quarter=number) for number in range(1, 5)
}
_MEANINGS: Final[dict[str, dict[str, Message]]] = {
    "sex": _SEXES | {"other": Message("other")},
    "age": _AGES | _UNITS,
    "date": _PERIODS,
    "period": _PERIODS,
    "year": {},
    "history": {
        "new": Message("new"),
        "relapse": Message("relapse"),
        "other retreatment": Message("previously treated, other than relapses"),
    },
    "site": {"pulmonary": Message("pulmonary"), "extrapulmonary": Message("extrapulmonary")},
}
"""What is offered for a word, by its column's role. Any other known word may be typed."""


def render(files: Corrections[Any], warnings: Sequence[Message] = ()) -> bool:
    """Whether the person changed a reading, so that the files were read again."""
    above = st.container()  # so that the choices keep their place as the messages change
    with above:
        show.notice("error", *files.problems)
        show.notice("warning", *warnings)
    sources = list(dict.fromkeys(account.source for account in files.accounts))
    if not sources:
        return False
    with above:
        show.heading(_("How it was read"))
        if files.remembered:
            text = _("These headings were seen before, and are read as was confirmed then.")
            show.notice("info", text)
        show.bullets(line for account in files.accounts for line in account.lines())
    with st.expander(_("Correct the reading"), bool(files.problems or files.readings)):
        both = st.container(horizontal=True)
        choices, outcome = both.container(width=230), both.container(width=215)
        with above, show.problems(), choices:
            for number, file in enumerate(sources):
                if len(sources) > 1:
                    show.heading(file)
                current = files.readings.get(file, FileReading())
                reading = _choose(files, file, current, f"{files.key}_{number}")
                if _answers(reading) != _answers(current):
                    files.correct(file, reading)
                    return True
        with outcome:
            if files.result is None:
                show.paragraph(_("The table appears here once the file is understood."), quiet=True)
            else:
                _tables(files.result.own_parts)
    return False


def _answers(reading: FileReading) -> object:
    return reading.sheet, reading.sex, set(reading.columns), set(reading.values)


def _choose(files: Corrections[Any], file: str, current: FileReading, key: str) -> FileReading:
    accounts = [account for account in files.accounts if account.source == file]
    sheet, sex = current.sheet, current.sex
    if len(sheets := {a.sheet: a.sheet for a in accounts if a.sheet}) > 1:
        sheet = _select(_("Sheet"), dict(sorted(sheets.items())), sheet, _("All"), f"{key}_sheet")
    values = _words(list(files.words.get(file, ())), current.values, key)
    columns = _columns(accounts, current, key)
    if sex or (files.problems and not any(account.has_sexes for account in accounts)):
        sexes = {"m": _("males"), "f": _("females")}
        sex = _select(_("The whole file is for"), sexes, sex, _("both sexes"), f"{key}_sex")
    return FileReading(sheet, sex, columns, values)


def _columns(accounts: Sequence[Account], current: FileReading, key: str) -> Pairs:
    taken = [account for account in accounts if account.taken]
    columns = {plain(column.heading): column for account in taken for column in account.columns}
    shown = list(columns)
    if len(shown) > _MOST_COLUMNS:  # such as WHO's downloads
        shown = [name for name in shown if columns[name].use != LEFT_OUT][:_MOST_COLUMNS]
    roles = {role: say(use) for role, use in USES.items()}
    given = {plain(heading): (heading, role) for heading, role in current.columns}
    for name in shown:
        heading, use = columns[name]
        label = _("Column {heading}", heading=quoted(heading))
        proposed = _("Choose…") if use == OPEN else say(use)
        before, role = given.pop(name, (heading, ""))
        if role := _select(label, roles, role, proposed, f"{key}_column_{name}"):
            given[name] = before, role
    return tuple(given.values())


def _words(asked: Sequence[Word], values: Pairs, key: str) -> Pairs:
    """A word that was remembered or answered stays among the choices."""
    words, left = dict.fromkeys((word.role, word.text) for word in asked), list(values)
    answers: dict[tuple[str, str], str] = {}
    for role, text in words:
        fitting = (pair for pair in left if FileReading(values=(pair,)).meaning_of(text, role))
        pair = next(fitting, None) or next((p for p in left if p[0] == text), None)
        answers[role, text] = left.pop(left.index(pair))[1] if pair else ""
    answers |= {(f"{number}", text): meaning for number, (text, meaning) in enumerate(left)}
    headings = {(word.role, word.text): word.heading for word in asked if word.role}
    chosen = []
    for (role, text), meaning in answers.items():
        label = _("Meaning of “{word}”", word=quoted(text))
        if heading := headings.get((role, text)):
            label = _("Meaning of “{word}” in {heading}", word=quoted(text), heading=heading)
        every = {word: name for some in _MEANINGS.values() for word, name in some.items()}
        offered = {
            word: say(name) for word, name in (_MEANINGS.get(role, every) | _UNKNOWN).items()
        }
        offered |= {meaning: meaning} if meaning and meaning not in offered else {}
        hint, own = _("Choose or type…"), f"{key}_word_{role}_{text}"
        if meaning := _select(label, offered, meaning, hint, own, typed=True):
            chosen.append((text, meaning))
    return tuple(chosen)


def _select(
    label: str, options: dict[str, str], chosen: str, hint: str, key: str, typed: bool = False
) -> str:
    """Empty until chosen, and it can be emptied again."""
    if key not in st.session_state:
        st.session_state[key] = chosen or None
    picked = st.selectbox(
        literal(label),
        list(options),
        index=None,
        format_func=lambda option: options.get(option, option),
        placeholder=hint,
        key=key,
        accept_new_options=typed,
    )
    return picked or ""


def _tables(parts: Sequence[Part]) -> None:
    rows = [
        row
        for part in parts
        if part.table == "notifications"
        for row in part.frame.to_dict("records")
    ]
    rows.sort(key=lambda row: -row["year"])
    for row in rows[:_MOST_TABLES]:
        report = {str(name): n for name, n in row.items() if str(name).startswith("newrel_")}
        title = _("Cases in {country} in {year}", country=row["iso3"], year=int(row["year"]))
        counts = [
            [age_label(age), *("?" if isnan(n) else spoken().exact(n) for n in cells)]
            for age, cells in zip(AGES, reported_cells(report), strict=True)
        ]
        show.paragraph(title)
        show.table(Table([_("Age"), _("Males"), _("Females")], counts), title)
    if len(rows) > _MOST_TABLES:
        shown = _("Showing {shown} of {total}.", shown=_MOST_TABLES, total=len(rows))
        show.paragraph(shown, quiet=True)
