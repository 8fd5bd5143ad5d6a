"""Parts of the prior that come from a priors file or a person, each by mean and sd."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import isnan
from statistics import median
from typing import Final

from core.cells import ADULT_AGES, SEXES
from core.inputs import Moments, Round
from core.messages import Message, UserError

CHILD_SHARE: Final = "child_share"
UNDER_FIVE_SHARE: Final = "under5_share"
SEX_RATIO: Final = "sex_ratio"
ADULT_CELLS: Final = tuple(f"adult_{sex}_{age}" for age in ADULT_AGES for sex in SEXES)


def with_supplied_priors(round_: Round, priors: Mapping[str, Mapping[str, Moments]]) -> Round:
    """The round with these priors. A blank sd takes the median of those given for its quantity."""
    given = defaultdict(list)
    for iso3, quantities in priors.items():
        missing = tuple(cell for cell in ADULT_CELLS if cell not in quantities)
        if 0 < len(missing) < len(ADULT_CELLS):
            raise UserError(
                Message(
                    "The priors for {code} lack {missing}. Give all 12 adult cells, or none.",
                    code=iso3,
                    missing=missing,
                )
            )
        _check_means(iso3, quantities)
        for quantity, moments in quantities.items():
            if not isnan(moments.sd):
                given[quantity].append(moments.sd)

    def complete(quantity: str, moments: Moments) -> Moments:
        blank = isnan(moments.sd) and given[quantity]
        return replace(moments, sd=median(given[quantity])) if blank else moments

    countries = {
        iso3: replace(
            country,
            supplied_prior={
                name: complete(name, own) for name, own in priors.get(iso3, {}).items()
            },
        )
        for iso3, country in round_.countries.items()
    }
    notes = round_.notes
    if strangers := tuple(sorted(set(priors) - set(countries))):
        notes += (Message("Priors for {codes} are unused: not in this round.", codes=strangers),)
    if blank := tuple(
        iso3 for iso3, own in sorted(priors.items()) if any(isnan(m.sd) for m in own.values())
    ):
        notes += (
            Message(
                "Priors for {codes} have a blank sd. It takes the median for that quantity, or "
                "the model's spread where the file gives none.",
                codes=blank,
            ),
        )
    return replace(round_, countries=countries, notes=notes)


def _check_means(iso3: str, quantities: Mapping[str, Moments]) -> None:
    for quantity in (CHILD_SHARE, UNDER_FIVE_SHARE):
        if quantity in quantities and not 0 < quantities[quantity].mean < 1:
            raise UserError(
                Message(
                    "The prior for {code} gives {quantity} a mean of {mean:exact}. Give a share "
                    "above 0 and below 1.",
                    code=iso3,
                    quantity=quantity,
                    mean=quantities[quantity].mean,
                )
            )
    for cells in (ADULT_CELLS[0::2], ADULT_CELLS[1::2]):
        if cells[0] in quantities and not any(quantities[cell].mean > 0 for cell in cells):
            raise UserError(
                Message(
                    "The priors for {code} are zero in all of {cells}. Give each sex some cases.",
                    code=iso3,
                    cells=cells,
                )
            )
