"""Which years and bands moved a modelled split away from its start."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from core.cells import SEXES, Floats, shares_of
from core.inputs import Country
from core.messages import Message
from core.regions import Regions
from core.streams import stream
from core.who2025.density import SMOOTHNESS
from core.who2025.incidence import density_of, fitted_years
from core.who2025.posterior import fit
from core.who2025.prior import source_of


@dataclass(frozen=True)
class Push:
    year: int
    age: str
    sex: str
    share: float
    """Of all that pushes on the round's year."""
    detection: float
    """Notified ÷ what the starting split would give the band in that year."""
    notified: float = nan
    expected: float = nan
    """The two counts behind `detection`."""


@dataclass(frozen=True, eq=False)
class Influence:
    source: Message
    start: Floats
    """Shape (10, 2): the shares that the model starts from."""
    result: Floats
    years: range
    pushes: tuple[Push, ...]
    """The strongest first."""


def influence_on(regions: Regions, country: Country, seed: int) -> Influence | None:
    if country.earlier_cases is None:
        return None
    density, years = density_of(regions, country), fitted_years(country, regions.round.year)
    shares = fit(density, stream(seed, country.iso3, "fit")).shares
    start = shares_of(density.prior_best)

    # A push on one year reaches the last through the smoothness, and fades as the prior pulls back.
    steps = np.diff(np.eye(len(years)), axis=0)
    precision = (
        steps.T @ steps * 2 / SMOOTHNESS + np.eye(len(years)) / np.median(density.prior_sd) ** 2
    )
    reach = np.linalg.inv(precision)[-1]

    found = []
    for t, (reported, force) in enumerate(
        zip(density.reported, density.pressure(shares), strict=True)
    ):
        if reported is not None and force is not None:
            expected = density.incidence[t] * reported.membership @ start
            for (i, j), size in np.ndenumerate(force):
                counts = float(reported.counts[i, j]), float(expected[i, j])
                band = years[t], reported.ages[i], SEXES[j]
                found.append(Push(*band, size * reach[t], counts[0] / (counts[1] + 1), *counts))
    whole = sum(push.share for push in found) or 1.0
    found.sort(key=lambda push: -push.share)
    pushes = tuple(replace(push, share=float(push.share / whole)) for push in found)
    return Influence(source_of(country.earlier_cases), start, shares[-1], years, pushes)
