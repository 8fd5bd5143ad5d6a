"""Which columns of a list say, or may say, who was treated before."""

import re
from functools import partial
from typing import Final

from core.messages import Message, UserError
from data.readers.findings import listed
from data.readers.own.lists.samples import Samples
from data.readers.own.patient_cells import is_counted, year_in
from data.readers.reading.account import flag
from data.readers.text import Cell, squashed, unaccented
from data.readers.vocabulary import FLAG_WORDS
from data.readers.wording.headings import is_figure, words_in
from data.readers.wording.labels import NOT_COUNTS, describe

_TREATED: Final = re.compile("treat|trat|trait|лечен")
_TREATED_BEFORE: Final = re.compile(
    r"(?<![a-z])(hist(?!ol|op)|antec|prev(?!en|al)|retr|retx|new ?case|prior|past|before|anterior)"
)
_OF_TREATMENT: Final = re.compile(
    f"{_TREATED.pattern}|{_TREATED_BEFORE.pattern}|tuberc|cas|pa[ct]i|entr|ingr|regist|episod|categ"
)
_OF_ENTRY: Final = re.compile(f"{_TREATED.pattern}|^cat$|reg.?type|entrada")
_RESULT: Final = re.compile("pos|neg|yes|not")
_NEW: Final = re.compile("n$|ne[uw]|no[uv]|nu[eo]|nai")
_NOT_HISTORY: Final = re.compile(
    "site|locali|form|tb.?type|type.*tb|локализ|regim|outc|result|durat"
)
_NO_CASE: Final = re.compile(
    r"latent|латент|ltbi|presu[mn]|suspe[ci]|sospech|transfer\w*[ _-]?(in|entrant)\b"
)
_CONTACT: Final = re.compile(r"conta(ct|cto|to)s?$|контакт")
_TRANSFER: Final = re.compile("(transfer|traslad|перевед|прибыв)(?!.*(out|sort))")
_FEW: Final = 12
"""Different words in a column that sorts patients into kinds."""


def history_columns(samples: Samples) -> list[int]:
    grid = samples.grid
    if found := samples.named("history"):
        return found
    kinds = [i for i in samples.named("kind", "indicator") if samples.filled(i)]
    for index in kinds:
        if all(describe(cell).measure == "deaths" for cell in samples.filled(index)):
            raise UserError(
                Message(
                    '{file}: the column "{column}" says that these are deaths. Give the list '
                    "of notified cases.",
                    file=grid.sheet.label,
                    column=grid.heading(index),
                )
            )
    found = [i for i in kinds if any(describe(cell).history for cell in samples.filled(i))]
    found = (
        found
        or sorted(
            filter(partial(_known_kinds, samples), samples.unknown()),
            key=partial(_known_kinds, samples),
        )[-1:]
    )
    if not found and len(grid.first_rows) > 1000:  # it may be filled in further down
        found = [i for i in samples.named("kind") if i not in kinds and _may_be_history(samples, i)]
    for index in found:
        grid.names[index] = "history"
    # A column that only ever says New may be about something else.
    settled = any(len(samples.filled(index)) != 1 for index in found)
    others = [index for index in samples.unknown() if not settled]
    if found and (better := [index for index in others if _known_kinds(samples, index) > 1]):
        grid.names[better[0]] = "history"
        return [better[0], *found]
    for index in () if found else filter(partial(_suggests_history, samples), others):
        samples.ask(index, "history")
    return found


def _known_kinds(samples: Samples, index: int) -> int:
    """How many histories it names. Failure alone may be an outcome; New York is a place."""
    cells = samples.filled(index, "history")
    labels = list(map(describe, cells)) if len(cells) <= 2 * _FEW else []
    kinds = {label.history for label in labels if label.history and not label.unread}
    return len(kinds) if any(kind - {"other", "unknown"} for kind in kinds) else 0


def of_another_matter(samples: Samples, index: int) -> bool:
    """As in "Date of HIV diagnosis" or "Year of previous registration"."""
    heading = describe(samples.grid.headings[index])
    return heading.measure in ("deaths", "subset") or bool(
        _TREATED_BEFORE.search(samples.text(index))
    )


def _may_be_history(samples: Samples, index: int) -> bool:
    measure = describe(samples.grid.headings[index]).measure
    return not (_NOT_HISTORY.search(samples.text(index)) or measure in NOT_COUNTS)


