"""Countries by ISO code, or by name in English, French, Spanish, Russian or Portuguese."""

import gettext
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import cache, cached_property

import pandas as pd

from core.messages import Message, UserError
from data.readers.text import Cell, as_written, has_lost_letters, quoted, squashed, words
from data.readers.vocabulary import READ_LANGUAGES

_USER_ASSIGNED = re.compile("X[A-Z]{2}")
_SMALL_WORDS = re.compile("the|of|and|l|la|le|les|d|de|du|des|et|el|los|las|del|y|и")
_NAMES_IN_OLDER_FILES = {
    "ANT": ("Netherlands Antilles",),
    "BES": ("Bonaire, Saint Eustatius and Saba",),
    "CIV": ("Ivory Coast",),
    "COD": ("DR Congo", "DRC", "RD Congo", "RDC", "Democratic Republic of the Congo"),
    "GBR": ("UK",),
    "HKG": ("China, Hong Kong SAR", "Hong Kong SAR"),
    "LAO": ("Lao PDR",),
    "MAC": ("China, Macao SAR", "Macao SAR"),
    "MKD": ("The former Yugoslav Republic of Macedonia",),
    "NLD": ("Netherlands (Kingdom of the)",),
    "PSE": ("West Bank and Gaza Strip", "occupied Palestinian territory, including east Jerusalem"),
    "SCG": ("Serbia & Montenegro",),
    "SWZ": ("Swaziland",),
    "TUR": ("Turkey",),
    "VIR": ("US Virgin Islands",),
    "WLF": ("Wallis and Futuna Islands",),
}


class CountryIndex:
    """ISO's countries, and ahead of them those of a round's `countries` table."""

    def __init__(self, countries: pd.DataFrame | None = None) -> None:
        self._table = pd.DataFrame({"iso3": []}) if countries is None else countries
        self._codes = set(self._table["iso3"])
        self._suggestions_left = 30  # each is slow, and a file of districts would need thousands

    def extended(self, countries: pd.DataFrame) -> "CountryIndex":
        return CountryIndex(pd.concat([self._table, countries]).astype(object).fillna(""))

    def code(self, cell: Cell) -> str:
        """The three-letter code. `NA` is Namibia."""
        if cell in self._codes:
            return str(cell)
        code = squashed(cell).upper()
        if code in self._codes:
            return code
        name = _name_key(cell)
        found = self._own_names.get(name)
        if not found and _USER_ASSIGNED.fullmatch(code):
            return code
        if not found and code in _iso_codes() and "/" not in str(cell):  # N/A is not Namibia
            return _iso_codes()[code]
        found = found or _iso_names().get(name)
        if not found:
            raise UserError(self._unknown(cell))
        if len(found) > 1:
            raise UserError(
                Message(
                    '"{value}" could be any of {codes}. Use the three-letter code.',
                    value=quoted(cell),
                    codes=tuple(sorted(found)),
                )
            )
        return next(iter(found))

    def named(self, name: Cell) -> str:
        """The code of the one country with this name; else ""."""
        key = _name_key(name)
        found = self._own_names.get(key) or _iso_names().get(key) or ()
        return next(iter(found)) if len(found) == 1 else ""

    def find(self, cell: Cell) -> str:
        """By name or three-letter code, for a cell that may as well hold a district; else ""."""
        code = as_written(cell)
        known = code in self._codes or _USER_ASSIGNED.fullmatch(code) or code in _iso_codes()
        return code if known and len(code) == 3 else self.named(cell)

    def name_of(self, code: str, column: str) -> str:
        """The name that the round has in one of its columns of names; else ""."""
        rows = self._table.reindex(columns=["iso3", column]).dropna()
        return str(next(iter(rows.loc[rows["iso3"] == code, column]), ""))

    @cached_property
    def _own_names(self) -> Mapping[str, set[str]]:
        columns = [column for column in self._table.columns if column.startswith("name")]
        return _by_name(
            pair
            for column in columns
            for pair in zip(self._table["iso3"], self._table[column], strict=True)
        )

    def _unknown(self, cell: Cell) -> Message:
        if has_lost_letters(cell):
            return Message(
                '"{value}" has lost its letters. Save the file again as CSV UTF-8, or write the '
                "three-letter code.",
                value=quoted(cell),
            )
        self._suggestions_left -= 1
        names = {**_iso_names(), **self._own_names} if self._suggestions_left >= 0 else {}
        if close := get_close_matches(_name_key(quoted(cell)), names, n=1, cutoff=0.8):
            return Message(
                '"{value}" is not a known country. If you mean {code}, write that code.',
                value=quoted(cell),
                code=min(names[close[0]]),
            )
        return Message(
            '"{value}" is not a known country. Use its three-letter ISO code.', value=quoted(cell)
        )


def _name_key(name: Cell) -> str:
    """The same for "Korea, Republic of" and "the Republic of Korea"."""
    kept = (word for word in words(name) if not _SMALL_WORDS.fullmatch(word))
    return " ".join(sorted("saint" if word == "st" else word for word in kept))


def _by_name(pairs: Iterable[tuple[str, str]]) -> Mapping[str, set[str]]:
    codes = defaultdict(set)
    for code, name in pairs:
        if key := _name_key(name):
            codes[key].add(code)
    return dict(codes)


@cache
def _iso_codes() -> dict[str, str]:
    import pycountry

    codes = {former.alpha_3: former.alpha_3 for former in pycountry.historic_countries}
    for country in pycountry.countries:
        codes[country.alpha_2] = codes[country.alpha_3] = country.alpha_3
    return codes | {"AN": "ANT", "CS": "SCG"}


@cache
def _iso_names() -> Mapping[str, set[str]]:
    older = ((code, name) for code, names in _NAMES_IN_OLDER_FILES.items() for name in names)
    return _by_name((*older, *_translated_names()))


def _translated_names() -> Iterator[tuple[str, str]]:
    import pycountry
    from babel import Locale

    for language in READ_LANGUAGES:
        iso = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
        everyday = Locale(language).territories
        for country in pycountry.countries:
            yield country.alpha_3, everyday.get(country.alpha_2, "")
            for field in ("name", "official_name", "common_name"):
                if name := dict(country).get(field):
                    yield country.alpha_3, iso.gettext(name)
