"""The main job from end to end, on WHO's 2023 round."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from core.cells import AGES, SEXES
from core.notifications import reported_cells
from tests.browser.harness import Server, Visitor
from tests.data.fetch.mirror import isolate, serving
from tests.support import real_round

FLAG = re.compile(r"Flag: switch to Method 3$")


def downloaded(visitor, layout):
    visitor.pick(layout)
    return pd.read_csv(visitor.download().path(), dtype={"iso_numeric": str})


def cells_in(frame):
    best = frame[frame["measure"] == "inc"].set_index(["age_group", "sex"])["best"]
    return np.array([[best[age, sex] for sex in SEXES] for age in AGES])


def test_flag_edit_approve_export_and_restart(browser, real_data, tmp_path):
    india = real_round(2023).country("IND")
    notified = reported_cells(india.notifications[2023])
    notified[AGES.index("15-24"), SEXES.index("f")] = 300_000
    expected = india.totals[2023].incidence.best * notified / notified.sum()
    server = Server(tmp_path, "--round", real_data / "rounds" / "2023")

    with server:
        user = Visitor(browser, server.url)
        user.page.goto(server.url)
        expect(user.main.get_by_text("Computing the round")).to_be_visible()
        user.sees("215 countries are modelled")
        user.go("countries")
        user.sees("Showing 215 of 215 countries")
        user.page.get_by_role("textbox", name="Search").fill("india")
        user.sees("Showing 1 of 215 countries")
        with user.redrawn():
            user.main.locator(".dvn-scroller").click(position={"x": 30, "y": 52}, delay=100)
        expect(user.page.locator("h1")).to_have_text("India")
        assert "round=who-2023" in user.page.url
        assert "country=IND" in user.page.url

        expect(user.button(FLAG)).to_be_in_viewport(ratio=1)
        user.click(FLAG)
        user.sees("Method 2, in use")
        expect(user.dialog.get_by_test_id("stPlotlyChart")).to_have_count(2)
        expect(user.dialog).to_contain_text(re.compile("Children's deaths.*Method 3, adults"))
        user.answer(name="Reviewer")
        user.sees("Reason: this is needed")
        user.answer("Too few young women")
        user.sees("Flagged by Reviewer: Too few young women")
        expect(user.main.locator(".tb-title")).to_contain_text("Method 3")

        user.pick("Edit")
        user.paste("300 000", row=2, column=1)
        user.click("Re-run")
        user.sees("to 300\N{NO-BREAK SPACE}000")
        user.sees("Before")
        user.act("Save", "Late reports")
        user.act("Approve")
        user.go("export")
        user.sees("The file holds 1 of 215 countries")

        public = downloaded(user, "WHO's database layout (CSV)")
        np.testing.assert_allclose(cells_in(public[public["iso3"] == "IND"]), expected, rtol=1e-9)
        public = downloaded(user, "WHO's public layout (CSV)")
        model = pd.read_csv(real_data / "downloads" / "TB_burden_age_sex_2020-10-15.csv", nrows=0)
        assert list(public.columns) == list(model.columns)
        assert set(public["iso3"]) == {"IND"}
        np.testing.assert_allclose(cells_in(public), expected, rtol=0.05)
        assert user.faults == []
        user.context.close()

    with server:
        user = Visitor(browser, server.url).open(round="who-2023", country="IND", view="history")
        expect(user.main.locator(".tb-title")).to_contain_text("Method 3Approved")
        for text in ("Too few young women", "Late reports", "to 300\N{NO-BREAK SPACE}000"):
            user.sees(text)
        user.go("export")
        assert downloaded(user, "WHO's database layout (CSV)").pipe(len) > 0
        assert downloaded(user, "WHO's public layout (CSV)").equals(public)
        assert user.faults == []
        user.context.close()
    assert "Traceback" not in server.log


def test_a_consultation_under_whos_approach_of_2025(browser, real_data, tmp_path):
    arguments = "--round", real_data / "rounds" / "2024", "--approach", "who2025"
    server = Server(tmp_path, *arguments)
    with server:
        user = Visitor(browser, server.url).open(country="IND")
        user.sees("last year's split, moved to cover every year's notifications")
        expect(user.main.locator(".ytick")).to_have_count(8)
        user.pick("Why this estimate")
        user.sees("Its notifications push it up, most of all those of 2024")

        user.pick("Edit")
        user.select("Year", "2023")
        user.paste("190 000", row=3, column=1)
        user.click("Re-run")
        user.sees(re.compile(r"females 15–19, in 2023: from [\d\s]+ to 190\s000"))
        user.sees(re.compile(r"Not saved yet. [\d.]*[1-9]\d*% of cases change.* For 2023, "))
        user.act("Save", "Late reports", name="Reviewer")

        user.pick("Estimate")
        user.act(FLAG, "Too few young women")
        expect(user.main.locator(".tb-title")).to_contain_text("Method 3")
        user.act("Withdraw the flag", "They are covered after all")
        user.act("Approve")
        user.go("export")
        public = pd.read_csv(user.download().path())
        assert len(public[["age_group", "sex"]].drop_duplicates()) == len(public) == 45
        user.pick("All years")
        series = downloaded(user, "WHO's database layout (CSV)")
        assert set(series["year"]) == set(range(2013, 2025))
        girls = series.query("year == 2023 and age_group == '15-19' and sex == 'f'")
        assert girls.query("measure == 'inc'")["best"].item() > 160_000  # 110 000 before the edit
        assert user.faults == []
        user.context.close()

    with server:
        user = Visitor(browser, server.url).open(round="who-2024", page="rounds")
        user.click("Verify approved runs")
        user.sees("computed again: 1. None differs")
        user.go("export")
        assert pd.read_csv(user.download().path()).equals(public)
        assert user.faults == []
        user.context.close()
    assert "Traceback" not in server.log


def test_one_click_leads_from_practice_to_whos_data(visit, real_data, tmp_path, monkeypatch):
    with serving(real_data) as mirror:
        isolate(monkeypatch, tmp_path / "cache", mirror.url)
        with Server(tmp_path) as server:
            user = visit(server)
            user.act("Get WHO's 2023 data", name="Administrator")
            user.sees("215 countries are modelled")
            user.follow(round="who-2023", country="KEN")
            user.pick("Published figures for 2023")
            expect(user.main.locator(".legend")).to_contain_text("Published figures for 2023")
            user.page.close()
