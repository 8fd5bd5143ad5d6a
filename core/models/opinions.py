"""The front door to the child and adolescent models: second opinions on a round's countries."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import isnan
from typing import Final, TypeAlias

from core.cells import BOTH_SEXES, SEXES
from core.inputs import WORLD, Country, Interval, Moments, Round
from core.messages import Message, UserError
from core.models.adolescents import AdolescentModel
from core.models.calibration import Calibration, Sensitivity
from core.models.contacts import ContactsModel
from core.models.dodd import CommunityModel, HouseholdModel
from core.models.groups import GROUP_NAMES, groups_of
from core.models.inputs import ADOLESCENT_AGES, CHILD_AGES, ModelInputs
from core.models.names import MODEL_NAMES, Model
from core.models.observed import notified_adolescents, notified_children
from core.models.tallies import (
    MAIN,
    RISK_FACTOR_NAMES,
    Figure,
    Quantity,
    RiskFactor,
    Simulation,
    summarise,
    with_sums,
)
from core.models.what_if import AS_IT_IS, CONTROL_NAMES, Control, WhatIf
from core.regions import Regions
from core.streams import DEFAULT_SEED

__all__ = [
    "CONTROLS",
    "CONTROL_NAMES",
    "MODEL_NAMES",
    "RISK_FACTOR_NAMES",
    "Control",
    "Model",
    "ModelRun",
    "Opinion",
    "Opinions",
    "RiskFactor",
    "WhatIf",
]

_DODD_CONTROLS: Final = {
    Control.BCG: Message("BCG coverage"),
    Control.HIV: Message("HIV prevalence in children"),
}
CONTROLS: Final[Mapping[Model, Mapping[Control, Message]]] = {
    Model.COMMUNITY: _DODD_CONTROLS,
    Model.HOUSEHOLD: _DODD_CONTROLS,
    Model.CONTACTS: {
        Control.BCG: Message("BCG coverage"),
        Control.UNDERNUTRITION: Message("Wasting under 5"),
        Control.HIV: Message("HIV prevalence in children"),
        Control.ART: Message("ART coverage in children"),
    },
    Model.ADOLESCENTS: {
        Control.UNDERNUTRITION: Message("Thinness in adolescents"),
        Control.HIV: Message("HIV prevalence in adolescents"),
        Control.ART: Message("ART coverage in adolescents"),
    },
}
"""The controls that each model responds to, each with what it means in that model."""

Notified: TypeAlias = Mapping[tuple[int, str, str], float]
"""Cases by year, age group and sex. What is unknown is absent."""


@dataclass(frozen=True)
class Opinion:
    """One model's result. As in the papers, `contacts` gives means and the others medians."""

    estimates: Mapping[tuple[str, str], Interval]
    """Incidence in the round's year by (age group, sex)."""
    attributable: Mapping[RiskFactor, Interval]
    """Fractions of incidence over the model's whole age range; empty where there are no cases."""
    figures: tuple[Figure, ...]
    """Everything that the model gives, in every scenario and year."""
    notes: tuple[Message, ...]


@dataclass(frozen=True)
class ModelRun:
    model: Model
    round: Round
    seed: int
    countries: Mapping[str, Opinion]
    total: Opinion
    """Of `countries`, added draw by draw."""
    left_out: Mapping[str, tuple[Message, ...]]
    """Why each other country has no result."""
    calibration: Calibration | None = None
    sensitivity: tuple[Sensitivity, ...] = ()
    groups: Mapping[str, Opinion] = field(default_factory=dict)
    """Those of `GROUP_NAMES` that have a country in `countries`, added draw by draw."""
    notified: Mapping[str, Notified] = field(default_factory=dict)
    """For each of `countries`, in the model's own ages and years."""


