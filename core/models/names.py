"""The models by name, apart from their code so that the command line starts quickly."""

from enum import StrEnum
from typing import Final

from core.messages import Message


class Model(StrEnum):
    COMMUNITY = "community"
    HOUSEHOLD = "household"
    CONTACTS = "contacts"
    ADOLESCENTS = "adolescents"


MODEL_NAMES: Final = {
    Model.COMMUNITY: Message("Community model (Dodd 2014)"),
    Model.HOUSEHOLD: Message("Household model (Dodd 2014)"),
    Model.CONTACTS: Message("Contacts model (Yerramsetti 2022)"),
    Model.ADOLESCENTS: Message("Adolescent model (Chiang 2025)"),
}
