import os

import pytest
from typer.testing import CliRunner

from core.messages import UserError
from dashboard.cli import app
from data.round_folder import read_round, write_round
from tests.data.samples import base_round
from tests.support import tbsplit


def test_check_prints_canonical_csv_in_any_locale(tmp_path):
    (tmp_path / "a.csv").write_bytes("ISO3;Name;Region\nxaa;Île;afro\n".encode("cp1252"))
    result = tbsplit("check", tmp_path / "a.csv", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert result.stdout.splitlines() == [
        "iso3,name,region,latitude,high_burden,vr_quality,name_fr,name_es,name_ru",
        "XAA,Île,AFR,,,,,,",
    ]
    assert "Windows-1252" in result.stderr


def test_import_previews_then_writes_all_or_nothing(tmp_path):
    base, out, good, bad = (tmp_path / name for name in ("base", "out", "good.csv", "bad.csv"))
    write_round(base_round(), base)
    good.write_text("iso3,year,c_newinc\nXAA,2023,1400\n")
    bad.write_text("iso3,year,incidence\nXAA,2023,-1\n")

    def run(*arguments):
        arguments = map(str, ("import", *arguments, "--base", base, "--out", out))
        return CliRunner().invoke(app, list(arguments), catch_exceptions=False)

    with pytest.raises(UserError, match=r'bad.csv, row 2, incidence: "-1" is negative'):
        run(good, bad)
    assert "Table notifications: rows added 0, rows changed 1" in run(good, "--preview").stdout
    assert not out.exists()

    run(good, "--name", "next")
    written = read_round(out)
    assert (written.name, written.tables["notifications"].c_newinc[0]) == ("next", 1400)


@pytest.mark.parametrize("command", ["check", "import"])
def test_a_refusal_names_the_flag_that_answers_it(tmp_path, command):
    write_round(base_round(), tmp_path / "base")
    (tmp_path / "a.csv").write_text(
        "Year,Umur,Laki,Female,Note\n2023,0-14,7,9,x\n2023,15+,700,500,y\n"
    )

    def run(*flags):
        given = [command, tmp_path / "a.csv", "--base", tmp_path / "base", "--country", "XAA"]
        given += ["--preview"] * (command == "import")
        return CliRunner().invoke(app, [*map(str, given), *flags], catch_exceptions=False).output

    with pytest.raises(UserError, match='--column "Laki='):
        run()
    said = run("--column", "Umur=age", "--value", "Laki=male")
    for line in ('age: "Umur"', 'counts of males: "Laki"', 'left out: "Note"', "2023: 1"):
        assert line in said
