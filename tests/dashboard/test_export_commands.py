import subprocess
import sys
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from core.estimate import Measure
from core.messages import UserError
from dashboard.cli import app
from data.exports.bundle import read_bundle, write_bundle
from data.readers.files import read_file
from tests.data.exports.reviewed import FLAGGED, records, reviewed_store


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return reviewed_store(tmp_path_factory.mktemp("export"))


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_export_names_the_file_in_a_folder_and_says_what_it_lacks(store, tmp_path):
    result = run("export", "--store", store, "--out", tmp_path / "new")
    assert [file.name for file in (tmp_path / "new").iterdir()] == [
        "tbsplit_PRACTICE_trial_who.csv"
    ]
    assert "Practice data" in result.stderr and "1 of 5" in result.stderr

    out = tmp_path / "own.csv"
    run("export", "--store", store, "--out", out, "--country", "xac", "--drafts", "--fine-ages")
    rows = records(out.read_bytes())
    assert ("XAC", "15-19", "draft") in {(r["iso3"], r["age_group"], r["status"]) for r in rows}


def test_mistakes_are_explained_and_write_nothing(store, tmp_path):
    for arguments, cause in (
        (("--store", tmp_path / "none.duckdb", "--out", tmp_path), "There is no store"),
        (("--store", store, "--out", tmp_path, "--round", "2023"), "Choose one of: trial"),
        (("--store", store, "--out", tmp_path, "--country", "ZZZ"), 'no country "ZZZ"'),
        (("--store", store, "--out", tmp_path / "a.xlsx"), "is a .csv file"),
    ):
        with pytest.raises(UserError, match=cause):
            run("export", *arguments)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("code", ["fr", "es", "ru"])
def test_no_translated_heading_makes_a_sheet_look_like_an_input(store, code, tmp_path):
    out = tmp_path / "a.xlsx"
    run("export", "--store", store, "--out", out, "--format", "workbook", "--language", code)
    assert [part.table for part in read_file(out.read_bytes(), out.name).parts] == ["published"]


def test_a_bundle_reaches_the_store_only_if_its_figures_can_be_computed_again(store, tmp_path):
    out, other = tmp_path / "a.zip", tmp_path / "other.duckdb"
    run("export", "--store", store, "--out", out, "--format", "bundle")
    archive = read_bundle(out.read_bytes())
    for splits in (one.estimate.splits for one in archive.runs if one.iso3 == FLAGGED):
        cases = splits[Measure.INCIDENCE]
        splits[Measure.INCIDENCE] = replace(cases, shares=cases.shares[::-1])
    (forged := tmp_path / "forged.zip").write_bytes(write_bundle(archive, drafts=False))

    with pytest.raises(UserError, match=r"(?s)XEA: .*Nothing was imported"):
        run("bundle", forged, "--store", other)
    assert not other.exists()
    assert "again: 4. Different: 0." in run("bundle", out, "--store", other).stdout
    accepted = run("bundle", forged, "--store", other, "--accept-differences").stdout
    assert "trial-2" in accepted and "Different: 1." in accepted


def test_the_catalogue_loads_no_heavy_library():
    heavy = "{'pandas', 'typst', 'xlsxwriter', 'duckdb'} & set(sys.modules)"
    code = f"import sys, data.exports.catalogue; print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
