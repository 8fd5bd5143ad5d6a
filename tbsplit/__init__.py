"""Split tuberculosis incidence and deaths by age and sex.

>>> import tbsplit
>>> practice = tbsplit.load_round("practice")
>>> result = tbsplit.estimate_country(practice, "XEA", method3="notifications")
>>> result.incidence.method
3
>>> list(tbsplit.to_frame(result).columns)
['iso3', 'year', 'measure', 'age_group', 'sex', 'best', 'lo', 'hi', 'sd']
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cache, lru_cache
from math import nan
from pathlib import Path
from typing import Literal, TypeAlias, TypeVar
from weakref import WeakKeyDictionary

import pandas as pd
import plotly.graph_objects as go

from core import __version__
from core.batch import estimate_all
from core.estimate import Estimate, Measure
from core.evidence.given import Priors, unused, with_evidence
from core.inputs import Moments, Round
from core.messages import Message, UserError
from core.regions import Regions
from core.settings import Approach, Fatality, IntervalRule, Method3Rule, Sampler, Settings
from core.streams import DEFAULT_SEED
from dashboard import i18n
from dashboard.charts.pyramid import Pyramid, pyramid_chart
from data.readers.priors import read_priors
from data.results import estimates_frame
from data.round_inputs import round_inputs
from data.rounds import open_round

__all__ = [
    "Estimate",
    "Round",
    "UserError",
    "__version__",
    "estimate_country",
    "estimate_round",
    "load_round",
    "pyramid",
    "to_frame",
]

_Choice = TypeVar("_Choice", bound=StrEnum)
_Priors: TypeAlias = str | Path | Mapping[str, Mapping[str, tuple[float, float | None]]]
_regions = lru_cache(maxsize=4)(Regions)
_simulators: WeakKeyDictionary[Estimate, Callable[[str], dict[int, Estimate]]] = WeakKeyDictionary()


def load_round(source: str | Path) -> Round:
    """Read and check a round folder, or make the built-in round for "practice"."""
    return round_inputs(open_round(source))


def estimate_country(
    round_: Round,
    iso3: str,
    *,
    year: int | None = None,
    method3: str | None = None,
    seed: int = DEFAULT_SEED,
    sampler: str = "adaptive",
    approach: str = "dodd2021",
    intervals: str | None = None,
    fatality: str = "flat",
    priors: _Priors | None = None,
) -> Estimate:
    """One country, exactly as in a whole round. `method3` names a rule, to flag the country."""
    (estimate,) = estimate_round(
        round_,
        countries=[iso3],
        year=year,
        method3=[iso3] if method3 else [],
        method3_rule=method3 or "notifications",
        seed=seed,
        sampler=sampler,
        approach=approach,
        intervals=intervals,
        fatality=fatality,
        priors=priors,
    )
    return estimate


def estimate_round(
    round_: Round,
    *,
    countries: Collection[str] = (),
    year: int | Literal["all"] | None = None,
    method3: Collection[str] = (),
    method3_rule: str = "notifications",
    seed: int = DEFAULT_SEED,
    sampler: str = "adaptive",
    approach: str = "dodd2021",
    intervals: str | None = None,
    fatality: str = "flat",
    priors: _Priors | None = None,
) -> list[Estimate]:
    """Every country, or those named. The arguments are those of `tbsplit run`.

    `priors` is a priors file, or its rows as `{"KEN": {"child_share": (mean, sd)}}`.
    Each measure's cells add up to its national total, and their variances to its variance.
    """
    settings = Settings.chosen(
        _one_of(Approach, approach),
        _one_of(IntervalRule, intervals) if intervals else None,
        _one_of(Fatality, fatality),
        seed,
        _one_of(Sampler, sampler),
    )
    given = _read(round_, priors) if priors else {}
    regions = Regions(with_evidence(round_, given)) if given else _regions(round_)
    flagged, rule = _codes(method3), _one_of(Method3Rule, method3_rule)
    estimates = estimate_all(regions, settings, _codes(countries), year, flagged, rule)
    if given:
        of_the_file = regions.round.notes[len(round_.notes) :]
        estimates = [
            replace(one, notes=(*one.notes, *_unused(given, one), *of_the_file))
            for one in estimates
        ]

    @cache
    def simulated(iso3: str) -> dict[int, Estimate]:
        again = replace(settings, intervals=IntervalRule.SIMULATED)
        return {one.year: one for one in estimate_all(regions, again, [iso3], year, flagged, rule)}

    _simulators.update(dict.fromkeys(estimates, simulated))
    return estimates


def to_frame(
    estimates: Estimate | Sequence[Estimate],
    *,
    intervals: str | None = None,
    fine_ages: bool = False,
) -> pd.DataFrame:
    """The rows of `estimates.csv`, unrounded. Without `intervals`, the rule that was run."""
    several = [estimates] if isinstance(estimates, Estimate) else estimates
    return estimates_frame([_under(one, intervals) for one in several], None, fine_ages)


def pyramid(
    estimate: Estimate,
    measure: str = "inc",
    *,
    intervals: str | None = None,
    language: str = "en",
) -> go.Figure:
    """The dashboard's pyramid, as a Plotly figure. An arrow ends an interval that is cut off."""
    chosen = _one_of(Measure, measure)
    if chosen not in estimate.splits:
        raise UserError(
            Message("{code} has no total for {measure}.", code=estimate.iso3, measure=measure)
        )
    estimate = _under(estimate, intervals)
    values = Pyramid.of(estimate, estimate.intervals, chosen)
    drawn = pyramid_chart(values, i18n.language(language), intervals=True).figure
    # Built anew with Plotly's checks on, so that `update_layout` and the like work as usual.
    traces = [trace.to_plotly_json() for trace in drawn.data]
    return go.Figure(traces, drawn.layout.to_plotly_json())


def _under(estimate: Estimate, intervals: str | None) -> Estimate:
    """Simulated bounds cost time, so they are made only now if the run did not ask for them."""
    rule = _one_of(IntervalRule, intervals) if intervals else estimate.intervals
    if rule is IntervalRule.SIMULATED is not estimate.intervals and estimate in _simulators:
        estimate = estimate.with_bounds_of(_simulators[estimate](estimate.iso3)[estimate.year])
    return replace(estimate, intervals=rule)


def _read(round_: Round, priors: _Priors) -> Priors:
    if isinstance(priors, str | Path):
        return read_priors(Path(priors))
    try:
        return {
            round_.country(iso3.upper()).iso3: {
                quantity: Moments(float(mean), nan if sd is None else float(sd))
                for quantity, (mean, sd) in own.items()
            }
            for iso3, own in priors.items()
        }
    except (AttributeError, TypeError, ValueError):
        text = Message("Give priors by country, then by quantity, each as a mean and an sd.")
        raise UserError(text) from None


def _unused(given: Priors, estimate: Estimate) -> list[Message]:
    incidence = estimate.incidence
    if incidence.approach is Approach.WHO_2025:  # whose own notes say so
        return []
    return list(unused(given, incidence.approach, {estimate.iso3: incidence.method}))


def _codes(codes: Collection[str]) -> list[str]:
    """A lone code is not three countries of one letter."""
    return [code.upper() for code in ([codes] if isinstance(codes, str) else codes)]


def _one_of(choices: type[_Choice], value: str) -> _Choice:
    try:
        return choices(value)
    except ValueError:
        names = tuple(choice.value for choice in choices)
        message = Message('"{value}" is not one of: {choices}.', value=value, choices=names)
        raise UserError(message) from None
