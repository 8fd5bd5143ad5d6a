"""Risk factors set to other values than a country's own."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from core.cells import Floats
from core.messages import Message, UserError


class Control(StrEnum):
    """The values are the names of `WhatIf`'s fields."""

    BCG = "bcg_coverage"
    UNDERNUTRITION = "undernutrition"
    HIV = "hiv"
    ART = "art_coverage"


CONTROL_NAMES: Final = {
    Control.BCG: Message("BCG coverage"),
    Control.UNDERNUTRITION: Message("Undernutrition"),
    Control.HIV: Message("HIV prevalence"),
    Control.ART: Message("ART coverage"),
}


@dataclass(frozen=True)
class WhatIf:
    """Proportions of the model's own age group. None is the country's own value."""

    bcg_coverage: float | None = None
    undernutrition: float | None = None
    """Wasting under 5 in the contacts model; thinness at 10-19 in the adolescent model."""
    hiv: float | None = None
    art_coverage: float | None = None

    def __post_init__(self) -> None:
        for control, value in self.given.items():
            if not 0 <= value <= 1:
                raise UserError(
                    Message(
                        "{control}: {value:percent} is impossible. Choose from 0% to 100%.",
                        control=CONTROL_NAMES[control],
                        value=value,
                    )
                )

    @property
    def given(self) -> dict[Control, float]:
        values = {control: getattr(self, control) for control in Control}
        return {control: value for control, value in values.items() if value is not None}


AS_IT_IS: Final = WhatIf()


def moved(shares: Floats, mean: float, wanted: float | None) -> Floats:
    """Shares whose weighted mean is `mean`, moved towards 0 or 1 until it is `wanted`."""
    if wanted is None or wanted == mean:
        return shares
    if wanted < mean:
        return shares * wanted / mean
    return 1 - (1 - shares) * (1 - wanted) / (1 - mean)
