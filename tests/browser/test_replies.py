"""Experts and a reviewer on WHO's 2024 round: nothing that a country says is lost or unseen."""

import re
from zipfile import ZipFile

import pandas as pd
import pytest
from playwright.sync_api import expect

from core.review import Role
from core.settings import Approach, Settings
from data.workspace.sign_in import accept_invitation
from data.workspace.workspace import Workspace
from tests.browser.harness import Server
from tests.data.consultation import operator
from tests.data.new_inputs import changed, refresh
from tests.support import real_tables

PASSWORD = "a long enough password"
ROUND = "who-2024"
PEOPLE = {"reviewer": [], "senegal": ["SEN"], "kenya": ["KEN"]}


@pytest.fixture(scope="module")
def server(browser, real_data, tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("replies"))
    with Workspace(server.store) as workspace:
        desk = operator(workspace)
        desk.countries(desk.add_round(real_tables(2024), Settings.chosen(Approach.WHO_2025)))
        for name, countries in PEOPLE.items():
            role = Role.EXPERT if countries else Role.REVIEWER
            invitation = desk.add_person(f"{name}@example.org", name.title(), role, countries)
            accept_invitation(workspace, invitation, PASSWORD)
    yield server
    assert "Traceback" not in server.log


@pytest.fixture
def come(visit, server):
    def sign_in(name, **place):
        user = visit(server, **place)
        user.sign_in(f"{name}@example.org", PASSWORD)
        return user

    return sign_in


def go(*users):
    """Before the server stops."""
    for user in users:
        user.page.goto("about:blank")


def text_in(workbook):
    with ZipFile(workbook.path()) as file:
        return " ".join(file.read(name).decode() for name in file.namelist() if ".xml" in name)


def test_the_first_screen_holds_the_task_the_pyramid_and_who_is_missed(come, server):
    with server:
        expert = come("senegal")
        for part in (".st-key-task", ".st-key-pyramid", ".tb-table:has(img)"):
            expect(expert.main.locator(part)).to_be_in_viewport(ratio=0.999)
        expert.page.set_viewport_size({"width": 390, "height": 844})
        bars = expert.open().main.locator(".st-key-pyramid .barlayer").first
        assert bars.bounding_box()["width"] >= 150
        go(expert)


def test_an_expert_is_told_what_is_wanted_and_a_changed_total_is_seen(come, server):
    with server:
        reviewer = come("reviewer")
        reviewer.select("Region", "African Region")
        reviewer.page.keyboard.press("Escape")
        reviewer.click(re.compile("Tick all"))
        reviewer.click(re.compile("Send the ticked"))
        expect(reviewer.dialog).to_contain_text(re.compile("invites an expert for: Algeria"))
        expect(reviewer.dialog.locator(".tb-warning")).not_to_contain_text("Kenya")
        reviewer.dialog.get_by_role("textbox", name="Contact").fill("The estimates team")
        reviewer.answer("Please look at the children")
        reviewer.sees("Drafts sent to their countries: 47")

        expert = come("senegal")
        expect(expert.page.locator("h1")).to_have_text("Senegal")
        task = expert.main.locator(".st-key-task")
        expect(task).to_be_in_viewport(ratio=1)
        wanted = r"reply by \d+ \w+ 20\d\d.*The estimates team.*look at the children"
        expect(task).to_contain_text(re.compile(wanted, re.DOTALL))
        expect(expert.page.locator(".st-key-page_countries")).to_have_count(0)
        assert expert.download("Download the brief").suggested_filename.endswith("brief_SEN.pdf")

        expert.click("Correct our data")
        expert.follow(page="country", view="edit", inputs="totals")
        totals = real_tables(2024).table("totals").set_index(["iso3", "year"])
        raised = 1.25 * totals.loc[("SEN", 2024), ["incidence", "incidence_lo", "incidence_hi"]]
        expert.paste("\t".join(f"{value:.0f}" for value in raised))
        expert.click("Re-run")
        expert.sees(re.compile("The national total is changed.*a rise of 25%"))
        expert.act("Save", "Our survey found more")
        expert.act("Agree")

        reviewer.open()
        reviewer.sees("Changed by the country (1)")
        reviewer.act(re.compile("Approve all without a warning"))
        reviewer.select("Edited, disputed or overdue", "Edited by the country")
        reviewer.page.keyboard.press("Escape")
        expect(reviewer.main.locator(".tb-mark")).to_have_text(
            ["Edited by the country", "National total changed"]
        )
        reviewer.click("Approve")
        expect(reviewer.dialog.locator(".tb-error")).to_contain_text("a rise of 25%")
        expect(reviewer.dialog).to_contain_text(re.compile("by Senegal.*Our survey found more"))
        expect(reviewer.dialog.get_by_role("row", name="All ages")).to_contain_text("→")
        reviewer.page.keyboard.press("Escape")
        reviewer.open(page="export")
        published = set(pd.read_csv(reviewer.download().path())["iso3"])
        assert len(published) > 100 and "SEN" not in published
        go(reviewer, expert)


def test_a_dispute_outlasts_a_refresh_and_the_public_file_holds_none_of_it(come, server):
    with Workspace(server.store) as workspace:
        desk = operator(workspace)
        if desk.country(ROUND, "KEN").approved:
            desk.withdraw_approval(desk.country(ROUND, "KEN"), "To consult it")
    with server:
        expert = come("kenya")
        expert.act("Disagree", "Too few children")
        expert.act("Add a comment", "Between ourselves")
        go(expert)
    with Workspace(server.store) as workspace:
        more = changed(real_tables(2024), "totals", "KEN", deaths_hiv_neg=lambda old: old + 40)
        refresh(operator(workspace), more, ROUND)

    with server:
        reviewer = come("reviewer", country="KEN")
        expect(reviewer.main.locator(".tb-title").first).to_contain_text("Disputed")
        reviewer.click("Approve")
        expect(reviewer.dialog).to_contain_text("at version 1: Too few children")
        reviewer.answer()
        reviewer.sees("Answer: this is needed")
        reviewer.answer("The register supports them")
        reviewer.sees("This version is approved")
        expert.open().sees("answered the dispute: The register supports them")

        reviewer.open(page="export")
        reviewer.pick("Excel workbook")
        reviewer.select("Countries", "Kenya")
        reviewer.page.keyboard.press("Escape")
        record = text_in(reviewer.download())
        reviewer.pick("For publication")
        reviewer.pick("Include drafts")  # which hides that choice, and must not undo it
        reviewer.pick("Include drafts")
        public = text_in(reviewer.download())
        for text in ("An earlier version was disputed", "The dispute was answered"):
            assert text in record and text in public
        for text in ("@example.org", "Too few children", "Between ourselves", "register supports"):
            assert text in record and text not in public
        go(reviewer, expert)
