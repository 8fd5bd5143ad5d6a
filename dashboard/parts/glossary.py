"""The few words that a newcomer needs."""

from typing import Final

import streamlit as st

from core.messages import Message
from dashboard.parts import show
from dashboard.parts.words import _

_ENTRIES: Final = (
    Message("Incidence: the estimated number of people who fell ill with TB in the year."),
    Message("Notified: the cases that the country reported. The rest of incidence is missed."),
    Message("Detection, or coverage: notified ÷ estimated cases."),
    Message("Undershoot (▲): fewer cases are estimated than were notified."),
    Message("National total: WHO's estimate for all ages. tbsplit splits it by age and sex."),
    Message("Method 1: the split follows notifications."),
    Message("Method 2: a model starts from a prior, and moves it to cover notifications."),
    Message("Prior: the split that the model expects before it sees notifications."),
    Message("Method 3: the split follows notifications, because a person set the model aside."),
    Message("Flag: switch a country from Method 2 to Method 3, at once. It can be withdrawn."),
    Message("Version: one saved set of inputs, with its estimate. None is ever lost."),
    Message("Endorse: agree with a version, for the country."),
    Message("Dispute: disagree. It is open until it is withdrawn or answered, or you endorse."),
    Message("Approve: a reviewer accepts a version for publication."),
    Message("Round: one year's data and consultation."),
)


def button() -> None:
    with st.popover(_("Glossary"), icon=":material/menu_book:", width="stretch"):
        show.bullets(_ENTRIES)
