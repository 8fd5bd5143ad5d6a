"""An estimate can take seconds, so whatever makes one says that it is doing so."""

import threading
from contextlib import contextmanager

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest
from typer.testing import CliRunner

from core import approaches
from core.edits.fields import NOTIFIED_TOTAL
from core.settings import Approach, Settings
from dashboard import cli, hosting
from dashboard.commands import export
from dashboard.frame import PAGES
from dashboard.views.country.tabs import VIEWS
from tests.data.consultation import OTHER, OWN, operator
from tests.data.new_inputs import small_round, small_workspace
from tests.support import PROJECT


@pytest.fixture
def said(monkeypatch):
    """For each estimate, the text of the spinner that stood meanwhile, or None."""
    found, shown, cases_in = [], threading.local(), approaches.cases_in

    @contextmanager
    def spinner(text, **_):
        outer, shown.text = getattr(shown, "text", None), text
        try:
            yield
        finally:
            shown.text = outer

    def watched(*arguments):
        found.append(getattr(shown, "text", None))
        return cases_in(*arguments)

    monkeypatch.setattr(st, "spinner", spinner)
    monkeypatch.setattr(approaches, "cases_in", watched)
    return found


@pytest.fixture(params=Approach)
def app(request, tmp_path, said):
    """On a round in which one country has an edit."""
    tables, settings = small_round(OWN, OTHER), Settings.chosen(request.param)
    host = hosting.Host(tmp_path / "store.duckdb", tables, settings)
    host.fit_priors = lambda _name: None  # nobody waits for its thread
    hosting.use(host)
    with host.workspace as workspace:
        desk, name = operator(workspace), host.first_round
        workspace.compute_missing(name)
        desk.save(desk.country(name, OWN), {NOTIFIED_TOTAL: 50_000.0}, "Late reports")
        said.clear()
        yield AppTest.from_file(PROJECT / "dashboard" / "app.py", default_timeout=120)
    hosting.use(None)


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()


def test_no_page_estimates_in_silence(app, said):
    def silent(**place):
        said.clear()
        app.query_params = {"round": "practice", "country": OWN, **place}
        assert not app.run().exception
        return None in said

    assert [page for page in PAGES if silent(page=page)] == []
    assert [view for view in VIEWS if silent(page="country", view=view)] == []


def test_a_rerun_and_a_flag_say_that_they_estimate(app, said):
    app.query_params = {"round": "practice", "page": "country", "country": OWN, "view": "edit"}
    app.run().session_state[f"draft:practice:{OWN}"].fill({NOTIFIED_TOTAL: 60_000.0})
    for view, label in (("edit", "Re-run"), ("incidence", "Flag: switch to Method 3")):
        app.query_params["view"] = view
        app.run()
        said.clear()
        click(app, label)
        assert said and all(text and text.startswith("Estimating") for text in said)


def test_the_command_shows_an_exports_progress(tmp_path, monkeypatch):
    steps = []

    @contextmanager
    def progress_bar(label):
        yield lambda done, total: steps.append((label, done, total))

    monkeypatch.setattr(export, "progress_bar", progress_bar)
    small_workspace(tmp_path, OWN, OTHER).close()
    files = ("--store", str(tmp_path / "small.duckdb"), "--out", str(tmp_path))
    result = CliRunner().invoke(cli.app, ["export", "--format", "workbook", "--drafts", *files])
    assert result.exit_code == 0
    assert steps[-1] == ("Preparing the file…", 1, 2)
