from dataclasses import replace
from math import nan

import numpy as np
import pytest

from core.models.contact_risks import child_risks
from core.models.inputs import Table
from core.models.opinions import Model, Opinions
from core.models.tallies import Quantity
from data.model_inputs import model_inputs
from data.practice import practice_round


def with_risks(country, **risks):
    return replace(country, risks=replace(country.risks, **risks))


def test_blank_bcg_is_none_in_the_contacts_model_alone(opinions):
    country = with_risks(opinions.round.country("XAA"), bcg_coverage=nan)
    assert opinions.current(Model.CONTACTS, country).bcg_coverage == 0
    assert opinions.current(Model.COMMUNITY, country).bcg_coverage > 0.5
    assert "taken as zero" in str(child_risks(opinions.round, country, Table("risks")).notes[0])


def test_a_round_with_no_bcg_coverage_at_all_is_not_taken_as_unvaccinated(opinions):
    blank = {c: with_risks(own, bcg_coverage=nan) for c, own in opinions.round.countries.items()}
    found = child_risks(replace(opinions.round, countries=blank), blank["XAA"], Table("risks"))
    assert found.controls.bcg_coverage > 0.5
    assert "a default value" in str(found.notes[0])


def test_art_coverage_is_childrens_own_else_the_worlds(opinions):
    tables = practice_round()
    risks = tables.table("risks")
    risks = risks.assign(child_art_coverage=np.where(risks["iso3"] == "XAA", 0.2, nan))
    given = Opinions(
        opinions.round,
        model_inputs(
            replace(
                tables,
                tables={
                    "risks": risks,
                    **{name: tables.table(name) for name in ("countries", "contacts")},
                },
            )
        ),
    )
    coverage = [given.current(Model.CONTACTS, given.round.country(c)) for c in ("XAA", "XAB")]
    assert [one.art_coverage for one in coverage] == [0.2, 0.53]


def test_the_community_model_takes_the_papers_rate_ratio_for_hiv(opinions):
    country = opinions.round.country("XAB")
    hiv = opinions.current(Model.COMMUNITY, country).hiv
    figures = opinions.opinion(Model.COMMUNITY, country).figures
    share = next(f.interval.best for f in figures if f.quantity is Quantity.HIV_SHARE)
    assert share / (1 - share) * (1 - hiv) / hiv == pytest.approx(24.2, rel=0.05)


def test_few_calibration_countries_bring_a_warning(opinions):
    notes = opinions.opinion(Model.CONTACTS, opinions.round.country("XAA")).notes
    assert any("where the paper has 27" in str(note) for note in notes)
