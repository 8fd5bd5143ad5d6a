"""What lies behind a Method 2 result, for people who ask why."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from core.cells import Cells
from core.estimate import Estimate
from core.evidence.as_prior import as_prior
from core.inputs import Country
from core.priors.child_sex import BoysFit
from core.priors.hierarchy import RegionFit
from core.priors.prior import Prior, build_prior
from core.regions import Regions


@dataclass(frozen=True, eq=False)
class Diagnosis:
    prior: Prior
    mean: Cells
    """The prior's mean cases, and below its 95% range."""
    lo: Cells
    hi: Cells
    surveys: RegionFit | None
    boys: tuple[BoysFit, ...]

    def limited_to(self, visible: Callable[[str], bool]) -> "Diagnosis":
        """With regional results, but no figure of a country that is not `visible`."""
        surveys = self.surveys and replace(
            self.surveys,
            patterns=tuple(pattern for pattern in self.surveys.patterns if visible(pattern.iso3)),
            surveyed={iso3: fit for iso3, fit in self.surveys.surveyed.items() if visible(iso3)},
        )
        boys = tuple(
            replace(fit, studies=tuple(study for study in fit.studies if visible(study.iso3)))
            for fit in self.boys
        )
        return replace(self, surveys=surveys, boys=boys)


def diagnose(regions: Regions, country: Country, estimate: Estimate) -> Diagnosis | None:
    """None where no prior was sampled."""
    if estimate.incidence.sampled is None:
        return None
    informed, _ = as_prior(regions, country)
    prior = build_prior(regions, informed, estimate.year, estimate.incidence.notified)
    cases = prior.draws(4096) * estimate.cells().sum()
    lo, hi = np.quantile(cases, [0.025, 0.975], axis=-1)
    return Diagnosis(prior, cases.mean(axis=-1), lo, hi, regions.survey_fit(country), regions.boys)
