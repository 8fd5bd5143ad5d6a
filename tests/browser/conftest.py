import shutil

import pytest

from data.practice import practice_round
from data.workspace.workspace import Workspace
from tests.browser.harness import CHROMIUM, SCREEN, Server, Visitor, chromium


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH; install it, or set TBSPLIT_CHROMIUM")
    # A test's page is too short-lived to repay the compiling of faster code.
    with chromium("--js-flags=--no-opt --no-maglev") as launched:
        yield launched


@pytest.fixture(scope="session")
def idle_windows():
    """Kept between tests, since a new window takes three times as long to load the application."""
    return []


@pytest.fixture
def visit(browser, idle_windows):
    """Opens windows, and fails the test if one logged an error or called another host."""
    visitors = []

    def open_window(server, size=SCREEN, name="", **place):
        visitor = idle_windows.pop() if idle_windows else Visitor(browser, server.url)
        visitors.append(visitor)
        visitor.url, visitor.faults = server.url, []
        visitor.page.set_viewport_size(size)
        if name:
            cookie = {"name": "tbsplit_name", "value": name, "url": server.url}
            visitor.context.add_cookies([cookie])
        return visitor.open(**place)

    yield open_window
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in reversed(visitors):
        if not visitor.page.is_closed():
            visitor.leave()
            idle_windows.append(visitor)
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
