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
        for quantity, moments in quantities.items():
            if not isnan(moments.sd):
                given[quantity].append(moments.sd)

    def complete(quantity: str, moments: Moments) -> Moments:
        blank = isnan(moments.sd) and given[quantity]
        return Moments(moments.mean, median(given[quantity])) if blank else moments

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
    return replace(round_, countries=countries, notes=notes)
