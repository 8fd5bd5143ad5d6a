"""A pyramid as numbers and labels, for typst/common.typ to draw."""

from math import floor, log10
from typing import Any, Final

import numpy as np

from core.cells import AGES, FEMALE, MALE, Cells, age_label, undershoot
from core.messages import Language
from core.plausibility import LEAST_PEOPLE
from core.uncertainty import Row, grid

_ROUND_STEPS: Final = (1, 2, 2.5, 5, 10)


def pyramid(rows: list[Row], notified: Cells, language: Language, ticks: int) -> dict[str, Any]:
    """Lengths are fractions of the half axis, which has at most `ticks` steps. Youngest first."""
    best, lo, hi = (grid(rows, column) for column in ("best", "lo", "hi"))
    values = np.stack([notified, best, lo, hi], axis=-1)
    reach = 1.05 * max(float(np.nanmax(values)), 1.0)
    step = _step(reach / (ticks + 0.5))
    lengths = np.where(np.isnan(values), np.array(None), (values / reach).round(4)).tolist()
    short = (undershoot(best, notified) >= LEAST_PEOPLE).tolist()

    def side(sex: int) -> list[dict[str, Any]]:
        names = ("notified", "best", "lo", "hi")
        return [
            dict(zip(names, lengths[age][sex], strict=True)) | {"short": short[age][sex]}
            for age in range(len(AGES))
        ]

    return {
        "ages": [age_label(age) for age in AGES],
        "ticks": [
            (i * step / reach, language.exact(i * step)) for i in range(int(reach / step) + 1)
        ],
        "left": side(FEMALE),
        "right": side(MALE),
    }


def legend(language: Language) -> dict[str, str]:
    return {
        "females": language.text("Females"),
        "males": language.text("Males"),
        "notified": language.text("Notified"),
        "incidence": language.text("Estimated incidence"),
        "interval": language.text("95% interval"),
        "short": language.text("Incidence below notifications"),
        "unknown": language.text("Notifications unknown"),
    }


def _step(least: float) -> float:
    """The smallest round number of whole people that is at least this large."""
    power = 10.0 ** floor(log10(max(least, 1)))
    return next(s * power for s in _ROUND_STEPS if s * power >= least and s * power % 1 == 0)
