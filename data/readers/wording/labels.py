"""What a piece of text says about the numbers that it stands over or beside.

Titles, headings and the labels of rows are all read here, so that a period, a kind of case or a
unit means the same wherever it is written.
"""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Final, NamedTuple

from data.readers.ages import ALL_AGES, UNKNOWN_AGE, WHO_CODES, age_in_words
from data.readers.text import Cell, as_written, unaccented
from data.readers.wording.periods import find_period
from data.readers.wording.terms import ASIDE, LABEL_TERMS

CASES, POPULATION = "cases", "population"
NOT_COUNTS: Final = ("rate", "deaths", "subset", "weeks", "estimate")
"""Measures that are never read. Of two in one text, the earlier decides."""
NEW_AND_RELAPSE: Final = frozenset({"new", "relapse"})
ALL_SITES: Final = frozenset({"confirmed", "clinical", "extrapulmonary"})
STATED_TOTAL: Final = "c_newinc"
"""In place of a sex: WHO's total, which may count more cases than the cells do."""

_LONGEST = 400
_RATE = re.compile(
    r"(?:\b(?:per|pour|por|cada|на|p)\b\.?|/) ?(?:cada )?"
    r"(?:10{1,2}[ ,.]?000|1[ ,.]?000|100 ?(?:k|тыс\w*|mil\b)|1e5|thousand|mille|mil\b|million)"
    r"|100k|%(?<!95%)(?<!95 %)|‰"
)
_THOUSANDS = re.compile(r"(?:[x×*]|\bin|\ben) ?1[ ,.]?000s?\b|(?<![\d,.])(?<!\d )(?:1,?)?000'?s?\b")
_WHO_COLUMN = re.compile(r"\b(?:newrel_|e_pop_)?(m|f|sexunk)(\d+(?:plus)?|u|ageunk)\b(?! ?[-+_])")
_SEX_LAST = re.compile(r"\b(newrel|e_pop)_?(\d+(?:plus)?|u|ageunk)_?(m|f|sexunk)\b")
_CODE_LAST = re.compile(r"(?<=_)(04|514|014|[1-5]5[2-6]4|65|15plus)_?([mf])\b")
_TOKEN = re.compile(r"\d+|[^\W\d_]+|[<>]=|\.\.|[<>≥≤⩾⩽+&-]")
_IN_MONTHS = re.compile(r"\b(\d\d?) ?(?:-|to|a) ?(\d\d) ?(?:months?|mois|meses|мес\w*)")
_NOTIFIED = re.compile("notif|declar|regist|регистр|абс|случа")
"""What makes "incidence" a loose word for the cases found."""
_ONE_AGE = re.compile(r"(\d{1,3}) (?:years?|ans?|anos?|лет|года?)")


class Label(NamedTuple):
    """An empty field says nothing. Numbers of which nothing says the sex are for both sexes."""

    measure: str = ""
    sex: str = ""
    age: str = ""
    year: int = 0
    months: frozenset[int] = frozenset()
    history: frozenset[str] = frozenset()
    site: frozenset[str] = frozenset()
    scale: int = 0
    country: str = ""
    area: tuple[str, ...] = ()
    vague: str = ""
    """"unknown" or "other", where only its neighbours tell in what respect."""
    total: bool = False
    counts: bool = False
    """Whether it has a word such as "number" or "value"."""
    word: str = ""
    """The word that names the measure."""
    unread: tuple[str, ...] = ()

    def over(self, other: "Label") -> "Label":
        """This label, and the other where this one says nothing."""
        return Label._make([own or theirs for own, theirs in zip(self, other, strict=True)])

    @property
    def divides(self) -> bool:
        """Whether it picks out some of the cases."""
        return any(self[1:7]) or bool(self.vague)

    @property
    def says_something(self) -> bool:
        return any(self[:-1])


