"""A refresh against adding the round anew, and pages after 20 refreshes against none."""

import logging
import shutil
import tempfile
from pathlib import Path
from statistics import median
from time import process_time

from streamlit.testing.v1 import AppTest

from core.review import Step
from core.settings import Approach, Settings
from dashboard import hosting
from data.practice import practice_round
from data.workspace.workspace import Workspace
from tests.benchmarks.measure import apart
from tests.data.consultation import operator, raised
from tests.data.new_inputs import refresh, with_totals
from tests.support import PROJECT, REAL_DATA, real_tables

REFRESHES, MOVED_EACH_TIME, DRAWINGS = 20, 10, 9
YEARS = {Approach.DODD_2021: 2023, Approach.WHO_2025: 2024}
VIEWS = ("incidence", "why", "edit", "compare", "history")


def tables_for(approach):
    return real_tables(YEARS[approach]) if (REAL_DATA / "rounds").is_dir() else practice_round()


def by_size(tables):
    totals = tables.table("totals").query("year == @tables.year")
    return totals.sort_values("incidence", ascending=False)["iso3"].tolist()


def add(store, approach):
    tables = tables_for(approach)
    with Workspace(store) as workspace:
        desk, started = operator(workspace), process_time()
        name = desk.add_round(tables, Settings.chosen(approach))
        states = desk.countries(name)
        seconds = process_time() - started
        desk.decide_all([state for state in states if state.needs_no_second_look], Step.APPROVED)
        for iso3 in by_size(tables)[:MOVED_EACH_TIME]:
            state = desk.country(name, iso3)
            desk.save(state, raised(desk, state, "population.m.25-34"), "A correction")
    return seconds


def refresh_once(store, approach, count):
    """Preview and transaction, with the stored round still to be read, as the command does."""
    tables = tables_for(approach)
    newer = with_totals(tables, *by_size(tables)[:count])
    with Workspace(Path(shutil.copy(store, store.with_name("copy.duckdb")))) as workspace:
        started = process_time()
        refresh(operator(workspace), newer, tables.name)
        return process_time() - started


def refresh_often(store, tables):
    """The largest country moves each time, with nine others in turn."""
    largest, *others = by_size(tables)
    with Workspace(store) as workspace:
        for turn in range(REFRESHES):
            some = others[turn::REFRESHES][: MOVED_EACH_TIME - 1]
            tables = with_totals(tables, largest, *some, times=1.01)
            refresh(operator(workspace), tables, tables.name)


def pages(stores, iso3):
    """Each page's first and median drawing after a restart, with the stores taking turns."""
    places = {page: {"page": page} for page in ("queue", "countries", "world", "export", "rounds")}
    places |= {view: {"page": "country", "country": iso3, "view": view} for view in VIEWS}
    hosts = [hosting.Host(store) for store in stores]
    apps = [AppTest.from_file(PROJECT / "dashboard" / "app.py", default_timeout=300) for _ in hosts]
    for host in hosts:
        host.fit_priors = lambda _name: None  # its thread would be timed with the pages
    found = {}
    for name, place in places.items():
        seconds = [[] for _ in hosts]
        for _ in range(1 + DRAWINGS):
            for host, app, own in zip(hosts, apps, seconds, strict=True):
                hosting.use(host)
                app.query_params, started = dict(place), process_time()
                shown = app.run().get("html")
                own.append(process_time() - started)
                assert not any('role="alert"' in element.proto.body for element in shown), name
        found[name] = [(own[0], median(own[1:])) for own in seconds]
    return found


def main():
    logging.disable(logging.WARNING)  # Streamlit warns of each drawing without a server
    with tempfile.TemporaryDirectory() as folder:
        print("| Round | Adding it, CPU s | Refresh of 2 totals | Refresh of all totals |")
        print("| --- | --- | --- | --- |")
        for approach in Approach:
            adding = apart(add, store := Path(folder, f"{approach}.duckdb"), approach)
            ratios = (apart(refresh_once, store, approach, count) / adding for count in (2, None))
            cells = " | ".join(f"{ratio:.2f}" for ratio in ratios)
            print(
                f"| {tables_for(approach).name}, {approach} | {adding:.1f} | {cells} |", flush=True
            )

        tables, fresh = tables_for(Approach.DODD_2021), Path(folder, f"{Approach.DODD_2021}.duckdb")
        refresh_often(worn := Path(shutil.copy(fresh, Path(folder, "worn.duckdb"))), tables)
        print(f"\n| Page | CPU ms | After {REFRESHES} refreshes | Ratio | Then, first drawing |")
        print("| --- | --- | --- | --- | --- |")
        for name, ((_, before), (first, after)) in pages([fresh, worn], by_size(tables)[0]).items():
            times = f"{1000 * before:.0f} | {1000 * after:.0f} | {after / before:.2f}"
            print(f"| {name} | {times} | {1000 * first:.0f} |")
