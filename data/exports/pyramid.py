"""A pyramid as numbers and labels, for typst/common.typ to draw."""

from math import floor, log10
from typing import Any, Final

import numpy as np

from core.cells import AGES, FEMALE, MALE, Cells, Floats, age_label, undershoot
from core.messages import Language
from core.plausibility import LEAST_PEOPLE
from core.uncertainty import Row, grid

_ROUND_STEPS: Final = (1, 2, 2.5, 5, 10)
# As multiples of the widest bar: where intervals are cut off, and where the axis ends.
_CUT, _REACH = 1.06, 1.14


def pyramid(rows: list[Row], notified: Cells, language: Language, ticks: int) -> dict[str, Any]:
    """Lengths are fractions of the half axis, which has at most `ticks` steps. Youngest first.

    The bars set the scale. Intervals can be many times as wide, so they are cut off.
    """
    best, lo, hi = (grid(rows, column) for column in ("best", "lo", "hi"))
    widest = float(np.nanmax([notified, best], initial=0)) or 1.0
    reach, end = _REACH * widest, _CUT * widest
    drawn = lengths(np.stack([notified, best, lo, np.minimum(hi, end)], axis=-1), reach)
    short, cut = (undershoot(best, notified) >= LEAST_PEOPLE).tolist(), (hi > end).tolist()

    def side(sex: int) -> list[dict[str, Any]]:
        names = ("notified", "best", "lo", "hi")
        return [
            dict(zip(names, drawn[age][sex], strict=True))
            | {"short": short[age][sex], "cut": cut[age][sex]}
            for age in range(len(AGES))
        ]

    return {
        "ages": [age_label(age) for age in AGES],
        "ticks": axis(reach, ticks, language),
        "left": side(FEMALE),
        "right": side(MALE),
    }


def lengths(values: Floats, reach: float) -> list[Any]:
    """As fractions of an axis, with None for what is unknown."""
    return list(np.where(np.isnan(values), np.array(None), (values / reach).round(4)).tolist())


def axis(reach: float, most: int, language: Language) -> list[tuple[float, str]]:
    """Round ticks from zero, each with its place on the axis."""
    step = _step(reach / (most + 0.5))
    return [(i * step / reach, language.exact(i * step)) for i in range(int(reach / step) + 1)]


def legend(language: Language) -> dict[str, str]:
    return {
        "females": language.text("Females"),
        "males": language.text("Males"),
        "notified": language.text("Notified"),
        "incidence": language.text("Estimated incidence"),
        "interval": language.text("95% interval"),
        "cut": language.text("Interval goes further"),
        "short": language.text("Incidence below notifications"),
        "unknown": language.text("Notifications unknown"),
    }


def _step(least: float) -> float:
    """The smallest round number of whole people that is at least this large."""
    power = 10.0 ** floor(log10(max(least, 1)))
    return next(s * power for s in _ROUND_STEPS if s * power >= least and s * power % 1 == 0)
