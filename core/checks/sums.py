"""What cannot be true of a region or the world, however plausible each country looks."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from core.cells import AGES, SEXES, Cells, ratio
from core.checks.cell_names import LEAST_PEOPLE, cell_name
from core.incidence import Incidence
from core.messages import Message


class Member(Protocol):
    """An `Estimate`, which cannot be imported here because it is made with these checks."""

    @property
    def year(self) -> int: ...
    @property
    def incidence(self) -> Incidence: ...
    @property
    def all_deaths(self) -> Cells: ...
    def cells(self) -> Cells: ...


def notified_in(members: Sequence[Member]) -> Cells:
    """Without the cases of unknown age or sex, or of another year, so never too many."""
    return np.asarray(
        np.nansum([one.incidence.notified.counted(one.year) for one in members], axis=0)
    )


def impossible_sums(area: Message, members: Sequence[Member]) -> Iterator[Message]:
    """The members are those that have a total incidence."""
    cases = np.sum([one.cells() for one in members], axis=0)
    if cells := _beyond(notified_in(members), cases):
        yield Message(
            "{area}: more cases are notified than estimated in {cells}.", area=area, cells=cells
        )
    if cells := _beyond(np.sum([one.all_deaths for one in members], axis=0), cases):
        yield Message("{area}: deaths exceed cases in {cells}.", area=area, cells=cells)


def _beyond(part: Cells, whole: Cells) -> tuple[Message, ...]:
    shares = ratio(part, whole)
    return tuple(
        Message("{cell} ({share:percent})", cell=cell_name(AGES[i], SEXES[j]), share=shares[i, j])
        for i, j in np.argwhere(part - whole >= LEAST_PEOPLE)
    )
