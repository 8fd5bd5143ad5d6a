import pytest

from core.inputs import Totals
from core.routing import Reason, choose_route
from tests.core.made_up import YEAR, country, said, totals


def route(notified, by_year):
    reports = {year: {"c_newinc": count} for year, count in notified.items()}
    return choose_route(country(notifications=reports, totals=by_year), YEAR)


@pytest.mark.parametrize(
    ("notified", "incidence", "source", "reason", "method"),
    [
        (999, 1050, "standard_adjustment", Reason.SMALL, 1),
        (999, 90_000, "prevalence_survey", Reason.SMALL, 1),
        (1000, 1050, "prevalence_survey", Reason.OTHER_SOURCE, 2),
        (8501, 10_000, "standard_adjustment", Reason.STANDARD_ADJUSTMENT, 1),
        (8500, 10_000, "standard_adjustment", Reason.LOW_DETECTION, 2),
        (9000, 10_000, "inventory_study", Reason.INVENTORY_STUDY, 1),
        (9000, 10_000, "expert_opinion", Reason.OTHER_SOURCE, 2),
        (9000, 0, "inventory_study", Reason.INVENTORY_STUDY, 1),
    ],
)
def test_the_papers_rule(notified, incidence, source, reason, method):
    found = route({YEAR: notified}, {YEAR: totals(incidence, source)})
    assert (found.reason, found.method, found.notes) == (reason, method, ())


def test_a_modelled_year_takes_the_latest_other_source():
    sources = ("expert_opinion", "inventory_study", "model", "model")
    by_year = {YEAR - 3 + i: totals(10_000, source) for i, source in enumerate(sources)}
    found = route({YEAR: 9000}, by_year)
    assert found.reason is Reason.INVENTORY_STUDY
    assert f"source of {YEAR - 2}" in said(found.notes)


@pytest.mark.parametrize("source", ["", "model"])
def test_an_unknown_source_leaves_only_the_1000_rule(source):
    found = route({YEAR: 9900}, {YEAR: totals(10_000, source)})
    assert found.method == 2
    assert "source is unknown" in said(found.notes)


@pytest.mark.parametrize(("then", "now"), [(totals(10_000), 20_000), (Totals(), 10_000)])
def test_the_latest_notified_total_meets_its_own_years_incidence_if_known(then, now):
    found = route({YEAR - 1: 9000}, {YEAR - 1: then, YEAR: totals(now, "inventory_study")})
    assert found.method == 1
    assert f"that of {YEAR - 1}" in said(found.notes)


@pytest.mark.parametrize(("incidence", "method"), [(999, 1), (1000, 2)])
def test_without_any_notified_total_incidence_decides(incidence, method):
    found = route({}, {YEAR: totals(incidence)})
    assert found.method == method
    assert "No notified total" in said(found.notes)


def test_a_total_of_another_year_is_owned_up_to_before_it_is_quoted():
    route = choose_route(country(notifications={YEAR - 1: {"c_newinc": 16.0}}), YEAR)
    assert f"that of {YEAR - 1} chooses the method. Fewer than 1000" in said(route.in_words)
