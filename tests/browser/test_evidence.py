"""An expert enters evidence under WHO's approach of 2025, and a reviewer approves it."""

import re

import pytest
from playwright.sync_api import expect

from core.review import Role
from core.settings import Approach, Settings
from data.practice import PRACTICE
from data.workspace.sign_in import accept_invitation
from data.workspace.workspace import Workspace
from tests.browser.harness import Server
from tests.data.consultation import operator
from tests.data.new_inputs import small_round

PASSWORD = "a long enough password"
SOURCE = "<b>Child</b> *study*"


@pytest.fixture
def server(browser, tmp_path):
    server = Server(tmp_path)
    with Workspace(server.store) as workspace:
        desk = operator(workspace)
        desk.countries(desk.add_round(small_round("XAA"), Settings.chosen(Approach.WHO_2025)))
        for role, countries in ((Role.EXPERT, ["XAA"]), (Role.REVIEWER, [])):
            accept_invitation(workspace, desk.add_person(role.value, "", role, countries), PASSWORD)
    return server


def test_evidence_is_entered_previewed_and_approved(visit, server):
    with server:
        expert = visit(server, page="country", country="XAA", view="edit", inputs="prior")
        expert.sign_in("expert", PASSWORD)
        for label, text in (("Estimate", "80"), ("Lower bound", "17"), ("Upper bound", "24%")):
            expert.fill(f"{label} (%)", text)
        expert.click("Re-run")
        expert.sees("Upper bound: This is below the estimate, 80.")
        expert.fill("Estimate (%)", "20")
        expert.sees("give its source before you save")
        expect(expert.button("Save")).to_have_count(0)
        expert.fill("Source", SOURCE)
        row = expert.main.get_by_role("row", name="Children's share of all cases")
        expect(row).to_contain_text(re.compile(r"20% \(17%–24%\)[\d.]+%(19|20)%"))
        expert.sees("of the weight, beside the estimate")

        expert.select("What was measured", "Share of men's cases")
        for label, text in (("Estimate", "20"), ("Lower bound", "19"), ("Upper bound", "21")):
            expert.fill(f"{label} (%)", text)
        expert.sees("Notifications leave no more room")
        expert.click("Remove this evidence")
        expert.act("Save", "Our study")

        reviewer = visit(server, page="country", country="XAA")
        reviewer.sign_in("reviewer", PASSWORD)
        reviewer.click("Approve")
        shown = f"Children's share of all cases ({SOURCE}, 2023) is 20% (17%–24%)"
        expect(reviewer.dialog).to_contain_text(shown)
        reviewer.answer()
        reviewer.sees("This version is approved")
        for user in (expert, reviewer):
            user.page.goto("about:blank")
    assert "Traceback" not in server.log
    with Workspace(server.store) as workspace:
        (outcome,) = workspace.states(PRACTICE)["XAA"].approved.estimate.incidence.evidence
        assert (outcome.source, outcome.year, outcome.bounds) == (SOURCE, 2023, (0.17, 0.24))