@lru_cache(maxsize=8192)
def describe(cell: Cell, *, spanish: bool = False, prose: bool = False) -> Label:
    """`spanish` makes M a woman. In `prose`, single letters and dates of printing say nothing."""
    written = as_written(cell)[:_LONGEST]
    text = unaccented(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", written))
    if text.replace(".", "_") == STATED_TOTAL:
        return Label(CASES, STATED_TOTAL)
    text, rates = _RATE.subn(" ", ASIDE.sub(" ", text))
    text, thousands = _THOUSANDS.subn(" ", text)
    text, coded = _without_who_column(text)
    period, text = find_period(text, prose=prose)
    age, parts = _without_age(text)
    found: dict[str, dict[str, str]] = {}
    for meaning, term in LABEL_TERMS.find([p for p in parts if len(p) > 1 or not prose]):
        facet, _, value = ("sex:f" if spanish and term == "m" else meaning).partition(":")
        found.setdefault(facet, {})[value if facet else term] = term
    if rates:
        found.setdefault("rate", {"": written})
    if "incidence" in found and not _NOTIFIED.search(text):
        found.setdefault("estimate", found["incidence"])
    measure = _measure(found)
    sexes, ages = set(found.get("sex", ())), set(found.get("age", ()))
    if sexes == {"o", "u"}:
        sexes = {"u"}
    label = Label(
        measure,
        sexes.pop() if len(sexes) == 1 else "",
        "" if age == ALL_AGES else age or (ages.pop() if len(ages) == 1 else ""),
        period.year,
        period.months,
        _history(set(found.get("history", ())), "other" in found),
        _site(set(found.get("site", ()))),
        1000 if thousands else int(min(found.get("scale", ["0"]))),
        vague="unknown" if "unknown" in found else "other" if "other" in found else "",
        total="total" in found or len(sexes) > 1 or age == ALL_AGES,
        counts="count" in found,
        word=found.get(measure, {}).get("", ""),
        unread=tuple(found.get("", ())),
    )
    return coded.over(label._replace(vague="") if label.history else label)


def describe_together(cells: Iterable[Cell], facet: str = "") -> dict[Cell, Label]:
    """The cells of one column or row, each read in the light of the others."""
    distinct = list(dict.fromkeys(cells))
    letters = {part for cell in distinct for part in _TOKEN.findall(unaccented(cell))}
    spanish = {"h", "m", "f"} & letters == {"h", "m"}  # hombres, mujeres
    labels = {cell: describe(cell, spanish=spanish) for cell in distinct}
    named = Counter(
        name
        for label in labels.values()
        for name in ("sex", "age", "history")
        if getattr(label, name) and not label.vague
    )
    facets = [facet] if facet else [name for name in ("sex", "age", "history") if named[name]]
    return {cell: _settled(label, facets) for cell, label in labels.items()}


def _settled(label: Label, facets: list[str]) -> Label:
    if not label.vague:
        return label
    unknown, settled = label.vague == "unknown", label._replace(vague="")
    for facet in (facet for facet in facets if not getattr(label, facet)):
        if facet == "sex":
            return settled._replace(sex="u" if unknown else "o")
        if facet == "history":
            return settled._replace(history=frozenset({label.vague}))
        if unknown:
            return settled._replace(age=UNKNOWN_AGE)
    return label._replace(vague="", unread=(*label.unread, label.vague))


def _measure(found: dict[str, dict[str, str]]) -> str:
    if POPULATION in found and CASES not in found:  # populations are always estimates
        found.pop("estimate", None)
    return next((name for name in (*NOT_COUNTS, CASES, POPULATION) if name in found), "")


def _history(kinds: set[str], other: bool) -> frozenset[str]:
    if "both" in kinds:
        kinds = kinds - {"both"} | NEW_AND_RELAPSE
    if kinds & {"relapse", "other"} and "new" not in kinds:
        kinds.discard("retreated")  # it only says what kind a relapse or a failure is
    if other and kinds == {"retreated"}:
        kinds = {"other"}
    return frozenset(kinds - {"unknown"} or kinds)


def _site(sites: set[str]) -> frozenset[str]:
    if "pulmonary" in sites and not sites & {"confirmed", "clinical"}:
        sites |= {"confirmed", "clinical"}
    return frozenset(sites - {"pulmonary"})


def _without_who_column(text: str) -> tuple[str, Label]:
    if _SEX_LAST.search(dotless := text.replace(".", "_")):
        text = dotless = _SEX_LAST.sub(r"\1_\3\2", dotless)
    elif _CODE_LAST.search(dotless):
        text = dotless = _CODE_LAST.sub(r" \2\1", dotless)
    found = _WHO_COLUMN.search(dotless)
    age = found and WHO_CODES.get(found[2].replace("ageunk", "u"), age_in_words(found[2]))
    if not (found and age):
        return text, Label()
    measure = {"n": CASES, "e": POPULATION}.get(found[0][0], "")
    sex = "u" if found[1] == "sexunk" else found[1]
    return text[: found.start()] + text[found.end() :], Label(measure, sex, age)


def _without_age(text: str) -> tuple[str, list[str]]:
    """The first age group, as the longest run of words around a number that makes one."""
    age = ""
    if (found := _IN_MONTHS.search(text)) and not int(found[1]) % 12 and int(found[2]) % 12 == 11:
        age, text = f"{int(found[1]) // 12}-{int(found[2]) // 12}", text.replace(found[0], " ")
    elif found := _ONE_AGE.fullmatch(text.strip()):
        age, text = f"{int(found[1])}-{int(found[1])}", ""
    parts = _TOKEN.findall(re.sub(r"(?<=\d)_(?=\d)", "-", text))
    numbers = [] if age else [i for i, part in enumerate(parts) if part.isdigit()]
    for at in numbers[:4]:
        runs = [
            (start, end)
            for start in range(max(at - 3, 0), at + 1)
            for end in range(at + 1, min(at + 5, len(parts)) + 1)
        ]
        for start, end in sorted(runs, key=lambda run: run[0] - run[1]):
            if age := age_in_words(" ".join(parts[start:end])) or "":
                del parts[start:end]
                break
        if age:
            break
    return age, [part for part in parts if part.isalnum()]