class Opinions:
    """Keep one for each round: it fits what countries share when first needed, and keeps it.

    Threads may share it. Every method raises `UserError` where the model lacks an input.
    """

    def __init__(self, round_: Round, inputs: ModelInputs, seed: int = DEFAULT_SEED) -> None:
        self.round, self.seed, self._regions = round_, seed, Regions(round_)
        shared = self._regions, inputs, seed
        self._contacts = ContactsModel(*shared)
        self._models: dict[Model, CommunityModel | ContactsModel | AdolescentModel] = {
            Model.COMMUNITY: CommunityModel(*shared),
            Model.HOUSEHOLD: HouseholdModel(*shared),
            Model.CONTACTS: self._contacts,
            Model.ADOLESCENTS: AdolescentModel(*shared),
        }

    def opinion(self, model: Model, country: Country, what_if: WhatIf = AS_IT_IS) -> Opinion:
        """For a country of the round, or an edited copy. Controls not in `CONTROLS` do nothing."""
        return self._summary(model, self._ready(model).simulate(country, what_if))

    def current(self, model: Model, country: Country) -> WhatIf:
        """The values that the model uses for the country; None for controls that it ignores."""
        return self._ready(model).current(country)

    def child_prior(self, country: Country) -> dict[str, Moments]:
        """The contacts model in the form of `Country.supplied_prior`."""
        self._contacts.require_tables()
        return self._contacts.child_prior(country)

    def run(self, model: Model, progress: Callable[[int, int], None] | None = None) -> ModelRun:
        """Every country that has the inputs. `progress` is told (done, total)."""
        simulator = self._ready(model)
        calibration = self._contacts.calibration if model is Model.CONTACTS else None
        countries, left_out, sums = {}, {}, dict.fromkeys(GROUP_NAMES, Simulation({}))
        for done, (iso3, country) in enumerate(self.round.countries.items(), 1):
            try:
                simulation = simulator.simulate(country, AS_IT_IS)
            except UserError as error:
                left_out[iso3] = error.messages
            else:
                countries[iso3] = self._summary(model, simulation)
                for group in groups_of(country):
                    sums[group] += simulation
            if progress:
                progress(done, len(self.round.countries))
        if not countries:
            nothing = Message("No country has all that this model needs. The first lacks this:")
            raise UserError(nothing, *next(iter(left_out.values()), ()))
        covered = list(map(self.round.country, countries))
        groups = {
            name: self._summary(model, total) for name, total in sums.items() if total.tallies
        }
        return ModelRun(
            model,
            self.round,
            self.seed,
            countries,
            groups[WORLD],
            left_out,
            calibration,
            self._contacts.sensitivity(covered) if calibration else (),
            groups,
            {c.iso3: self._notified(model, c, countries[c.iso3]) for c in covered},
        )

    def _notified(self, model: Model, country: Country, opinion: Opinion) -> Notified:
        found = {}
        for year in {figure.year for figure in opinion.figures}:
            if model is Model.ADOLESCENTS:
                counts = notified_adolescents(country, year)
            else:
                counts = notified_children(self._regions, country, year)
            sums = with_sums(counts[..., None])
            cells = product(_ages(model), (*SEXES, BOTH_SEXES)[-sums.shape[1] :])
            for (age, sex), count in zip(cells, sums.ravel().tolist(), strict=True):
                if not isnan(count):
                    found[year, age, sex] = count
        return found

    def _ready(self, model: Model) -> CommunityModel | ContactsModel | AdolescentModel:
        self._models[model].require_tables()
        return self._models[model]

    def _summary(self, model: Model, simulation: Simulation) -> Opinion:
        ages = _ages(model)
        figures = summarise(simulation, ages, self.round.year, means=model is Model.CONTACTS)
        estimates = {
            (f.age_group, f.sex): f.interval
            for f in figures
            if (f.quantity, f.scenario, f.year) == (Quantity.INCIDENCE, MAIN, self.round.year)
        }
        fractions = {
            RiskFactor(f.scenario): f.interval
            for f in figures
            if (f.quantity, f.age_group, f.sex)
            == (Quantity.ATTRIBUTABLE_FRACTION, ages[-1], BOTH_SEXES)
        }
        return Opinion(estimates, fractions, figures, tuple(dict.fromkeys(simulation.notes)))


def _ages(model: Model) -> tuple[str, ...]:
    return ADOLESCENT_AGES if model is Model.ADOLESCENTS else CHILD_AGES
