"""Why a country's estimate is what it is."""

from core.why import explanations
from core.why.moves import Explanation
from data.workspace.missed import Missed
from data.workspace.state import CountryState


def explain(desk: Missed, state: CountryState) -> Explanation:
    """It fits a modelled country again, so it takes as long as a run."""
    estimate = state.run.estimate
    if estimate.incidence.method == 3 and (modelled := estimate.incidence.modelled) is not None:
        return explanations.of_the_flag(estimate, modelled)
    if influence := desk.influence(state):
        return explanations.of_the_fit(estimate, influence)
    if diagnosis := desk.diagnosis(state):
        return explanations.of_the_prior(desk.inputs(state), estimate, diagnosis)
    return explanations.of_notifications(estimate, desk.who_is_missed(state).last_year)
