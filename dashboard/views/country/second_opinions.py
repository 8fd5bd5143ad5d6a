"""Second opinions on a country's split, each of which one click makes its evidence."""

from typing import TypeAlias

import streamlit as st

from core.evidence.elsewhere import PREDICTS_PREVALENCE
from core.evidence.offers import Offer
from core.evidence.quantities import SURVEY_NAMES, SURVEYS_ELSEWHERE
from core.messages import Message, UserError
from core.models.inputs import MissingTablesError
from core.models.opinions import MODEL_NAMES, Model
from dashboard.parts import place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, spoken
from dashboard.views.country.draft import draft_for
from data.workspace.state import CountryState

_OPINIONS: dict[Model | None, Message] = {
    **{model: MODEL_NAMES[model] for model in (Model.COMMUNITY, Model.HOUSEHOLD, Model.CONTACTS)},
    None: SURVEY_NAMES[SURVEYS_ELSEWHERE],
}


Offers: TypeAlias = dict[Model | None, Offer | UserError]


def computed(visit: Visit, state: CountryState) -> Offers:
    found: Offers = {}
    with st.spinner(_("Fitting the models, once for the round…")):
        for model in _OPINIONS:
            try:
                found[model] = visit.desk.as_evidence(state, model)
            except UserError as error:
                found[model] = error
    return found


def render(visit: Visit, state: CountryState, offers: Offers) -> None:
    for model, offer in offers.items():
        if isinstance(offer, UserError):
            continue
        name = _OPINIONS[model]
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                show.heading(name)
                st.button(
                    _("Adopt as evidence"),
                    key=f"adopt_{model or SURVEYS_ELSEWHERE}",
                    disabled=visit.closed,
                    on_click=_adopt,
                    args=(visit, state, offer, model),
                )
            show.bullets(
                Message(
                    "{name}: {asked}. The estimate has {now}.",
                    name=said.name,
                    asked=said.given,
                    now=said.figure(said.was),
                )
                for said in offer.says
            )
            if model is None:
                show.paragraph(PREDICTS_PREVALENCE, quiet=True)
            show.notes(offer.notes)
    if any(isinstance(offer, Offer) for offer in offers.values()):
        text = _("Adopting shows the before and after. Nothing is kept until you save.")
        show.paragraph(text, quiet=True)
    for model, error in offers.items():
        if isinstance(error, UserError):
            why = Message("{group}: {part}", group=_OPINIONS[model], part=error.messages[0])
            show.paragraph(why, quiet=True)
    if any(isinstance(error, MissingTablesError) for error in offers.values()):
        text = _("An administrator can add them, by refreshing the round with WHO's data.")
        show.paragraph(text, quiet=True)


def _adopt(visit: Visit, state: CountryState, offer: Offer, model: Model | None) -> None:
    with show.problems():
        draft = draft_for(visit.desk, state, spoken())
        draft.fill(offer.changes)
        place.choose(view="edit", inputs="prior" if model else "survey")
        draft.go_live()
