"""What titles, footnotes and a sheet's name say about a table."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from core.messages import Message, UserError, Value
from data.readers.countries import CountryIndex
from data.readers.findings import Findings, listed
from data.readers.sheets import Sheet
from data.readers.text import quoted, squashed, unaccented, words
from data.readers.values import Options
from data.readers.vocabulary import REGION_WORDS
from data.readers.wording.headings import role, terms_in
from data.readers.wording.labels import CASES, NOT_COUNTS, POPULATION, Label, describe
from data.readers.wording.periods import SEVERAL_YEARS
from data.readers.wording.terms import ASIDE, DISTRICT, ISSUER, NATION, PERIODIC, PRINTING

_EVERYWHERE = re.compile(r"\b(total|all|national|tous|todos|все|china|chine|китаи\w*)\b")
_FILTER = re.compile(r"([^:=]+)[:=] *(.*)")
_NAME = r"[A-ZÀ-Þ][\w'.-]+(?: [A-ZÀ-Þ][\w'.-]+){0,2}"
_PAIR = re.compile(rf"([^,;:\t]+)[,;:\t] *((?:\d+ )?{_NAME})[,;\t]*")
_KIND_AND_NAME = re.compile(
    rf"(?P<first>{_NAME}) (?i:state|region|governorate|prefecture|hospital)\b(?! [Oo]f)"
    r"|^(?i:state|city|r[eé]gi[oó]n|região|estado|d[eé]parte?a?mento?|pr[eé]fecture|wilaya) "
    rf"(?:of |d[eoua]l? |d')(?P<last>{_NAME})"
)
_NO_NAME = re.compile(
    r"\b(by|per|and|each|every|member|who|health|\w+can|european|asian?|pacific|mediterranean)\b"
)
_NUMBERED_PLACE = re.compile(r"(?!(19|20)\d\d )\d{4,7} [^\W\d]")


@dataclass
class Title:
    lines: list[str] = field(default_factory=list)
    """Those that may speak of the table, rather than of who printed it and when."""
    label: Label = field(default_factory=Label)
    measures: dict[str, str] = field(default_factory=dict)
    """Each measure named, and the word for it."""
    years: set[int] = field(default_factory=set)
    footnotes: list[str] = field(default_factory=list)
    within: str = ""
    """The one place to which a line such as "Municipality: X" confines the table."""
    guessed: bool = False
    """Whether the year is from a sheet's name in unknown words, which may date the form."""

    @classmethod
    def of(
        cls,
        lines: Iterable[str],
        footnotes: Iterable[str] = (),
        name: str = "",
        private: bool = False,
    ) -> "Title":
        """Nothing is quoted from the lines above a `private` table, which may be rows of it."""
        title = cls(footnotes=list(footnotes))
        for line in lines:
            title._read(line)
        if (named := describe(name)).unread:  # "Deaths 2023 v2"
            measure = named.measure if named.measure in ("deaths", "rate", POPULATION) else ""
            when = describe(name, prose=True)
            dated = len(named.unread) == 1 and not PRINTING.search(unaccented(name))  # "Tahun 2021"
            year = max(when.year, 0) if dated and not title.years else 0
            title.guessed = bool(year)
            named = Label(
                measure, year=year, months=when.months, scale=named.scale, word=named.word
            )
        title._add(named)
        for line in title.footnotes:  # they qualify the figures, but do not say what was counted
            label = describe(line, prose=True)
            months = frozenset() if PRINTING.search(unaccented(line)) else label.months
            title._add(Label(months=months, scale=label.scale))
            if not private and _PAIR.fullmatch(line) and _filters_by_place(line):
                title._confine(line)
        if private and title.label.area:
            title.label = title.label._replace(area=("…",))
            title.within = title.within and "…"
        return title

    def _read(self, line: str) -> None:
        line = line[:1000]
        text, label = unaccented(line), describe(line, prose=True)
        if printing := PRINTING.search(text):
            line, scale = text[: printing.start()], label.scale
            label = describe(line, prose=True)._replace(scale=scale)
        if ISSUER.search(text):  # "Ministry of Health and Population", "TB and HIV programme"
            clauses = re.split(r"[,.:;(]| - ", unaccented(line))
            rest = describe(", ".join(c for c in clauses if not ISSUER.search(c)), prose=True)
            if label.measure in (POPULATION, "subset"):
                label = label._replace(measure=rest.measure, word=rest.word)
            if " - " in line and _filters_by_place(last := line.rpartition(" - ")[2]):
                self._confine(last)
        elif _filters_by_place(line) or _names_one_place(line):
            self._confine(line)
        elif DISTRICT.search(text) and len(label.unread) > 1 and not _EVERYWHERE.search(text):
            label = label._replace(area=(quoted(line),))
        self.lines.append(line)
        self._add(label)

    def _confine(self, line: str) -> None:
        self.within = quoted(line)
        self._add(Label(area=(self.within,)))

    def _add(self, label: Label) -> None:
        if label.measure:
            self.measures.setdefault(label.measure, label.word)
        if label.year:
            self.years.add(label.year)
        age = label.age if label.age[:1].isdigit() else ""
        self.label = self.label.over(label._replace(measure="", year=0, vague="", age=age))

    def take_sex(self, sheet: Sheet, findings: Findings) -> None:
        """For a table that names no sex: the one that was chosen, or else its file's name."""
        if chosen := sheet.reading.sex:
            if self.label.sex not in ("", chosen):
                raise UserError(
                    Message(
                        "{file}: the title names another sex than the one chosen. Check both.",
                        file=sheet.label,
                    )
                )
            self.label = self.label._replace(sex=chosen)
        elif not self.label.sex:
            file = sheet.label.values["file"] if isinstance(sheet.label, Message) else sheet.label
            name = sheet.reading.said(str(file).rpartition("/")[2])
            if (sex := (named := describe(name, prose=True)).sex) in ("m", "f"):
                # A name that is trusted for the sex is trusted for the rest: Deaths_Male_2021.
                year = 0 if self.years else named.year
                self._add(
                    Label(named.measure, sex, year=year, months=named.months, word=named.word)
                )
                if named.measure in NOT_COUNTS:
                    raise UserError(
                        Message(
                            '{file}: its name mentions "{word}". If it holds all new and relapse '
                            "cases, rename it, or choose its sex (--sex m or --sex f).",
                            file=sheet.label,
                            word=quoted(named.word),
                        )
                    )
                findings.notes.append(
                    Message(
                        "{file} names no sex, so it was taken from the file's name: {sex}.",
                        file=sheet.label,
                        sex=Message("males") if sex == "m" else Message("females"),
                    )
                )

    @property
    def measure(self) -> str:
        return next((name for name in (CASES, POPULATION) if name in self.measures), "")

    def check_measure(self, file: Value, explained: Iterable[str] = ()) -> None:
        """Any but cases or population is refused, unless the table sets it apart."""
        for measure in (name for name in NOT_COUNTS if name in self.measures):
            people = POPULATION in self.measures and CASES not in self.measures
            if measure not in explained and not (people and measure == "estimate"):
                raise UserError(
                    Message(
                        '{file}: the title mentions "{word}", but only notified cases and '
                        "population are read from such a table. If it holds all new and relapse "
                        "cases, take that word out of the title.",
                        file=file,
                        word=quoted(self.measures[measure]),
                    )
                )

    def notes(self, file: Value, countries: CountryIndex) -> list[Message]:
        """Names the lines with words that were not understood."""
        doubtful = []
        for line in (*self.lines, *self.footnotes):
            label = describe(line, prose=True)
            named = len(label.unread) < 8 and any(_countries_in(line, countries))
            explains = label.vague or label.measure in NOT_COUNTS or ASIDE.search(unaccented(line))
            if label.unread and not (named or explains):
                doubtful.append(f'"{quoted(line)}"')
        note = Message(
            "{file}: other words in these titles or remarks were taken not to change the "
            "figures: {lines}.",
            file=file,
            lines=listed(doubtful),
        )
        return [note] if doubtful else []

    def warn_of_filters(self, file: Value, findings: Findings, countries: CountryIndex) -> None:
        """A line such as "Kabupaten: Bogor" may confine the table to a place, in any language."""
        for line in self.lines:
            if (found := _FILTER.fullmatch(line)) and not any(_countries_in(line, countries)):
                kind, name = map(describe, found.groups())
                unknown = all(0 < len(x.unread) < 4 for x in (kind, name))
                known = name.says_something or set(terms_in(found[1])) - {"", "area"}
                if unknown and not (self.within or known or re.search("[0-9]", found[1])):
                    findings.warn(may_be_one_place(file, quoted(line)))

    def warn_if_periodic(self, file: Value, findings: Findings) -> None:
        if any(PERIODIC.search(unaccented(line)) for line in self.lines):
            findings.warn(
                Message(
                    "{file}: the title speaks of a quarterly or monthly report. Check that the "
                    "figures are for the whole year.",
                    file=file,
                )
            )

    def settle_year(self, file: Value, options: Options, findings: Findings) -> int:
        """As `year`, but a guess gives way to the chosen year, and is warned of."""
        if not self.guessed:
            return self.year(file, options, findings.notes)
        named = max(self.years)
        year = options.year or min(named, options.usual_year or named)
        if named != (options.year or options.usual_year):
            findings.warn(
                Message(
                    "{file}: the sheet's name has the year {named}, and its figures were read "
                    "as those of {year}. If that is wrong, add a column headed Year.",
                    file=file,
                    named=named,
                    year=year,
                )
            )
        return year

    def year(self, file: Value, options: Options, notes: list[Message]) -> int:
        """The year of figures that name none; 0 if nothing settles it."""
        years = self.years
        if options.year:
            if years and options.year not in years and SEVERAL_YEARS not in years:
                clash = Message(
                    "{file}: the title names {named}, but the year chosen is {year}. Check both.",
                    file=file,
                    named=max(years),
                    year=options.year,
                )
                if max(years) < options.year:
                    raise UserError(clash)
                notes.append(clash)
            return options.year
        if not years or (len(years) > 1 and options.usual_year in years):
            return options.usual_year or 0
        # A year after the round's is more often that of the report than of its figures.
        if len(years) == 1 and 0 < max(years) <= (options.usual_year or max(years)):
            return max(years)
        raise UserError(
            Message(
                "{file}: the title names several years, or one after the round's. If the table "
                "is for one calendar year, add a column headed Year, or choose the year (--year).",
                file=file,
            )
        )

    def country(self, file: Value, options: Options) -> str:
        """The country of figures that name none; "" if nothing settles it."""
        chosen = options.countries.code(options.country) if options.country else ""
        named = {code for line in self.lines for code in _countries_in(line, options.countries)}
        if chosen and named and chosen not in named:
            raise UserError(
                Message(
                    "{file}: the title names {named}, but the country chosen is {country}. Check "
                    "both, or add a column headed Country.",
                    file=file,
                    named=tuple(sorted(named)),
                    country=chosen,
                )
            )
        return chosen or (named.pop() if len(named) == 1 else "")


