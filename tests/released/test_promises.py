"""What was written against a release, or stored by it, still works. Its files are all invented."""

import io
import shlex
from functools import reduce
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from core.review import Status
from dashboard.cli import app
from data.exports.catalogue import Format, export
from data.workspace.workspace import Workspace
from tests.data.consultation import operator, see
from tests.released import consult
from tests.released.interface import parameters
from tests.released.stores import released_store

RELEASE = Path(__file__).parent / "db10890"
COMMAND_LINES = """
run practice --out run --country XAA,XEA --year 2020 --seed 3 --method3 XEA --method3-rule adults
run practice --out run --country XBA --sampler adaptive --intervals relative --fine-ages
export --store store.duckdb --round practice --out out --format database-csv --intervals relative
export --store store.duckdb --out out --country XEC --drafts --language fr --fine-ages
import counts.csv --base practice --country XAA --decimal . --name mine --out mine
check counts.csv --base mine --country XAA --year 2023 --encoding utf-8
model adolescents practice --out model --seed 2
user add admin@example.org --role administrator --store store.duckdb
user list --store store.duckdb
backup --store store.duckdb --out copy.duckdb
verify --store copy.duckdb --round practice
"""


@pytest.fixture
def store(tmp_path):
    return released_store(RELEASE.name, tmp_path)


def run(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)))
    assert done.exit_code == 0, (arguments, done.output, done.exception)
    return done.output


def accepts(now, then):
    """Whether every call that fitted the parameters of then fits those of now."""

    def by_place(names):
        return [name.rstrip("=") for name in names[: names.index("*") if "*" in names else None]]

    kept = all(name in now or f"{name}=" in now for name in then if name != "*")
    optional = all(name.endswith("=") or name in then for name in now if name != "*")
    return kept and optional and by_place(now)[: len(by_place(then))] == by_place(then)


@pytest.mark.parametrize("commit", ["db10890", "a61f062"])
def test_every_public_name_takes_what_it_took(commit):
    broken = []
    for line in (RELEASE.with_name(commit) / "interface.txt").read_text().splitlines():
        module, *entries = line.split()
        for entry in entries:
            name, _, listed = entry.removesuffix(")").partition("(")
            try:
                thing = reduce(getattr, name.split("."), import_module(module))
            except (AttributeError, ImportError):
                broken.append(f"{module}.{name} is gone")
            else:
                if "(" in entry and not accepts(
                    parameters(thing), listed.split(",") if listed else []
                ):
                    broken.append(f"{module}.{entry} is now {parameters(thing)}")
    assert not broken, "\n".join(broken)


def test_its_script_runs_and_gives_its_figures(tmp_path):
    consult.main(tmp_path)
    then, now = (pd.read_csv(folder / "python.csv") for folder in (RELEASE, tmp_path))
    pd.testing.assert_frame_equal(now, then, rtol=1e-6)


def test_its_command_lines_run(store, monkeypatch):
    monkeypatch.chdir(store.parent)
    ages = ("0-4", "5-14", "15-24", "25-34", "35-44", "45-54", "55-64", "65+")
    rows = [f"{age},{1500 + 10 * at},{1100 + 10 * at}" for at, age in enumerate(ages)]
    Path("counts.csv").write_text("\n".join(["Age,Male,Female", *rows]))
    for line in COMMAND_LINES.strip().splitlines():
        run(*shlex.split(line))


def test_approved_figures_stay_and_what_a_correction_moves_is_out_of_date(store):
    with Workspace(store) as workspace:
        desk = operator(workspace)
        stale = {s.iso3: " ".join(map(str, s.stale_because)) for s in desk.countries("practice")}
        assert "under a half" in stale["XAA"]
        assert "unknown age" in stale["XAB"]
        for state in desk.countries("practice"):
            again = workspace.compute("practice", state.iso3, state.run.edits).estimate
            moves = any(
                again.cells(measure) != pytest.approx(split.cells, rel=1e-6)
                for measure, split in state.run.estimate.splits.items()
            )
            assert state.out_of_date == moves, state.iso3
        assert (see(desk, "XAA").status, see(desk, "XEC").status) == (Status.APPROVED, "endorsed")

        desk.bring_up_to_date(see(desk, "XAA"))
        assert not see(desk, "XAA").out_of_date
        for layout in (Format.WHO_CSV, Format.DATABASE_CSV):
            wanted = (RELEASE / f"{layout.value}.csv").read_bytes()
            assert export(desk, "practice", layout).content == wanted
        assert not any(verdict.differences for verdict in desk.verify("practice"))


def test_its_bundle_imports_without_differences(tmp_path):
    store = tmp_path / "new.duckdb"
    said = run("bundle", RELEASE / "bundle.zip", "--store", store)
    assert "computed again: 4. Different: 0" in said
    with Workspace(store) as workspace:
        desk = operator(workspace)
        assert see(desk, "XAA").out_of_date
        whys = [moment.event.why for moment in desk.timeline(see(desk, "XEC"))]
        assert {"To compare", "Late reports are expected"} <= set(whys)
        now = pd.read_csv(io.BytesIO(export(desk, "practice", Format.DATABASE_CSV).content))
    pd.testing.assert_frame_equal(now, pd.read_csv(RELEASE / "database-csv.csv"))
