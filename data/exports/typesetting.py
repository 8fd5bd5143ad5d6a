"""From values to a PDF, by Typst. Values go in as JSON, so no text is ever read as markup."""

import json
from functools import cache
from math import isnan
from pathlib import Path
from typing import Any, Final

import typst

from core.messages import Language
from core.uncertainty import Row
from data.exports.pyramid import legend

_TEMPLATES: Final = Path(__file__).with_name("typst")
_SMALLEST_SHOWN: Final = 0.1


def typeset(template: str, language: Language, values: dict[str, Any]) -> bytes:
    """Any `Message` among the values is said in `language`."""
    values = values | {"language": language.code, "legend": legend(language)}
    text = json.dumps(values, default=language.say, allow_nan=False)
    compiler = typst.Compiler(
        _TEMPLATES / f"{template}.typ", _TEMPLATES, _fonts(), sys_inputs={"values": text}
    )
    pdf = compiler.compile(format="pdf")
    assert isinstance(pdf, bytes)
    return pdf


def figure(row: Row, language: Language) -> tuple[str, str]:
    """An estimate and its interval, rounded as on the screen."""
    best, lo, hi = (_people(value, language) for value in (row.best, row.lo, row.hi))
    return best, "" if isnan(row.lo) or isnan(row.hi) else f"({lo}–{hi})"


def _people(value: float, language: Language) -> str:
    """Small countries have thousandths of a death in a cell, which nobody needs to read."""
    if 0 < value < _SMALLEST_SHOWN:
        return f"<{language.count(_SMALLEST_SHOWN)}"
    return language.count(value)


@cache
def _fonts() -> typst.Fonts:
    """Typst's own cover Latin and Cyrillic. The machine's serve only for other scripts."""
    return typst.Fonts()
