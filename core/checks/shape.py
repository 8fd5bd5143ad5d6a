"""Signs that a split which was made elsewhere comes from a failed fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import (
    AGES,
    FEMALE,
    FINE_BANDS,
    MALE,
    Floats,
    age_label,
    distance,
    finer,
    in_usual_bands,
    ratio,
)
from core.checks.kinds import Concern, Kind, sentences
from core.fine_ages import reported_younger_half
from core.incidence import Incidence
from core.inputs import Country
from core.messages import Message
from core.notifications import TOTAL_COLUMN, reported_cells
from core.parameters import BLANK_IS_ZERO_BELOW

_ZIGZAG: Final = 0.75
_FOLLOWS: Final = 0.03
_ERRORS_ALLOWED: Final = 1.5
_ADULT_BANDS: Final = {AGES: 6, FINE_BANDS: 7}
_SECOND_DIFFERENCE: Final = np.array([1, -2, 1])


@dataclass(frozen=True)
class Sign:
    size: float
    """As a multiple of the least that is worth a warning."""
    message: Message


def odd_sex_ratios(country: Country, year: int, split: Floats) -> Sign:
    """The sharpest zigzag of the log sex ratio over adults' ages, or its size in children.

    Each is net of the notifications' own, and of counting noise. The split has 8 or 10 bands.
    """
    year = year - 1 if follows_the_year_before(country, year, split) else year
    views = {AGES: in_usual_bands(split)} | ({FINE_BANDS: split} if len(split) > len(AGES) else {})
    signs = (_worst(country, year, ages, cells) for ages, cells in views.items())
    return max(signs, key=lambda sign: sign.size)


def follows_the_year_before(country: Country, year: int, split: Floats) -> bool:
    """As a split does that was made before the year's notifications came in."""
    before, now = (reported_cells(country.notifications.get(y, {})) for y in (year - 1, year))
    if not (before.sum() > 0 and now.sum() > 0):
        return False
    gaps = [distance(in_usual_bands(split), counts) for counts in (before, now)]
    return gaps[0] < min(_FOLLOWS, gaps[1] / 2)


def of_the_prior(country: Country, incidence: Incidence) -> Iterator[Concern]:
    earlier = country.earlier_cases
    if earlier is None or incidence.fitted is None or incidence.method != 2:
        return
    if (sign := odd_sex_ratios(country, earlier.year, earlier.best)).size >= 1:
        text = Message(
            "The model starts from the split of {year}, which looks like a failed fit.",
            year=earlier.year,
        )
        yield Concern(Kind.FAILED_PRIOR, sentences(text, sign.message))


def _worst(country: Country, year: int, ages: tuple[str, ...], split: Floats) -> Sign:
    children = len(ages) - _ADULT_BANDS[ages]
    odd, own = (_oddness(c, children) for c in (split, _notified(country, year, len(ages))))
    variances = (1 / (split + 0.5)).sum(axis=1)
    spread = np.convolve(variances[children:], _SECOND_DIFFERENCE**2, "valid")
    noise = np.sqrt(np.concatenate([variances[:children], spread]))
    # A bend in the notifications excuses only one in the same direction.
    excess = np.abs(odd) - np.maximum(np.sign(odd) * own, 0) - _ERRORS_ALLOWED * noise
    at = int(excess.argmax())
    bands = slice(at, at + (1 if at < children else 3))
    ratios = tuple(
        Message("{ratio:ratio} at {age}", ratio=float(value), age=age_label(age))
        for value, age in zip(ratio(*split[bands].T), ages[bands], strict=True)
    )
    if at < children:
        text = Message("Boys per girl are {ratios}, unlike the notifications.", ratios=ratios)
    else:
        text = Message("Men per woman zigzag, unlike the notifications: {ratios}.", ratios=ratios)
    return Sign(float(excess[at]) / _ZIGZAG, text)


def _oddness(cases: Floats, children: int) -> Floats:
    logs = np.log((cases[:, MALE] + 0.5) / (cases[:, FEMALE] + 0.5))
    bends = np.convolve(logs[children:], _SECOND_DIFFERENCE, "valid")
    return np.concatenate([logs[:children], bends])


def _notified(country: Country, year: int, bands: int) -> Floats:
    """The year's complete counts, else the nearest: a split follows those in their absence."""
    for known in sorted(country.notifications, key=lambda y: (y > year, abs(y - year))):
        report = country.notifications[known]
        cells = reported_cells(report)
        if report.get(TOTAL_COLUMN, np.nansum(cells)) < BLANK_IS_ZERO_BELOW:
            cells = np.nan_to_num(cells)
        if cells.sum() > 0:
            halves = np.nan_to_num(reported_younger_half(report), nan=0.5)
            return cells if bands == len(AGES) else finer(cells, halves)
    return np.zeros((bands, 2))
