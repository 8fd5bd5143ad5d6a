"""A dialog that makes a new version shows the warnings that it will have."""

import pytest
from streamlit.testing.v1 import AppTest

from core.edits.fields import NOTIFIED_TOTAL
from dashboard import hosting
from tests.data.consultation import OTHER, OWN
from tests.data.new_inputs import small_round
from tests.support import PROJECT


@pytest.fixture
def page(tmp_path):
    host = hosting.Host(tmp_path / "store.duckdb", small_round(OWN, OTHER))
    hosting.use(host)
    with host.workspace as workspace:
        workspace.compute_missing(host.first_round)
        app = AppTest.from_file(PROJECT / "dashboard" / "app.py", default_timeout=120)

        def open_view(view):
            app.query_params = {"page": "country", "country": OWN, "view": view}
            return app.run()

        yield open_view
    hosting.use(None)


def after_clicking(app, label):
    next(button for button in app.button if button.label == label).click().run()
    return " ".join(element.proto.body for element in app.get("html"))


def test_flagging(page):
    assert "The new version will have" in after_clicking(
        page("incidence"), "Flag: switch to Method 3"
    )


def test_saving_an_edit(page):
    app = page("edit")
    app.session_state[f"draft:practice:{OWN}"].fill({NOTIFIED_TOTAL: 9_000_000.0})
    after_clicking(app.run(), "Re-run")
    assert "New: 9\xa0000\xa0000 cases were notified, more than" in after_clicking(app, "Save")
