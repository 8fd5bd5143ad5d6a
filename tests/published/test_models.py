"""The child and adolescent models against their papers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core.inputs import Interval, Risks
from core.models.opinions import Model, Opinions
from core.models.tallies import Quantity, RiskFactor
from data.model_inputs import model_inputs
from tests.support import real_round, real_tables

# Yerramsetti et al. 2022, Table 2.
CHILD_CASES = {
    "IND": 193_000, "NGA": 88_700, "IDN": 70_100, "COD": 64_600, "PAK": 61_700, "PHL": 58_300,
    "ZAF": 28_800, "ETH": 27_100, "AGO": 25_600, "CHN": 25_000, "TZA": 24_400, "BGD": 23_900,
    "MMR": 23_700, "MOZ": 20_600, "KEN": 18_700, "ZMB": 11_000, "VNM": 9800, "PNG": 6900,
    "PRK": 6800, "BRA": 5500, "CAF": 5200, "ZWE": 4800, "KHM": 4600, "SLE": 3700, "THA": 3500,
    "COG": 3400, "LBR": 2300, "RUS": 2000, "NAM": 1400, "LSO": 1400,
}  # fmt: skip
# Chiang et al. 2025, Table 1: 10-14, 15-19 and 10-19.
ADOLESCENT_CASES = {
    "main": (411_000, 615_000, 1_030_000),
    "random_mixing": (411_000, 493_000, 904_000),
    "no_risk_factors": (311_000, 444_000, 755_000),
    "random_mixing_no_risk_factors": (311_000, 358_000, 669_000),
}


def known_miss(reason):
    """Keeps the paper's bound. Once it is met this fails, and the manual must be corrected."""
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


def best(opinion, quantity, age, scenario="main"):
    return next(
        f.interval.best
        for f in reversed(opinion.figures)
        if (f.quantity, f.scenario, f.age_group, f.sex) == (quantity, scenario, age, "a")
    )


def yearly_fall(opinion):
    cases = {
        f.year: f.interval.best
        for f in opinion.figures
        if (f.quantity, f.scenario, f.age_group, f.sex) == (Quantity.INCIDENCE, "main", "0-14", "a")
    }
    return 1 - (cases[2019] / cases[2013]) ** (1 / 6)


def opinions_on_2010(real_data):
    """The paper's 22 countries. Adults and their notifications are the earliest that we have."""
    round_, countries = real_round(2019), {}
    for row in pd.read_csv(real_data / "expected/2010/child_model_inputs.csv").itertuples():
        country = round_.country(row.iso3)
        people = country.population[2013].copy()
        people[:2] = np.array([[row.population_0_4], [row.population_5_14]]) / 2
        risks = Risks(
            Interval(row.prevalence, row.prevalence_lo, row.prevalence_hi),
            row.bcg_coverage,
            Interval(row.child_hiv, row.child_hiv_lo, row.child_hiv_hi),
        )
        countries[row.iso3] = replace(
            country, latitude=row.latitude, population={2010: people}, risks=risks
        )
    inputs = model_inputs(real_tables(2019))
    return Opinions(replace(round_, year=2010, countries=countries), inputs)


@pytest.fixture(scope="module")
def opinions(real_data):
    return Opinions(real_round(2019), model_inputs(real_tables(2019)))


@pytest.fixture(scope="module")
def household(real_data):
    return opinions_on_2010(real_data).run(Model.HOUSEHOLD)


@pytest.fixture(scope="module")
def contacts(opinions):
    return opinions.run(Model.CONTACTS)


@pytest.fixture(scope="module")
def adolescents(opinions):
    return opinions.run(Model.ADOLESCENTS)


def test_dodd_community_model(real_data):
    run = opinions_on_2010(real_data).run(Model.COMMUNITY)
    cases = run.total.estimates["0-14", "a"].best
    without_latitude = best(run.total, Quantity.INCIDENCE, "0-14", "bcg_without_latitude")
    assert len(run.countries) == 22
    assert 424_871 <= cases <= 983_118
    assert 0.50 <= best(run.total, Quantity.AGE_SHARE, "0-4") <= 0.66
    assert 0.024 <= best(run.total, Quantity.HIV_SHARE, "0-14") <= 0.101
    assert 0.20 <= 1 - without_latitude / cases <= 0.35


def test_dodd_household_model_misses_the_paper_by_what_the_manual_says(household):
    assert household.total.estimates["0-14", "a"].best / 396_078 == pytest.approx(0.67, abs=0.02)


@known_miss("2% under the paper's lower quartile")
def test_dodd_household_cases_are_within_the_papers_quartiles(household):
    assert 272_000 <= household.total.estimates["0-14", "a"].best <= 565_000


def test_yerramsetti_world_total_at_5_to_14(contacts):
    assert 442_900 <= contacts.total.estimates["5-14", "a"].best <= 608_000


def test_yerramsetti_level_misses_the_paper_by_what_the_manual_and_the_note_say(contacts):
    assert contacts.total.estimates["0-4", "a"].best / 481_000 == pytest.approx(0.66, abs=0.02)
    assert contacts.total.estimates["0-14", "a"].best / 997_500 == pytest.approx(0.78, abs=0.02)


