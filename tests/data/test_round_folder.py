from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from core.messages import Message, UserError
from data.round_folder import read_round, write_round
from data.staging import scratch_in
from data.tables import from_csv
from tests.data.samples import base_round, said
from tests.support import REAL_YEARS, real_tables


@pytest.fixture
def folder(tmp_path):
    write_round(base_round(), tmp_path / "round")
    return tmp_path / "round"


def test_a_round_reads_back_as_written(tmp_path):
    written = replace(base_round(), practice=True, notes=(Message("Year {year}.", year=2023),))
    written.tables["totals"].loc[0, "incidence"] = 12345 + 1 / 3
    written.tables["surveys"] = written.tables["surveys"].iloc[:0]
    write_round(written, tmp_path / "round")
    read = read_round(tmp_path / "round")
    assert (read.name, read.year, read.practice) == ("isles-2023", 2023, True)
    assert read.notes == written.notes
    for name, frame in written.tables.items():
        pd.testing.assert_frame_equal(read.tables[name], frame, check_exact=True)


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("round.toml", None, "has no round.toml"),
        ("round.toml", "name = isles", "not valid TOML"),
        pytest.param("round.toml", "a = " + "[" * 5000, "nested too deeply", id="deep lists"),
        pytest.param("round.toml", "a." * 5000 + "a = 1", "nested too deeply", id="deep keys"),
        ("round.toml", 'name = "a"\nyear = "2023"', "year is missing or of the wrong kind"),
        ("round.toml", 'name = "a"\nyear = 2023\nnotes = [1]', "notes are damaged"),
        ("round.toml", 'name = "a"\nyear = 2030', "no incidence for 2030"),
        ("population.csv", None, "has no population.csv"),
        ("totals.csv", "iso3,year,incidence\nXAA,2023,-1", "totals.csv, row 2, incidence"),
        ("totals.csv", "iso3,year,c_newinc\nXAA,2023,1", "none of the columns of totals"),
        ("countries.csv", "iso3,name,region\nXAA,North,", "no region: XAA"),
    ],
)
def test_refusals(folder, file, text, cause):
    (folder / file).unlink()
    if text:
        (folder / file).write_text(text)
    with pytest.raises(UserError, match=cause):
        read_round(folder)


def test_a_missing_folder(tmp_path):
    with pytest.raises(UserError, match="is not a folder"):
        read_round(tmp_path / "absent")


def test_a_table_saved_by_excel_with_an_unlisted_country(folder):
    text = "Pays;Année;c_newinc\nÎle du Nord;2023;1 200\nXZZ;2023;5\n"
    (folder / "notifications.csv").write_bytes(text.encode("utf-16"))
    (folder / "survey.csv").write_text("misnamed")
    read = read_round(folder)
    assert read.tables["notifications"][["iso3", "c_newinc"]].to_numpy().tolist() == [["XAA", 1200]]
    assert "countries table: XZZ" in said(read.notes)
    assert "not read: survey.csv" in said(read.notes)


@pytest.mark.parametrize("year", REAL_YEARS)
def test_real_rounds_keep_every_digit(real_data, year):
    for name, frame in real_tables(year).tables.items():
        written = from_csv(
            name, (real_data / "rounds" / str(year) / f"{name}.csv").read_text("utf-8")
        )
        pd.testing.assert_frame_equal(
            frame.select_dtypes("number"), written.select_dtypes("number"), check_exact=True
        )
    assert not real_tables(year).notes


def test_an_empty_folder_is_filled_where_it_stands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(".DS_Store").touch()
    write_round(base_round(), Path())
    Path("._totals.csv").touch()
    assert read_round(Path()).notes == ()
    assert not list(tmp_path.glob(".tbsplit-*"))


def test_a_failed_write_leaves_an_empty_folder_empty(tmp_path, monkeypatch):
    rename = Path.rename
    monkeypatch.setattr(
        Path, "rename", lambda path, to: rename(path, to / "x" if to.suffix == ".toml" else to)
    )
    with pytest.raises(OSError):
        write_round(base_round(), tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_files_are_staged_in_a_folder_with_ordinary_permissions(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with scratch_in(tmp_path) as scratch:  # on Windows they keep that folder's
        assert scratch.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
