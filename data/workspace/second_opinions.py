"""The child and adolescent models: for a country that a person may see, and for staff a round."""

from functools import lru_cache

from core.edits.apply import apply_edits
from core.edits.fields import SURVEY_USE, Entries, Entry, key
from core.estimate import Measure
from core.evidence.offers import Offer, said_by
from core.evidence.quantities import SURVEYS_ELSEWHERE, without_evidence
from core.messages import Message, UserError
from core.models.as_evidence import child_shares
from core.models.opinions import MODEL_NAMES, Model, ModelRun, Opinion, Opinions, WhatIf
from core.models.papers.side_by_side import SideBySide, side_by_side
from core.models.what_if import AS_IT_IS
from core.review import Right
from data.model_inputs import has_model_tables, model_inputs
from data.published_children import published_children
from data.workspace.model_runs import ModelRuns
from data.workspace.reading import Reading
from data.workspace.rounds import LoadedRound
from data.workspace.state import CountryState
from data.workspace.workspace import Progress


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

    def as_evidence(self, state: CountryState, model: Model | None) -> Offer:
        """A child model's opinion or, for None, that of surveys elsewhere on adults."""
        country, loaded = self.inputs(state), self._round_of(state)
        year, split = loaded.info.year, state.run.estimate.splits.get(Measure.INCIDENCE)
        if split is None or not split.total.best > 0:
            raise UserError(Message("No cases are estimated, so there is nothing to compare."))
        changes: dict[str, Entry] = {} if model else {SURVEY_USE: SURVEYS_ELSEWHERE}
        notes: tuple[Message, ...] = ()
        if model:
            shares, notes = child_shares(self._opinions(state), model, country)
            for quantity, share in shares.items():
                parts: Entries = {"mean": share.best, "lo": share.lo, "hi": share.hi, "sd": None}
                parts = {**parts, "year": float(year), "source": str(MODEL_NAMES[model])}
                changes |= {key("prior", quantity, part): entry for part, entry in parts.items()}
        adopted = apply_edits(without_evidence(country), year, changes)
        says = said_by(loaded.regions({}), adopted, split.fine_shares.ravel())
        return Offer(changes, says, notes)

    def model_run(
        self, round_name: str, model: Model, progress: Progress | None = None
    ) -> ModelRun:
        """Every country, from the imported inputs. It is computed once."""
        self._require(Right.REVIEW)
        return self._runs(self._workspace.round(round_name)).run(model, progress)

    def children_by_region(self, round_name: str) -> SideBySide:
        """The current versions beside those models that have run. It starts none."""
        states, own = self.all_countries(round_name), self._workspace.round(round_name)
        kept, runs = self._runs(own), {}
        refused: dict[Model, tuple[Message, ...]] = {}
        for model in kept.ended():
            try:
                runs[model] = kept.run(model)
            except UserError as error:
                refused[model] = error.messages
        estimates = [state.run.estimate for state in states]
        rule, published = own.info.settings.intervals, published_children(own.tables)
        return side_by_side(own.regions({}), estimates, rule, published, runs, refused)

    def _opinions(self, state: CountryState) -> Opinions:
        return self._runs(self._round_of(state)).opinions

    def _runs(self, own: LoadedRound) -> ModelRuns:
        """The latest round that has contacts lends the slow-changing tables that this one lacks."""
        if has_model_tables(own.tables):
            return _runs(own, None)
        others = (
            self._workspace.round(info.name)
            for info in sorted(self._workspace.ledger.rounds(), key=lambda info: -info.year)
            if info.practice == own.info.practice and info.name != own.info.name
        )
        return _runs(own, next((r for r in others if "contacts" in r.tables.tables), None))


@lru_cache(maxsize=4)
def _runs(own: LoadedRound, lender: LoadedRound | None) -> ModelRuns:
    inputs = model_inputs(own.tables, lender.tables if lender else None)
    return ModelRuns(Opinions(own.inputs, inputs, own.info.settings.seed))
