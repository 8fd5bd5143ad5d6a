"""The papers' results for a small round: the sums, the files and the page."""

import threading
from dataclasses import replace
from io import BytesIO
from types import SimpleNamespace

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from core.messages import Message, UserError
from core.models.names import Model
from core.models.papers.exhibits import EXHIBITS
from dashboard import hosting
from dashboard.views.papers.page import VIEWS
from data.exports.model_files import model_files
from data.practice import practice_round
from data.published_children import published_children
from data.tables import conform
from data.workspace.model_runs import ModelRuns
from tests.data.consultation import operator
from tests.support import PROJECT

CODES = ["XAA", "XBA", "XCC", "XDA", "XDD", "XEB", "XFC"]
"""XCC has no age split in the round's year, and XDD no cases."""


def published(*rows):
    names = ["iso3", "year", "age_group", "sex", "best"]
    return conform("published", pd.DataFrame(rows, columns=names).assign(measure="inc"))


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    whole = practice_round()
    tables = {name: rows[rows["iso3"].isin(CODES)] for name, rows in whole.tables.items()}
    tables["published"] = published(("XAA", 2023, "0-14", "a", 50_000))
    host = hosting.Host(
        tmp_path_factory.mktemp("papers") / "s.duckdb", replace(whole, tables=tables)
    )
    hosting.use(host)
    with host.workspace:
        yield host
    hosting.use(None)


def files(host, model):
    found = model_files(operator(host.workspace).model_run(host.first_round, model))
    return {name[:-4]: pd.read_csv(BytesIO(text)) for name, text in found.items() if "_" in name}


def test_every_view_draws_and_the_models_join_the_first(host):
    def shown(app):
        bodies = [element.proto.body for element in app.get("html")]
        assert not app.exception
        assert not [body for body in bodies if 'role="alert"' in body]
        return " ".join(bodies)

    app = AppTest.from_file(PROJECT / "dashboard" / "app.py", default_timeout=120)
    app.query_params = {"page": "papers"}
    assert "below the 50\N{NO-BREAK SPACE}000 published for 2023" in shown(app.run())
    for button in app.button:
        if button.label == "Add the models":
            button.click()
    assert "Contacts model (Yerramsetti 2022)" in shown(app.run())
    for view in list(VIEWS)[1:]:
        app.query_params = {"page": "papers", "paper": view}
        assert "Table 1." in shown(app.run())
        assert app.get("plotly_chart")


def test_the_comparison_adds_up_current_versions_and_hides_partial_published_sums(host):
    desk, name = operator(host.workspace), host.first_round
    adolescents = desk.model_run(name, Model.ADOLESCENTS)
    compared = desk.children_by_region(name)
    sums = {(s.group, s.age_group, s.source): s for s in compared.sums}
    children = {s.iso3: s.run.estimate.cells()[:2].sum() for s in desk.countries(name)}
    assert sums["global", "0-14", "estimate"].cases.best == pytest.approx(sum(children.values()))
    assert sums["global", "0-14", "notified"].countries < len(CODES)
    assert compared.gaps["0-14"].estimate == pytest.approx(children["XAA"])
    assert [key for key in sums if key[2] == "published"] == [("AFR", "0-14", "published")]
    covered = {sums["global", "10-14", source].countries for source in ("estimate", "adolescents")}
    assert covered == {len(adolescents.countries)} != {len(CODES)}


def test_each_exhibit_has_a_file(host):
    written = {name for model in Model for name, table in files(host, model).items() if len(table)}
    assert {exhibit.name for exhibit in EXHIBITS} <= written


def test_regions_and_countries_add_up_to_the_world_in_cases_and_notifications(host):
    tables = files(host, Model.CONTACTS)
    groups = tables["yerramsetti_table1"].query("age_group == '0-14'").set_index("group")
    countries = tables["yerramsetti_figure2"].query("age_group == '0-14'").set_index("iso3")
    regions = groups.drop(["global", "high_burden"])
    for column in ("best", "notified"):
        world = pytest.approx(groups.loc["global", column])
        assert regions[column].sum() == world
        assert countries[column].sum() == world
    assert pd.isna(countries.loc["XCC", "notified"])
    assert groups.loc["global", "notifying"] == countries["notified"].count()
    report = practice_round().table("notifications").query("iso3 == 'XAA' and year == 2023")
    cells = ["newrel_m04", "newrel_f04", "newrel_m514", "newrel_f514"]
    assert countries.loc["XAA", "notified"] == report[cells].sum(axis=None)
    assert set(tables["yerramsetti_figure1"]["year"]) == set(range(2013, 2024))


def test_published_children_are_the_latest_years_and_only_whole_sums():
    cells = [("XAA", 2022, age, sex, 10) for age in ("0-4", "5-14") for sex in "mf"]
    others = [
        ("XAB", 2022, "0-4", "m", 5),
        ("XAC", 2021, "0-14", "a", 7),
        ("XAD", 2024, "0-14", "a", 7),
    ]
    found = published_children(
        replace(practice_round(), tables={"published": published(*cells, *others)})
    )
    assert (found.year, found.cases["0-14"], found.cases["0-4"]) == (2022, {"XAA": 40}, {"XAA": 20})


def runs_of(run):
    return ModelRuns(SimpleNamespace(round=SimpleNamespace(countries=CODES), run=run))


def test_a_run_goes_on_when_its_visitor_leaves_and_is_made_once():
    left, calls = threading.Event(), []

    def run(model, progress):
        calls.append(model)
        left.wait(30)
        return "the run"

    def leave(done, total):
        raise KeyboardInterrupt

    runs = runs_of(run)
    with pytest.raises(KeyboardInterrupt):
        runs.run(Model.CONTACTS, leave)
    assert runs.ended() == []
    left.set()
    assert runs.run(Model.CONTACTS) == runs.run(Model.CONTACTS) == "the run"
    assert calls == runs.ended() == [Model.CONTACTS]


@pytest.mark.parametrize(("error", "kept"), [(UserError(Message("No")), True), (OSError(), False)])
def test_a_refusal_is_kept_and_a_fault_is_tried_again(error, kept):
    def run(model, progress):
        raise error

    runs = runs_of(run)
    with pytest.raises(type(error)):
        runs.run(Model.HOUSEHOLD)
    assert bool(runs.ended()) is kept
