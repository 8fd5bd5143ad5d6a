"""The parts of a split that evidence speaks of, and how wrong each is without any.

Each part divides some of the 20 cells into groups, and none fixes another. So the order in which
evidence comes cannot matter. Cells are flat here: shape (20,), or (20, draws).
"""

from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import ADULT_AGES, BOTH_SEXES, Floats
from core.uncertainty import MEMBERS, ROWS


@dataclass(frozen=True, eq=False)
class Part:
    groups: Floats
    """Shape (groups, 20): which cells each adds up."""
    error: float
    """An sd: of the logit where there are two groups, else of each group's log share."""

    @property
    def cells(self) -> Floats:
        return np.asarray(self.groups.sum(axis=0))

    @property
    def variance(self) -> float:
        """Of each group's log share. Two groups have half of their logit's each."""
        return self.error**2 / (2 if len(self.groups) == 2 else 1)

    def shares(self, cells: Floats) -> Floats:
        """Each group's share of the part. NaN where the part is empty."""
        sizes = self.groups @ cells
        whole = sizes.sum(axis=0)
        return np.asarray(sizes / np.where(whole > 0, whole, np.nan))


def cells_of(age: str, sex: str = BOTH_SEXES) -> Floats:
    return np.asarray(MEMBERS[ROWS.index((age, sex))])


# `make validate` derives the errors: adults' from surveys that were left out, and children's
# from the spread between WHO's split and the child models.
CHILDREN: Final = Part(np.array([cells_of("0-14"), cells_of("15plus")]), 0.4)
UNDER_FIVES: Final = Part(np.array([cells_of("0-4"), cells_of("5-14")]), 0.4)
MEN: Final = Part(np.array([cells_of("15plus", "m"), cells_of("15plus", "f")]), 0.3)
ADULT_BANDS: Final = Part(np.array([cells_of(age) for age in ADULT_AGES]), 0.3)
PARTS: Final = (CHILDREN, UNDER_FIVES, MEN, ADULT_BANDS)
