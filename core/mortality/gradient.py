"""How adults' case fatality rises with age, pooled from death registers. It is ours."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Final

import numpy as np

from core.cells import ADULTS, SHAPE, Cells, Floats, shares_of
from core.inputs import Country, Round
from core.messages import Message
from core.mortality.vital import adjusted_deaths, usable_years
from core.parameters import GRADIENT_LEAST_DEATHS, GRADIENT_LEAST_REGISTERS, VR_POOLED_YEARS

_HALF_A_PERSON: Final = 0.5  # stands in for an empty cell, which has no logarithm


@dataclass(frozen=True, eq=False)
class Gradient:
    registers: Mapping[str, Floats]
    """By country, shape (6, 2): log(deaths ÷ cases) among adults, less its mean."""

    @property
    def usable(self) -> bool:
        return len(self.registers) >= GRADIENT_LEAST_REGISTERS

    @property
    def factors(self) -> Floats:
        """Relative case fatality, with a geometric mean of one. Flat with too few registers."""
        if not self.usable:
            return np.ones(SHAPE)[ADULTS]
        return np.asarray(np.exp(np.mean(list(self.registers.values()), axis=0)))

    @property
    def note(self) -> Message:
        if self.usable:
            return Message(
                "Adults' case fatality rises with age as in {count} countries' death registers.",
                count=len(self.registers),
            )
        return Message(
            "Case fatality by age needs {least} death registers of {deaths} TB deaths or more, and "
            "the round has {count}. So it is flat.",
            least=GRADIENT_LEAST_REGISTERS,
            deaths=GRADIENT_LEAST_DEATHS,
            count=len(self.registers),
        )

    def tilt(self, adults: Floats) -> Floats:
        """Shares of adults' deaths, from their cases."""
        return shares_of(adults * self.factors)


def pool_registers(round_: Round, cases_of: Callable[[Country], Cells]) -> Gradient:
    """From every register that is large enough, whatever its rating."""
    registers = {}
    for iso3, country in round_.countries.items():
        years = usable_years(country, round_.year)[:VR_POOLED_YEARS]
        tables = [country.vital_registration[year] for year in years]
        if sum(table.tb_deaths.sum() for table in tables) < GRADIENT_LEAST_DEATHS:
            continue
        cases, deaths = (
            cases_of(country)[ADULTS],
            np.sum(list(map(adjusted_deaths, tables)), axis=0),
        )
        if (cases > 0).all():
            logs = np.log(np.maximum(deaths[ADULTS], _HALF_A_PERSON) / cases)
            registers[iso3] = logs - logs.mean()
    return Gradient(registers)
