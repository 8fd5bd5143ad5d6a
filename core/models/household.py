"""The household model of Dodd et al. 2014: children infected by an adult whom they live with."""

from typing import Final

import numpy as np

from core.cells import Floats, shares_of
from core.distributions import LogNormal
from core.models.community import SMEAR_POSITIVE

# Of children living with a smear-positive case. The paper's values are in an appendix that we
# have not seen: the median is approximate and the spread (95%: 0.20-0.44) is ours.
INFECTED_AT_HOME: Final = LogNormal(float(np.log(0.3)), 0.2)
# Dodd et al. 2014.
SMEAR_NEGATIVE_INFECTIOUSNESS: Final = 0.23


def exposed(prevalent: Floats, adults: Floats, households: Floats, scores: Floats) -> Floats:
    """Children aged 0-4 and 5-14 who live with a case, shape (2, draws).

    The `prevalent` cases are spread over adult cells in proportion to `adults`. One score moves
    all of a country's household sizes, since they are predictions of one regression.
    """
    log_mean, log_sd = households[..., None]
    children = np.einsum("as,casd->cd", shares_of(adults), np.exp(log_mean + log_sd * scores))
    return np.asarray(prevalent * children)


def infected_share(scores: Floats) -> Floats:
    """The share of exposed children who are infected, over both kinds of case."""
    infectiousness = SMEAR_POSITIVE + (1 - SMEAR_POSITIVE) * SMEAR_NEGATIVE_INFECTIOUSNESS
    return INFECTED_AT_HOME.at(scores) * infectiousness