def _suggests_history(samples: Samples, index: int) -> bool:
    """Its heading suggests so, but its cells are codes or unknown words."""
    cells, text = samples.filled(index), samples.text(index)
    heading = describe(samples.grid.headings[index])
    if len(cells) > _FEW or not _may_be_history(samples, index):
        return False
    if len(cells) < 2 and cells.total() == len(samples.cells[index]):
        return False
    if any(map(year_in, cells)) or any(x.site or x.measure for x in map(describe, cells)):
        return False
    coded = all(len(squashed(cell)) < 3 or squashed(cell) in FLAG_WORDS for cell in cells)
    terms = set(samples.terms(index))
    of_cases = samples.grid.names[index] == "kind" or {"kind", "person"} <= terms
    parts = words_in(samples.grid.headings[index])
    of_tb = all(len(part) < 5 or _OF_TREATMENT.search(part) for part in parts)
    named = heading.history or (of_tb and _TREATED_BEFORE.search(text))
    # New and relapse start with the same letters in most languages of western Europe.
    first, *others = (squashed(cell) for cell, _ in cells.most_common())
    alike = any(word.startswith("r" if _NEW.match(first) else "retr") for word in others)
    of_kinds = coded and (_OF_ENTRY.search(text) or ("kind" in terms and of_tb))
    told = any(_TREATED.search(w) and _TREATED_BEFORE.search(w) for w in map(unaccented, cells))
    return bool(of_cases or named or alike or of_kinds or told)


def _has_shape_of_history(samples: Samples, index: int) -> bool:
    """A few unknown words under an unknown heading, of which one, like New, is the usual."""
    cells = samples.filled(index)
    if any(samples.terms(index)) or describe(samples.grid.headings[index]).says_something:
        return False
    words = all(describe(c).unread and not re.search("[0-9]", str(c)) for c in cells)
    if not words or any(_RESULT.match(squashed(cell)) for cell in cells):
        return False
    return 2 < len(cells) < 9 and max(cells.values()) > 0.55 * len(samples.cells[index])


def is_transfer(cell: Cell) -> bool:
    return "other" in describe(cell).history and bool(_TRANSFER.search(unaccented(cell)))


def doubt_other_people(samples: Samples) -> None:
    """A register may also hold people who have no disease, or who were notified elsewhere."""
    grid = samples.grid
    for index in (*samples.named("history", "site"), *samples.unknown()):
        cells = samples.filled(index, grid.names[index] if grid.given[index] else "")
        if len(cells) > 2 * _FEW:
            continue
        used = grid.names[index] == "history"
        texts = [unaccented(c) for c in cells if not used or is_counted(describe(c))]
        ticked = any(FLAG_WORDS.get(squashed(c), squashed(c)) in ("1", "x") for c in cells)
        marks = [*texts, samples.text(index)] if ticked else texts
        if any(map(_NO_CASE.search, marks)) or any(map(_CONTACT.search, texts)):
            grid.findings.warn(
                Message(
                    '{file}: the column "{column}" may mark latent or presumptive TB, contacts or '
                    "transfers in. Such rows were counted. Delete any that are not notified cases.",
                    file=grid.sheet.label,
                    column=grid.heading(index),
                )
            )


def doubt_unknown_kinds(samples: Samples) -> None:
    """In a language that we lack, only its shape tells a history from an occupation."""
    grid = samples.grid
    doubtful = [
        index
        for index in samples.unknown()
        if grid.names[index] in ("", "person") and _may_be_history(samples, index)
        if 1 < len(cells := samples.filled(index)) <= min(_FEW, cells.total() / 2)
        if len(cells) < 5 or not any(map(is_figure, cells))
        if not any(x.site or x.sex or x.age or x.months for x in map(describe, cells))
    ]
    if "history" in grid or grid.findings.problems:
        return
    if 0 < len(likely := list(filter(partial(_has_shape_of_history, samples), doubtful))) < 4:
        for index in likely:
            samples.ask(index, "history")
    elif doubtful:
        grid.findings.warn(
            Message(
                "{file}: every patient was counted as new or relapse. If one of these columns "
                "says who was treated before, say so ({flag}): {columns}.",
                file=grid.sheet.label,
                flag=flag("column", "HEADING", "history"),
                columns=listed(list(map(grid.heading, doubtful))),
            )
        )
