"""The promises to those who used commit a61f062. Its files are all invented."""

import io
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from core.review import Status
from dashboard.cli import app
from data.exports.catalogue import Format, export
from data.round_folder import read_round
from data.tables import to_csv
from data.workspace.desk import Desk
from data.workspace.sign_in import sign_in
from data.workspace.workspace import Workspace
from tests.data.consultation import operator, see
from tests.released import consult_a61f062 as consult
from tests.released.stores import released_store

RELEASE = Path(__file__).parent / "a61f062"
COMMAND_LINES = """
run round --out run --country XEA --approach who2025 --year all --intervals who2025
run round --out run --country XBA --intervals simulated --fatality by-age
refresh round --round practice --store store.duckdb --preview
export --store store.duckdb --round practice --out out --format database-csv --all-years
"""


def run(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)))
    assert done.exit_code == 0, (arguments, done.output, done.exception)
    return done.output


def test_its_script_runs_and_gives_its_figures(tmp_path, monkeypatch):
    monkeypatch.setattr(consult, "ROUNDS", {"practice": consult.ROUNDS["practice"]})
    monkeypatch.setattr(consult.lzma, "compress", bytes)
    consult.main(tmp_path)
    then, now = (pd.read_csv(folder / "python.csv") for folder in (RELEASE, tmp_path))
    pd.testing.assert_frame_equal(now, then, rtol=1e-6)


def test_its_store_opens_whole_and_its_approved_figures_stay(tmp_path):
    with Workspace(released_store(RELEASE.name, tmp_path)) as workspace:
        desk = operator(workspace)
        public = export(desk, "practice", Format.WHO_CSV)
        assert public.content == (RELEASE / "who-csv.csv").read_bytes()
        for name in consult.ROUNDS:
            figures = export(desk, name, Format.DATABASE_CSV)
            assert figures.content == (RELEASE / f"{name}.csv").read_bytes(), name
            assert [verdict.differences for verdict in desk.verify(name)] == [()] * 3, name
        assert see(desk, "XBA").standing.withheld
        assert see(desk, "XAA").status is Status.ENDORSED
        expert = Desk(workspace, sign_in(workspace, "expert@example.org", consult.PASSWORD))
        assert expert.unsaved(see(expert, "XAB")).texts == {"notified.m.25-34": "123"}


def test_its_bundle_imports_without_differences(tmp_path):
    store = tmp_path / "new.duckdb"
    assert "computed again: 3. Different: 0" in run(
        "bundle", RELEASE / "bundle.zip", "--store", store
    )
    with Workspace(store) as workspace:
        figures = export(operator(workspace), "practice", Format.DATABASE_CSV)
    now = pd.read_csv(io.BytesIO(figures.content))
    pd.testing.assert_frame_equal(now, pd.read_csv(RELEASE / "practice.csv"))


@pytest.fixture
def round_folder(tmp_path):
    shutil.unpack_archive(RELEASE / "round.zip", tmp_path / "round")
    return tmp_path / "round"


def test_its_round_folder_opens_whole(round_folder):
    tables = read_round(round_folder).tables
    for file in round_folder.glob("*.csv"):
        then, now = pd.read_csv(file), pd.read_csv(io.StringIO(to_csv(tables[file.stem])))
        pd.testing.assert_frame_equal(now[then.columns], then)


def test_its_command_lines_run(round_folder, monkeypatch):
    monkeypatch.chdir(released_store(RELEASE.name, round_folder.parent).parent)
    for line in COMMAND_LINES.strip().splitlines():
        run(*shlex.split(line))
