"""The four languages: gettext catalogues, and each one's way of writing numbers."""

import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Final

from babel import Locale
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol

from core.messages import ENGLISH, Language, Message, UserError

LANGUAGE_NAMES: Final = {"en": "English", "fr": "Français", "es": "Español", "ru": "Русский"}
TRANSLATED: Final = tuple(code for code in LANGUAGE_NAMES if code != ENGLISH.code)
_FLAG: Final = re.compile(r"\s\((?:--[a-z][^()]*|\{flag\}|\{other_flag\})\)")


@cache
def language(code: str) -> Language:
    if code not in LANGUAGE_NAMES:
        codes = tuple(LANGUAGE_NAMES)
        raise UserError(
            Message('There is no language "{code}". Use {codes}.', code=code, codes=codes)
        )
    if code == ENGLISH.code:
        return ENGLISH
    # Reading the .po file itself leaves no compiled copy to fall out of date.
    with files("dashboard").joinpath("locales", f"{code}.po").open("rb") as file:
        texts = {entry.id: str(entry.string) for entry in read_po(file) if entry.string}
    return Language(
        code,
        gettext=lambda text: texts.get(text, text),
        decimal_mark=get_decimal_symbol(code),
        percent_sign=Locale(code).percent_formats[None].suffix[0],
    )


@cache
def in_browser(code: str) -> Language:
    """Without the hints that messages give to the command line, such as " (--drafts)"."""
    whole = language(code)
    return replace(whole, gettext=lambda text: _FLAG.sub("", whole.gettext(text)))
