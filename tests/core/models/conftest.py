import pytest

from core.models.opinions import Opinions
from data.model_inputs import model_inputs
from data.practice import practice_round
from data.round_inputs import round_inputs


@pytest.fixture(scope="session")
def opinions():
    tables = practice_round()
    return Opinions(round_inputs(tables), model_inputs(tables))
