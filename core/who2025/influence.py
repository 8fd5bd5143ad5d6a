"""Which years and bands moved a modelled split away from last year's."""

from dataclasses import dataclass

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
            detection = reported.counts / (density.incidence[t] * reported.membership @ start + 1)
            found += [
                (float(size * reach[t]), years[t], reported.ages[i], SEXES[j], detection[i, j])
                for (i, j), size in np.ndenumerate(force)
            ]
    whole = sum(size for size, *_ in found) or 1.0
    pushes = tuple(
        Push(year, age, sex, size / whole, float(detection))
        for size, year, age, sex, detection in sorted(found, reverse=True)
    )
    return Influence(source_of(country.earlier_cases), start, shares[-1], years, pushes)