def may_be_one_place(file: Value, text: str) -> Message:
    return Message(
        '{file}: "{text}" was not understood. Check that the figures are for the whole country, '
        "and not for one place or group.",
        file=file,
        text=text,
    )


def _names_one_place(line: str) -> bool:
    """As in "Kano State" or "Région de Thiès"."""
    if not (found := _KIND_AND_NAME.search(line)):
        return False
    text, name = unaccented(line), found["first"] or found["last"]
    if _NO_NAME.search(unaccented(found[0])) or _EVERYWHERE.search(text):
        return False
    return bool(describe(name).unread) and not any(_countries_in(name, CountryIndex()))


def _filters_by_place(line: str) -> bool:
    """As a query tool prints its filters. The place may also be a country, or WHO's region."""
    found = _FILTER.fullmatch(line)
    if not found and not ((found := _PAIR.fullmatch(line)) and role(found[1]) == "area"):
        return False
    kind, place = found.groups()
    of_places = terms_in(kind)[:1] in (("area",), ("unit_of_place",))
    numbered = _NUMBERED_PLACE.match(place) and set(terms_in(kind)) <= {"", "area"}
    if len(words(kind)) > 6 or not (of_places or numbered):
        return False
    label, text = describe(place), unaccented(place)
    if not (label.unread or re.search("[0-9]{5}", text)) or label.measure or "tb" in words(place):
        return False
    whole = _EVERYWHERE.search(text) or NATION.search(text) or label.total
    return not (whole or CountryIndex().find(place) or squashed(place) in REGION_WORDS)


def _countries_in(line: str, countries: CountryIndex) -> Iterable[str]:
    parts, start = words(line)[:60], 0
    while start < len(parts):
        for end in range(min(start + 7, len(parts)), start, -1):
            if code := countries.named(" ".join(parts[start:end])):
                yield code
                break
        start = end
