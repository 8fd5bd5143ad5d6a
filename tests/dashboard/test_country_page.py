"""The country page for every country, awkward ones included. No browser is needed for this."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard import hosting
from dashboard.views.country.tabs import VIEWS
from data.practice import practice_round
from tests.support import PROJECT, REAL_YEARS, real_tables


@pytest.fixture
def failures(tmp_path):
    """Draws the views that `views_of(state)` names, and gives those that showed an error."""

    def draw_all(tables, views_of):
        host = hosting.Host(tmp_path / "store.duckdb", tables)
        hosting.use(host)
        with host.workspace as workspace:
            workspace.compute_missing(host.first_round)
            app = AppTest.from_file(PROJECT / "dashboard" / "app.py", default_timeout=120)
            failed = []
            for iso3, state in workspace.states(host.first_round).items():
                for view in views_of(state):
                    app.query_params = {"page": "country", "country": iso3, "view": view}
                    shown = [element.proto.body for element in app.run().get("html")]
                    titled = any(body.startswith('<div class="tb-title"') for body in shown)
                    if app.exception or not titled or any('role="alert"' in b for b in shown):
                        failed.append((iso3, view))
                    assert app.query_params["view"] in (view, [view])
            return failed

    yield draw_all
    hosting.use(None)


def test_every_view_of_the_practice_countries_with_notes(failures):
    def views(state):
        estimate = state.run.estimate
        unusual = estimate.incidence.notified.notes or not estimate.cells().any()
        return VIEWS if unusual else ["incidence"]

    assert failures(practice_round(), views) == []


@pytest.mark.parametrize("year", REAL_YEARS)
def test_every_real_country(real_data, failures, year):
    views = ["incidence", "deaths", "why", "edit"] if year == REAL_YEARS[-1] else ["incidence"]
    assert failures(real_tables(year), lambda _: views) == []
