"""Estimates for many countries and years at once."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Literal

from core.estimate import Estimate, estimate_years, years_with_data
from core.inputs import Round
from core.messages import Message, UserError
from core.regions import Regions
from core.settings import Method3Rule, Settings


def estimate_all(
    regions: Regions,
    settings: Settings,
    countries: Collection[str] = (),
    year: int | Literal["all"] | None = None,
    method3: Collection[str] = (),
    rule: Method3Rule = Method3Rule.NOTIFICATIONS,
    progress: Callable[[int, int], None] | None = None,
) -> list[Estimate]:
    """All of the round's countries unless some are named, in the round's year unless another is."""
    round_ = regions.round
    flagged = {round_.country(iso3).iso3 for iso3 in method3}
    chosen = [round_.country(iso3) for iso3 in dict.fromkeys(countries or round_.countries)]
    if isinstance(year, int):
        _check_year(round_, year)
    estimates: list[Estimate] = []
    for done, country in enumerate(chosen):
        if progress:
            progress(done, len(chosen))
        years = years_with_data(round_, country) if year == "all" else [year or round_.year]
        if country.iso3 in flagged:
            country = replace(country, method3=rule.value)
        estimates += estimate_years(regions, country, settings, years)
    return estimates


def _check_year(round_: Round, year: int) -> None:
    years = {one for c in round_.countries.values() for one in years_with_data(round_, c)}
    if year not in years:
        raise UserError(
            Message(
                "Round {round} cannot be split for {year}. Choose a year from {first} to {last}.",
                round=round_.name,
                year=year,
                first=min(years),
                last=max(years),
            )
        )
