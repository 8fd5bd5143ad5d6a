"""From the close of one year to an expert's first sight of the next."""

import re

import pytest
from playwright.sync_api import expect

from core.review import Role, Step
from core.settings import Approach, Settings
from data.practice_next_year import invented_next_year
from data.tables import to_csv
from data.workspace.sign_in import accept_invitation
from data.workspace.workspace import Workspace
from tests.browser.harness import Server
from tests.data.consultation import COUNT, OTHER, OWN, operator, signed_in
from tests.data.new_inputs import small_round

PASSWORD = "a long invented password"
LAST = invented_next_year(small_round(OWN, OTHER))


@pytest.fixture
def server(browser, tmp_path):
    with Workspace(tmp_path / "store.duckdb") as workspace:
        desk = operator(workspace)
        name = desk.add_round(LAST, Settings.chosen(Approach.WHO_2025))
        desk.add_round(small_round(OWN))  # a stray trial
        for login, role in (("admin", Role.ADMINISTRATOR), ("expert", Role.EXPERT)):
            accept_invitation(workspace, desk.add_person(login, login, role, [OWN]), PASSWORD)
        expert = signed_in(workspace, "expert")
        expert.save(expert.country(name, OWN), {COUNT: 12345.0}, "Late reports")
        expert.decide(expert.country(name, OWN), Step.DISPUTED, "Too few children")
        desk.decide(desk.country(name, OWN), Step.APPROVED)
    with Server(tmp_path) as server:
        yield server
    assert "Traceback" not in server.log


def test_an_expert_lands_in_the_new_year_with_their_correction(visit, server, tmp_path):
    files = []
    for name in ("totals", "notifications"):
        rows = invented_next_year(LAST).table(name).query("year == 2025")
        files.append(tmp_path / f"{name}.csv")
        files[-1].write_text(to_csv(rows))
    staff = visit(server, page="rounds")
    staff.sign_in("admin", PASSWORD)
    staff.sees("practice-2024 estimates 2024")
    staff.act("Close the round")
    staff.pick("Next year")
    staff.upload(files)
    staff.sees("Countries that start from their approved run of 2024: 1.")
    staff.sees(re.compile("Amberland.*Corrected notifications of 2024.*dispute was left open"))
    staff.act("Start next year")
    staff.sees("Round practice-2025 has started")
    staff.pick("All rounds")
    with staff.redrawn():
        staff.page.locator(".st-key-away_practice button").click()
    staff.answer()
    staff.sees("practice · 2023 · put away")

    expert = visit(server)
    expert.sign_in("expert", PASSWORD)
    expect(expert.page).to_have_url(re.compile("round=practice-2025"))
    expect(expert.main).not_to_contain_text("This round is closed")
    expert.follow(round="practice-2025", page="country", country=OWN, view="history")
    expert.sees(re.compile(r"Late reports.*males 25–34, in 2024: from [\d\s]+ to 12\s345"))
    expert.sees(re.compile("Dispute left open.*Too few children"))
    expert.click("Open the history of 2024")
    expert.sees("This round is closed")

    expert.open(round="practice")
    expert.sees("This round has been put away. The current round is practice-2025")
    expert.click("Open the current round")
    expect(expert.page).to_have_url(re.compile("round=practice-2025"))
