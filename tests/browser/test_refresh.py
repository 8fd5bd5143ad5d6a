"""A round that gets new data while people work in it."""

import csv
import re
from io import StringIO

import pytest
from playwright.sync_api import expect

from core.review import Step
from data.tables import to_csv
from data.workspace.workspace import Workspace
from tests.browser.harness import Server
from tests.data.consultation import OTHER, OWN, edit, operator, see
from tests.data.new_inputs import small_round, with_count

CODES = (OWN, OTHER)


@pytest.fixture
def server(browser, tmp_path):
    with Workspace(tmp_path / "store.duckdb") as workspace:
        desk = operator(workspace)
        desk.add_round(small_round(*CODES))
        edit(desk, by=7)
        desk.decide(see(desk), Step.APPROVED)
    with Server(tmp_path, "--backups", "backups") as server:
        yield server
    assert "Traceback" not in server.log


def test_from_an_upload_through_a_conflict_to_a_new_approval(visit, server, tmp_path):
    newer = with_count(with_count(small_round(*CODES), OWN, by=50), OTHER, by=50)
    (file := tmp_path / "notifications.csv").write_text(to_csv(newer.table("notifications")))
    editor = visit(server, name="Editor", country=OTHER, view="edit")
    editor.paste("1234")
    editor.sees("Unsaved entries: 1")

    staff = visit(server, name="Staff", page="rounds", task="refresh")
    staff.upload(file)
    staff.sees("Countries that get a new version: 2.")
    staff.sees(re.compile("Amberland.*Approved.*on older inputs.*Edits to choose for: 1"))
    staff.act("Refresh the round", "Corrected notifications")
    staff.sees("Round practice is at revision 2.")
    staff.sees("The last one succeeded on")
    assert len(list(tmp_path.glob("backups/*before-refresh.duckdb"))) == 1

    editor.open(country=OTHER, view="edit")  # a reload
    editor.sees("New data came in while you were editing")
    editor.click("Put my entries on the new version")
    editor.click("Re-run")
    editor.sees(re.compile(r"males 0–4: from [\d\s]+ to 1\s234"))

    staff.go("queue")
    staff.sees("Moved by new data (2)")
    expect(staff.main).not_to_contain_text("Unsaved entries")
    staff.button(re.compile("Edits to choose for")).click()
    with staff.redrawn():
        staff.page.get_by_role("menuitem", name="Amberland").click()
    staff.sees("Exports keep version 2, approved on older inputs.")
    staff.click("Choose")
    with staff.redrawn():
        staff.page.get_by_text("Take the new data").click()
    staff.answer()
    staff.sees("Saved as a new version")
    staff.act("Approve")
    staff.sees("This version is approved.")
    expect(staff.main).not_to_contain_text("older inputs")
    staff.pick("History")
    staff.sees(re.compile("Approved.*Revision 2 of the inputs.*Corrected notifications"))

    staff.go("export")
    rows = csv.DictReader(StringIO(staff.download().path().read_text()))
    assert {row["iso3"] for row in rows} == {OWN}
