"""The files in which `tbsplit run` reports its checks."""

from dataclasses import replace

import pandas as pd
from typer.testing import CliRunner

from core.cells import AGES
from dashboard.cli import app
from data.round_folder import write_round
from data.tables import conform
from tests.data.new_inputs import changed, small_round


def run(round_, folder, out):
    write_round(round_, folder)
    done = CliRunner().invoke(app, ["run", str(folder), "--out", str(out)], catch_exceptions=False)
    assert done.exit_code == 0, done.output


def test_warnings_and_an_outside_split_are_written(tmp_path):
    round_, out = small_round("XAA", "XAB", "XAC"), tmp_path / "out"
    round_ = changed(round_, "notifications", "XAA", c_newinc=10**7)
    run(round_, tmp_path / "first", out)
    warnings = pd.read_csv(out / "warnings.csv")
    assert list(warnings) == ["iso3", "year", "kind", "level", "text"]
    (row,) = warnings.query("iso3 == 'XAA' and kind == 'over_detection'").itertuples()
    assert (row.level, row.text.endswith("Check both.")) == ("check", True)

    own = pd.read_csv(out / "estimates.csv")
    own = own[own["age_group"].isin(AGES) & (own["measure"] == "inc") & (own["iso3"] != "XAA")]
    theirs = own.drop(columns="sd")
    theirs.loc[theirs["iso3"] == "XAC", "sex"] = theirs["sex"].map({"m": "f", "f": "m"})
    lacking = theirs.query("iso3 == 'XAB' and age_group != '65plus'").assign(iso3="XAA")
    published = {"published": conform("published", pd.concat([lacking, theirs]))}
    run(replace(round_, tables={**round_.tables, **published}), tmp_path / "second", out)
    ranked = pd.read_csv(out / "outside_split.csv", keep_default_na=False)
    assert list(ranked) == ["iso3", "year", "distance", "undershoot", "level", "text"]
    assert ranked["iso3"].tolist() == ["XAC", "XAA", "XAB"]
    assert ranked["level"].tolist() == ["check", "note", ""]
    assert "no figure for males 65+, females 65+" in ranked["text"][1]

    run(round_, tmp_path / "third", out)
    assert not (out / "outside_split.csv").exists()
