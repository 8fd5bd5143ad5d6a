from dataclasses import replace

import pytest

from core.messages import UserError
from data.exports.packing import zipped
from data.importing.plan import plan_import
from data.practice import practice_round
from data.round_folder import read_round, write_round
from data.store.records import round_checksum
from tests.data.new_inputs import small_round
from tests.data.samples import base_round, said


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Invented figures under the codes of real countries."""
    small = small_round("XAA", "XEA")
    tables = {
        name: frame.replace({"iso3": {"XAA": "KEN", "XEA": "IND"}})
        for name, frame in small.tables.items()
        if name != "surveys"
    }
    folder = tmp_path_factory.mktemp("whole")
    write_round(replace(small, name="real", practice=False, tables=tables), folder)
    return folder


def files_of(folder, pattern="*"):
    return [(path.name, path) for path in sorted(folder.glob(pattern))]


@pytest.mark.parametrize("form", ["folder", "tables", "zip"])
def test_a_whole_round_takes_nothing_from_the_practice_round(folder, form):
    files = files_of(folder, "*" if form == "folder" else "*.csv")
    if form == "zip":
        files = [("round.zip", zipped({f"real/{name}": path.read_bytes() for name, path in files}))]
    plan = plan_import(practice_round(), files)
    assert round_checksum(plan.round) == round_checksum(read_round(folder))
    assert plan.round.name == ("real" if form == "folder" else "round-2023")
    assert (plan.whole, plan.mixed, plan.warnings) == (True, False, ())
    assert plan.changes.new_countries == ("KEN", "IND")


def test_nor_from_a_round_of_its_own_kind(folder):
    base = read_round(folder)
    base = replace(base, tables={**base.tables, "hiv": practice_round().table("hiv")})
    plan = plan_import(base, files_of(folder), name="second")
    assert (plan.round.name, "hiv" in plan.round.tables) == ("second", False)
    assert "Nothing is taken from round real" in said(plan.notes)
    assert "hiv" in plan_import(base, files_of(folder, "*.csv")).round.tables  # only tables


@pytest.mark.parametrize("pattern", ["*", "*.csv"])
def test_a_practice_round_stays_one_over_real_data(folder, tmp_path, pattern):
    write_round(small_round("XAA", "XAB"), tmp_path)
    made = plan_import(read_round(folder), files_of(tmp_path, pattern)).round
    assert (made.practice, list(made.table("countries")["iso3"])) == (True, ["XAA", "XAB"])


def test_other_files_are_laid_over_the_whole_round(folder):
    extra = ("newer.csv", b"iso3,year,c_newinc\nKEN,2023,81234\n")
    made = plan_import(practice_round(), [*files_of(folder), extra]).round
    assert (made.name, made.practice, len(made.table("countries"))) == ("real", False, 2)
    assert 81234 in set(made.table("notifications")["c_newinc"])


def test_a_fault_in_a_whole_round_is_named(folder):
    files = dict(files_of(folder)) | {"totals.csv": b"iso3,year,incidence\nKEN,2023,-3\n"}
    with pytest.raises(UserError, match=r"totals\.csv, row 2"):
        plan_import(practice_round(), list(files.items()))


def test_a_mixture_is_marked_as_practice_and_warned_of():
    real = b"iso3,name,region\nIND,India,SEA\n"
    invented = b"iso3,name,region\nXEA,Sapphire Delta,SEA\n"
    for base, countries in ((practice_round(), real), (base_round(), invented)):
        plan = plan_import(base, [("countries.csv", countries)])
        assert plan.mixed
        assert plan.round.practice
    assert not plan_import(base_round(), [("countries.csv", real)]).mixed
