"""Another split to start from, where a reviewer doubts the latest."""

from dataclasses import replace
from enum import StrEnum
from typing import Final

import numpy as np

from core.incidence import split_cases
from core.inputs import Country, EarlierSplit
from core.messages import Message
from core.regions import Regions
from core.settings import Settings


class Restart(StrEnum):
    """These values are stored."""

    BEFORE = "before"
    PAPER = "paper"


RESTART_NAMES: Final = {
    Restart.BEFORE: Message("The split before the latest"),
    Restart.PAPER: Message("The paper's approach"),
}


def restarts_for(country: Country) -> list[Restart]:
    if country.earlier_cases is None:
        return []
    return list(Restart) if country.earlier_cases.before else [Restart.PAPER]


def with_chosen_start(regions: Regions, country: Country) -> Country:
    """The country with that split as its earlier one, and the choice spent."""
    latest = country.earlier_cases
    if not country.restart or latest is None:
        return country
    chosen = latest.before if country.restart == Restart.BEFORE else _by_paper(regions, country)
    if chosen is None:
        note = Message(
            "The chosen starting split cannot be had, so that of {year} is used.", year=latest.year
        )
        chosen = replace(latest, notes=(*latest.notes, note))
    elif chosen.by_paper:
        note = Message(
            "As a reviewer chose, the model starts from the paper's approach, not from the split "
            "of {year}.",
            year=latest.year,
        )
        chosen = replace(chosen, notes=(note,))
    else:
        note = Message(
            "As a reviewer chose, the model starts from the split of {used}, not that of {year}.",
            used=chosen.year,
            year=latest.year,
        )
        chosen = replace(chosen, notes=(note,))
    return replace(country, earlier_cases=chosen, restart="")


def _by_paper(regions: Regions, country: Country) -> EarlierSplit | None:
    """Last year's, with the widths of WHO's rule. Evidence stays out: it acts after the fit."""
    last = regions.round.year
    totals = ((y, country.totals_in(y).incidence) for y in (last - 1, last))
    if not (found := next(((y, total) for y, total in totals if total.best > 0), None)):
        return None
    year, total = found
    surveys = regions.round.countries.get(country.iso3, country).surveys
    plain = replace(country, surveys=surveys, survey_use="", supplied_prior={}, method3="")
    shares = split_cases(regions.with_surveys_of({}), plain, year, Settings()).fine_shares
    sd = shares * total.sd / np.linalg.norm(shares)
    return EarlierSplit(year, total.best * shares, sd, by_paper=True)
