"""A smooth ceiling on children's share of deaths by case fatality. It is ours."""

from dataclasses import dataclass

from core.cells import Floats, shares_of
from core.parameters import CHILD_DEATHS_CEILING, ORDINARY_CHILD_DEATHS


@dataclass(frozen=True)
class Bend:
    """Children's share of one total of deaths."""

    total: float
    modelled: float
    """It can pass one, where children's deaths are worked out apart from the total."""

    @property
    def used(self) -> float:
        """As modelled up to a third. From there it leaves with the same slope, towards a half."""
        excess = self.modelled - ORDINARY_CHILD_DEATHS
        if excess <= 0:
            return self.modelled
        room = CHILD_DEATHS_CEILING - ORDINARY_CHILD_DEATHS
        return ORDINARY_CHILD_DEATHS + room * excess / (room + excess)

    @property
    def acts(self) -> bool:
        return self.modelled > ORDINARY_CHILD_DEATHS


def with_child_share(shares: Floats, children: slice, share: float) -> Floats:
    """The same patterns among children and among adults. An empty group stays empty."""
    result = shares.copy()
    result[children] = shares_of(shares[children]) * share
    result[children.stop :] = shares_of(shares[children.stop :]) * (1 - share)
    return shares_of(result)
