"""What new inputs do to one country."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from math import isclose, isnan
from typing import Any, Final

import numpy as np

from core.cells import distance
from core.checks.kinds import kinds_after
from core.edits.fields import METHOD_3
from core.estimate import Estimate
from core.inputs import Country
from core.messages import Message
from core.review import Status
from core.settings import Approach
from data.store.records import Run
from data.workspace.state import CountryState

_DIGITS: Final = 1e-9
_NAMES: Final = ("name", "names")
_EARLIER: Final = ("earlier_cases", "earlier_deaths")
_PARTS: Final = {
    "totals": Message("Totals"),
    "notifications": Message("Notifications"),
    "population": Message("Population"),
    "surveys": Message("Survey"),
    "vital_registration": Message("Vital registration"),
    "region": Message("Region"),
    **dict.fromkeys(_EARLIER, Message("Starting split")),
}
_OTHER: Final = Message("Other inputs")


@dataclass(frozen=True, eq=False)
class Move:
    country: Country
    state: CountryState | None
    """None where it has no run yet."""
    before: Estimate | None
    """None for a country that is new to the round."""
    run: Run
    """On the new inputs. It is stored only where the country's own have changed."""
    parts: tuple[Message, ...] = ()
    """Which of its own inputs have changed."""
    retired: tuple[str, ...] = ()

    @property
    def shift(self) -> float:
        return shift(self.before, self.run.estimate) if self.before else 0.0

    @property
    def shown_shift(self) -> float:
        return round(self.shift, 4)

    @property
    def cases(self) -> tuple[float, float]:
        """Before and after. NaN where there is no estimate."""
        before = self.before.cells().sum() if self.before else np.nan
        return float(before), float(self.run.estimate.cells().sum())

    @property
    def cause(self) -> tuple[Message, ...]:
        return self.parts or (Message("Pooled priors") if self.before else _PARTS["totals"],)

    @property
    def consequences(self) -> list[Message]:
        """For what people have decided."""
        said = []
        if self.before is None:
            said.append(Message("New to the round."))
        elif (old := self.before.incidence.method) != (new := self.run.estimate.incidence.method):
            said.append(Message("Method {then} is now Method {now}.", then=old, now=new))
        before = self.before.concerns if self.before else ()
        if self.parts and (kinds := kinds_after(before, self.run.estimate.concerns)):
            said.append(Message("It will have warnings: {kinds}.", kinds=kinds))
        if self.state and self.state.approved:
            said.append(Message("The approved run stays in exports, on older inputs."))
        if self.state and self.parts and self.state.status is Status.ENDORSED:
            said.append(Message("The endorsement stays with the earlier version."))
        if self.state and self.parts and self.state.standing.dispute:
            said.append(Message("The dispute stays open."))
        if self.parts and METHOD_3 in self.run.edits:
            said.append(Message("The flag is carried over."))
        if self.parts and self.run.edits.keys() - {METHOD_3}:
            said.append(Message("Edits are carried over."))
        if self.retired:
            said.append(Message("Edits retired: {count}.", count=len(self.retired)))
        if self.run.undecided:
            said.append(Message("Edits to choose for: {count}.", count=len(self.run.undecided)))
        return said


def changed_parts(old: Country, new: Country, approach: Approach) -> tuple[Message, ...]:
    """Of the inputs that the approach takes. A name is only a label."""
    unused = (*_NAMES, *(_EARLIER if approach.uses_surveys else ()))
    names = (field.name for field in fields(Country) if field.name not in unused)
    changed = (name for name in names if not equal(getattr(old, name), getattr(new, name)))
    return tuple(dict.fromkeys(_PARTS.get(name, _OTHER) for name in changed))


def shift(before: Estimate, after: Estimate) -> float:
    """The share that changes age or sex, in the measure and year where that is largest."""
    pairs = (
        (split.cells, after.series[year][measure].cells)
        for year, splits in before.series.items()
        for measure, split in splits.items()
        if measure in after.series.get(year, {})
    )
    return max((distance(old, new) for old, new in pairs if old.any() and new.any()), default=0.0)


def equal(first: Any, second: Any) -> bool:
    """Unknown equals unknown, and a figure equals itself written with ten digits."""
    if isinstance(first, float) and isinstance(second, float):
        return isclose(first, second, rel_tol=_DIGITS) or (isnan(first) and isnan(second))
    if type(first) is not type(second):
        return False
    if isinstance(first, np.ndarray):
        return first.shape == second.shape and np.allclose(
            first, second, _DIGITS, 0, equal_nan=True
        )
    if is_dataclass(first):
        return equal(vars(first), vars(second))
    if isinstance(first, Mapping):
        return first.keys() == second.keys() and all(equal(first[k], second[k]) for k in first)
    if isinstance(first, tuple):
        return len(first) == len(second) and all(map(equal, first, second))
    return bool(first == second)
