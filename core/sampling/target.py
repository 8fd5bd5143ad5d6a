"""What both samplers aim at, and what they give back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from core.cells import ADULTS, CHILDREN, SHAPE, Cells, Floats
from core.notifications import Notified


@dataclass(frozen=True, eq=False)
class Bounds:
    """The least shares that would cover notifications: one row per known cell or sum."""

    members: Floats
    """Shape (bounds, 16): which cells each bound adds up."""
    least: Floats

    @staticmethod
    def of(notified: Notified, incidence: float) -> "Bounds":
        members = list(np.eye(notified.cells.size))
        counts = list(notified.cells.ravel())
        for sex, adults in enumerate(notified.adults):
            # A sum that its cells already imply would count their undershoots twice.
            if adults > np.nansum(notified.cells[ADULTS, sex]) * (1 + 1e-9):
                member = np.zeros(SHAPE)
                member[ADULTS, sex] = 1
                members.append(member.ravel())
                counts.append(adults)
        for sex, unknown in enumerate(notified.age_unknown):
            member = np.zeros(SHAPE)
            member[:, sex] = np.isnan(notified.cells[:, sex])
            members.append(member.ravel())
            counts.append(unknown)
        binding = np.array(counts) > 0
        return Bounds(np.array(members)[binding], np.array(counts)[binding, None] / incidence)

    @property
    def can_be_met(self) -> bool:
        single = self.members.sum(axis=1) == 1
        return bool(self.least[single].sum() < 1 and (self.least < 1).all())

    def shortfall(self, shares: Floats) -> Floats:
        """For each draw, the worst bound's uncovered fraction: negative if all are covered."""
        worst: Floats = 1 - self._coverage(shares).min(axis=0, initial=1e9)
        return worst

    def child_share_window(self, within_groups: Floats) -> tuple[Floats, Floats]:
        """For each draw, the least child share that covers children and the most for adults."""
        coverage = self._coverage(within_groups)
        has_children, has_adults = self._groups
        children = coverage[~has_adults].min(axis=0, initial=np.inf)
        adults = coverage[~has_children].min(axis=0, initial=np.inf)
        least, most = 1 / np.maximum(children, 1e-12), 1 - 1 / np.maximum(adults, 1e-12)
        for bound in np.flatnonzero(has_children & has_adults):
            # Its coverage runs in a straight line from the adults' alone to the children's alone.
            parts = self.members[bound].reshape(*SHAPE, 1) * within_groups / self.least[bound]
            young, old = parts[CHILDREN].sum(axis=(0, 1)), parts[ADULTS].sum(axis=(0, 1))
            crossing = (1 - old) / np.where(young == old, -1e-12, young - old)
            least = np.where(young > old, np.maximum(least, crossing), least)
            most = np.where(young > old, most, np.minimum(most, crossing))
        return least, most

    def squared_undershoot(self, shares: Floats) -> Floats:
        gaps = self.members @ shares.reshape(self.members.shape[1], -1)
        gaps -= self.least
        np.minimum(gaps, 0, out=gaps)
        squares: Floats = np.einsum("bd,bd->d", gaps, gaps)
        return squares

    @cached_property
    def _groups(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        members = self.members.reshape(-1, *SHAPE) > 0
        young, old = (np.asarray(members[:, ages].any(axis=(1, 2))) for ages in (CHILDREN, ADULTS))
        return young, old

    def _coverage(self, shares: Floats) -> Floats:
        return (self.members / self.least) @ shares.reshape(self.members.shape[1], -1)


@dataclass(frozen=True, eq=False)
class Sampled:
    shares: Cells
    acceptance: float
    """The probability that a split from the prior covers notifications in every known cell."""
    acceptance_error: float
    """Its standard error."""
    closest_only: bool
    """Whether the paper's 1% rule applied, because next to no split is accepted."""
    error: float
    """The Monte Carlo error of the shares, as a distance: half the sum of standard errors."""
    draws: int
    effective_draws: float
    splits: Floats | None = None
    """Shape (8, 2, draws): as many of the averaged splits as were asked for. Never stored."""
