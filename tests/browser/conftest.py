import shutil

import pytest

from data.practice import practice_round
from data.workspace.workspace import Workspace
from tests.browser.harness import CHROMIUM, Server, Visitor, chromium


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH; install it, or set TBSPLIT_CHROMIUM")
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Opens windows, and fails the test if one logged an error or called another host."""
    visitors = []

    def open_window(server, size=(1366, 768), name="", **place):
        visitors.append(Visitor(browser, server.url, size))
        if name:
            cookie = {"name": "tbsplit_name", "value": name, "url": server.url}
            visitors[-1].context.add_cookies([cookie])
        return visitors[-1].open(**place)

    yield open_window
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.context.close()
    assert faults == []


@pytest.fixture(scope="session")
def computed_practice(browser, tmp_path_factory):
    path = tmp_path_factory.mktemp("computed") / "store.duckdb"
    with Workspace(path) as workspace:
        workspace.compute_missing(workspace.add_round(practice_round(), "tbsplit"))
    return path


@pytest.fixture(scope="module")
def folder(computed_practice, tmp_path_factory):
    """A folder with a practice store, for one module's server."""
    made = tmp_path_factory.mktemp("server")
    shutil.copy(computed_practice, made)
    return made


@pytest.fixture(scope="module")
def practice(folder):
    with Server(folder) as server:
        yield server
    assert "Traceback" not in server.log
