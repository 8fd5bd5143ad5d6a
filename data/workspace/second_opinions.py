"""The child and adolescent models, for a country that a person may see."""

from functools import lru_cache

from core.edits.fields import Entries, key
from core.models.opinions import Model, Opinion, Opinions, WhatIf
from core.models.what_if import AS_IT_IS
from data.model_inputs import model_inputs
from data.workspace.reading import Reading
from data.workspace.rounds import LoadedRound
from data.workspace.state import CountryState


class SecondOpinions(Reading):
    def opinion(self, state: CountryState, model: Model, what_if: WhatIf = AS_IT_IS) -> Opinion:
        return self._opinions(state).opinion(model, self.inputs(state), what_if)

    def risk_factors(self, state: CountryState, model: Model) -> WhatIf:
        """The values that the model uses for this country."""
        return self._opinions(state).current(model, self.inputs(state))

    def contacts_prior(self, state: CountryState) -> Entries:
        """The changes that make the contacts model this country's prior for children."""
        prior = self._opinions(state).child_prior(self.inputs(state))
        return {
            key("prior", quantity, name): round(value, 6)
            for quantity, moments in prior.items()
            for name, value in (("mean", moments.mean), ("sd", moments.sd))
        }

    def _opinions(self, state: CountryState) -> Opinions:
        """The latest round that has contacts lends the slow-changing tables that this one lacks."""
        own = self._round_of(state)
        others = (
            self._workspace.round(info.name)
            for info in sorted(self._workspace.ledger.rounds(), key=lambda info: -info.year)
            if info.practice == own.info.practice and info.name != own.info.name
        )
        return _opinions(own, next((r for r in others if "contacts" in r.tables.tables), None))


@lru_cache(maxsize=4)
def _opinions(own: LoadedRound, lender: LoadedRound | None) -> Opinions:
    inputs = model_inputs(own.tables, lender.tables if lender else None)
    return Opinions(own.inputs, inputs, own.info.settings.seed)