@known_miss("a third too few cases at 0-4, for no known cause")
@pytest.mark.parametrize(
    ("age", "lo", "hi"), [("0-4", 398_400, 587_400), ("0-14", 868_700, 1_163_100)]
)
def test_yerramsetti_world_total_is_within_the_papers_interval(contacts, age, lo, hi):
    assert lo <= contacts.total.estimates[age, "a"].best <= hi


def test_yerramsetti_detection_and_trend_are_what_the_manual_says(contacts):
    assert best(contacts.total, Quantity.DETECTION_RATIO, "0-4") == pytest.approx(0.67, abs=0.02)
    assert 0.53 <= best(contacts.total, Quantity.DETECTION_RATIO, "5-14") <= 0.75
    assert yearly_fall(contacts.total) == pytest.approx(0.019, abs=0.001)


@known_miss("too high, since there are too few cases")
def test_yerramsetti_detection_at_0_to_4_is_within_the_papers_interval(contacts):
    assert 0.34 <= best(contacts.total, Quantity.DETECTION_RATIO, "0-4") <= 0.50


@known_miss("incidence falls by 1.9% a year")
def test_yerramsetti_trend_is_within_the_papers_interval(contacts):
    assert 0.0142 <= yearly_fall(contacts.total) <= 0.0166


@known_miss("the level is too low, so only 15 are")
def test_yerramsetti_most_countries_are_within_a_quarter_of_the_paper(contacts):
    ratios = (contacts.countries[c].estimates["0-14", "a"].best / n for c, n in CHILD_CASES.items())
    assert sum(abs(ratio - 1) <= 0.25 for ratio in ratios) >= 25


def test_yerramsetti_countries_differ_from_the_paper_by_one_factor(contacts):
    raised_to_notifications = ("IDN", "MMR", "PNG", "RUS")
    ratios = {
        c: contacts.countries[c].estimates["0-14", "a"].best / n for c, n in CHILD_CASES.items()
    }
    assert [ratios.pop(c) for c in raised_to_notifications] == pytest.approx([1] * 4, abs=0.03)
    factor = np.median(list(ratios.values()))
    assert sum(abs(ratio / factor - 1) <= 0.25 for ratio in ratios.values()) >= 24


def test_yerramsetti_attributable_fractions(contacts):
    world = contacts.total.attributable
    assert 0.003 <= world[RiskFactor.HIV].best <= 0.013
    assert 0.058 <= world[RiskFactor.UNDERNUTRITION].best <= 0.205
    assert 0.095 <= world[RiskFactor.NO_BCG].best <= 0.178
    assert 0.178 <= world[RiskFactor.ALL].best <= 0.330
    assert contacts.groups["EUR"].attributable[RiskFactor.NO_BCG].best > 0.15


def test_yerramsetti_calibration_converges(contacts):
    assert max(p.r_hat for p in contacts.calibration.parameters) < 1.01
    assert min(p.effective_draws for p in contacts.calibration.parameters) > 1000


@pytest.mark.parametrize("scenario", ADOLESCENT_CASES)
def test_chiang_scenarios(adolescents, scenario):
    ages = ("10-14", "15-19", "10-19")
    ours = [best(adolescents.total, Quantity.INCIDENCE, age, scenario) for age in ages]
    assert ours == pytest.approx(ADOLESCENT_CASES[scenario], rel=0.10)


def test_chiang_ever_infected(adolescents):
    assert 83.9e6 <= best(adolescents.total, Quantity.EVER_INFECTED, "10-19") <= 99.3e6


def test_chiang_countries(adolescents, real_data):
    paper = pd.read_csv(real_data / "expected/2019/adolescents.csv")
    paper = paper.query("mixing == 'assortative' and risk_factors == 1")
    paper = paper.set_index(["iso3", "age_group"])["best"]
    close = [
        all(
            abs(opinion.estimates[age, "a"].best / paper[iso3, age] - 1) <= 0.20
            for age in ("10-14", "15-19")
        )
        for iso3, opinion in adolescents.countries.items()
    ]
    assert len(close) == 30
    assert sum(close) >= 27


def test_chiang_mixing_ratios(adolescents, real_data):
    paper = pd.read_csv(real_data / "expected/2019/mixing_ratio.csv").set_index("iso3")["ratio"]
    ours = {c: best(o, Quantity.MIXING_RATIO, "15-19") for c, o in adolescents.countries.items()}
    assert ours == pytest.approx(paper[list(ours)].to_dict(), rel=0.10)


@pytest.mark.parametrize("model", [Model.HOUSEHOLD, Model.CONTACTS, Model.ADOLESCENTS])
def test_a_later_round_borrows_and_says_so(real_data, model):
    later = Opinions(real_round(2023), model_inputs(real_tables(2023), real_tables(2019)))
    india = later.round.country("IND")
    opinion = later.opinion(model, india)
    *_, cases = opinion.estimates.values()
    assert 0.02 < cases.best / india.totals[2023].incidence.best < 0.25
    assert any("borrowed from round who-2019, of 2019" in str(note) for note in opinion.notes)
