"""A large country has no total incidence, as India in WHO's files of 2026."""

from math import nan

import pytest

from core.batch import estimate_all
from core.lacking import cases_before
from core.missed.words import about_peers
from core.models.opinions import Model, Opinions
from core.regions import Regions
from core.settings import Approach, Settings
from data.exports.model_files import without_totals
from data.model_inputs import model_inputs
from data.practice import PRACTICE, practice_round
from data.round_inputs import round_inputs
from data.workspace.workspace import Workspace
from tests.data.consultation import OWN, operator, practice_store
from tests.data.new_inputs import changed, small_round
from tests.data.samples import said


def test_its_deaths_say_what_they_rest_on():
    inputs = round_inputs(changed(small_round(OWN), "totals", OWN, incidence=nan))
    (found,) = estimate_all(Regions(inputs), Settings.chosen(Approach.WHO_2025), [OWN])
    assert "as if cases followed notifications" in said(found.notes)


def test_the_region_beside_a_country_says_how_much_it_lacks_but_not_whose(tmp_path):
    (store := tmp_path / "store.duckdb").write_bytes(practice_store())
    with Workspace(store) as workspace:
        desk = operator(workspace)
        region = [s for s in desk.countries(PRACTICE) if s.imported.region == "AFR"]
        sizes = {state.iso3: cases_before(state.imported, 2023) for state in region}
        before = desk.peers(PRACTICE, OWN)
        desk.set_withheld([own := desk.country(PRACTICE, OWN)], True, "Under review")
        after = desk.peers(PRACTICE, OWN)
    share = sizes[OWN] / sum(sizes.values())
    assert after.lacking - before.lacking == pytest.approx(share, abs=0.011)
    text = said(about_peers(after, "AFR"))
    assert "of last year's cases" in text
    assert own.imported.name not in text


def test_the_child_models_trend_says_which_years_lack_it():
    tables = changed(practice_round(), "totals", "XEA", {"year": 2015}, incidence=nan)
    run = Opinions(round_inputs(tables), model_inputs(tables)).run(Model.CONTACTS)
    assert "Incidence (2015). World: this sum lacks Sapphire Delta" in said(without_totals(run))
