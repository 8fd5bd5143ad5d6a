from dataclasses import replace

import pandas as pd
import pytest
from typer.testing import CliRunner

from dashboard.cli import app
from data.practice import practice_round
from data.round_folder import write_round
from tests.support import tbsplit


def model(*arguments):
    result = CliRunner().invoke(app, ["model", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture(scope="module")
def bare_round(tmp_path_factory):
    """Three practice countries, with only the tables that every round must have."""
    tables, folder = practice_round(), tmp_path_factory.mktemp("round")
    bare = {
        name: tables.table(name).query("iso3 in ['XAA', 'XBA', 'XDD']")
        for name in ("countries", "totals", "notifications", "population")
    }
    write_round(replace(tables, tables=bare), folder)
    return folder


def test_contacts_writes_estimates_trend_and_calibration(tmp_path):
    output = model("contacts", "practice", "--out", tmp_path)
    table = pd.read_csv(tmp_path / "model.csv")
    assert list(table) == ["iso3", "age_group", "sex", "best", "lo", "hi"]
    best = table.pivot(index="iso3", columns="age_group", values="best")
    assert len(best) == 27
    assert best.loc["total"].to_numpy() == pytest.approx(best.drop("total").sum().to_numpy())
    assert best["0-14"].to_numpy() == pytest.approx((best["0-4"] + best["5-14"]).to_numpy())
    assert set(pd.read_csv(tmp_path / "incidence.csv")["year"]) == set(range(2013, 2024))
    assert pd.read_csv(tmp_path / "calibration.csv")["r_hat"].max() < 1.05
    fit = pd.read_csv(tmp_path / "calibration_fit.csv")
    assert fit["expected"].sum() == pytest.approx(fit["notified"].sum(), rel=0.1)
    assert len(pd.read_csv(tmp_path / "sensitivity.csv")) == 22
    assert output.startswith("Practice data")
    assert pd.read_csv(tmp_path / "notes.csv")["note"][0].startswith("Practice data")


def test_adolescents_gives_each_sex_and_says_who_is_left_out(bare_round, tmp_path):
    for earlier in ("model.csv", "sensitivity.csv", "mine.csv"):
        (tmp_path / earlier).touch()
    assert "2 of 3" in model("adolescents", bare_round, "--out", tmp_path, "--borrow", "practice")
    total = pd.read_csv(tmp_path / "model.csv").query("iso3 == 'total'")
    assert set(zip(total["age_group"], total["sex"], strict=True)) == {
        (age, sex) for age in ("10-14", "15-19", "10-19") for sex in "mfa"
    }
    notes = pd.read_csv(tmp_path / "notes.csv")
    assert "prevalence_series.csv" in notes.query("iso3 == 'XDD'")["note"].item()
    assert not (tmp_path / "sensitivity.csv").exists()
    assert (tmp_path / "mine.csv").exists()


def test_a_missing_table_is_named_and_nothing_is_written(bare_round, tmp_path):
    result = tbsplit("model", "household", bare_round, "--out", tmp_path / "out")
    assert result.returncode == 1
    assert "households.csv" in result.stderr and "--borrow" in result.stderr
    assert "Traceback" not in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_missing_table_can_be_borrowed(bare_round, tmp_path):
    output = model("household", bare_round, "--out", tmp_path, "--borrow", "practice")
    assert "households.csv is borrowed from round practice, of 2023" in output
    assert "cases_spread_evenly" in set(pd.read_csv(tmp_path / "incidence.csv")["scenario"])
