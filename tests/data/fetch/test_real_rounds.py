"""Rounds fetched from a loopback mirror, against the reference rounds."""

import csv
from dataclasses import replace
from functools import cache
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

from core.models.opinions import Model, Opinions
from data.fetch.rounds import fetch_round
from data.fetch.sources import Source, sources_of
from data.model_inputs import model_inputs
from data.readers.mortality_database import vital_registration
from data.readers.parts import keys_of
from data.round_folder import read_round, write_round
from data.schema import TABLES
from data.table_years import year_of
from tests.data.fetch.mirror import Reply, isolate, serving
from tests.support import real_round, real_tables

REPORT_TABLES = list(TABLES)[: list(TABLES).index("contacts")]
MODEL_TABLES = list(TABLES)[len(REPORT_TABLES) : list(TABLES).index("approved_prior")]
CASES = [(2023, name) for name in REPORT_TABLES]
CASES += [(2019, name) for name in TABLES if name not in ("published", "approved_prior")]


@pytest.fixture(scope="module")
def fetched(real_data, tmp_path_factory):
    @cache
    def fetch(which):
        steps = []
        root = real_data / "sources" if which == 2019 else real_data
        with serving(root) as mirror, pytest.MonkeyPatch.context() as patch:
            isolate(patch, tmp_path_factory.mktemp("cache"), mirror.url)
            splits = (real_data / "expected/2024/TB_burden_age_sex.csv").read_bytes()
            saved = ("burden_countries", "notifications", "burden_age_sex")
            listing = " ".join(f"TB_{name}_2025-11-13.csv" for name in saved)
            mirror.replies["/downloads/"] = [Reply(listing.encode())]
            mirror.replies["/downloads/TB_burden_age_sex_2025-11-13.csv"] = [Reply(splits)]
            round_ = fetch_round(str(which), progress=lambda *step: steps.append(step))
        assert steps == [(done + 1, len(steps)) for done in range(len(steps))]
        folder = tmp_path_factory.mktemp("round")
        write_round(round_, folder)
        read = read_round(folder)  # so it also passes every check on reading
        assert read.notes == round_.notes
        return read

    return fetch


def ordered(frame, name):
    columns = list(frame.columns) if TABLES[name].repeats else keys_of(name)
    return frame.sort_values(columns, ignore_index=True)


@pytest.mark.parametrize("year", [2023, 2019])
def test_the_pinned_files_are_those_of_the_manifest(real_data, year):
    rows = csv.DictReader((real_data / "sources" / "manifest.csv").read_text().splitlines())
    wanted = {Source(**row) for row in rows if str(year) in row.pop("rounds")}
    assert set(sources_of(year).values()) == wanted


@pytest.mark.parametrize(("year", "name"), CASES)
def test_each_table_equals_the_reference(fetched, year, name):
    expected = ordered(real_tables(year).tables[name], name)
    if name == "vital_registration":
        # Albania reports in ICD-9, and the reference adds category B02 to its own subdivisions.
        expected.loc[expected["iso3"] == "ALB", "tb_deaths"] /= 2
    if name == "countries":
        # The source grades "Republic of North Macedonia", a name that the reference misses.
        expected.loc[expected["iso3"] == "MKD", "vr_quality"] = "medium"
    found = ordered(fetched(year).tables[name], name)
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9, atol=0)  # it has ten digits


@pytest.mark.parametrize(
    ("year", "measure", "file"),
    [
        (2023, "inc", "incidence"),
        (2023, "mort_hiv_neg", "deaths_hiv_neg"),
        (2019, "inc", "incidence"),
    ],
)
def test_published_splits_come_along(fetched, real_data, year, measure, file):
    keys, values = ["iso3", "age_group", "sex"], ["best", "lo", "hi"]
    expected = pd.read_csv(real_data / "expected" / str(year) / f"{file}.csv").set_index(keys)
    published = fetched(year).tables["published"]
    found = published[published["measure"] == measure].set_index(keys).loc[expected.index]
    assert set(found["year"]) == {year}
    np.testing.assert_allclose(found[values], expected[values], rtol=1e-9)


@pytest.mark.parametrize("year", [2023, 2019])
def test_a_round_is_named_and_credited(fetched, year):
    read, reference = fetched(year), real_tables(year)
    assert (read.name, read.year, read.source) == (reference.name, year, reference.source)
    assert "UNAIDS" in str(read.notes[0])


def test_latest_is_the_newest_downloads_over_2023(fetched, real_data):
    latest = fetched("latest")
    burden = pd.read_csv(real_data / "downloads" / "TB_burden_countries_2025-11-13.csv")
    expected = burden[burden["year"] == 2024].set_index("iso3")["e_inc_num"].dropna()
    totals = latest.tables["totals"].query("year == 2024").set_index("iso3")
    assert (latest.name, latest.year) == ("who-2024", 2024)
    np.testing.assert_array_equal(totals.loc[expected.index, "incidence"], expected)
    assert latest.tables["notifications"].query("year == 2024")["c_newinc"].count() > 150
    assert latest.tables["countries"].set_index("iso3").loc["IDN", "region"] == "WPR"
    assert any("saved copies" in str(note) for note in latest.notes)


@pytest.mark.parametrize("which", [2023, "latest"])
@pytest.mark.parametrize("name", MODEL_TABLES)
def test_the_models_tables_come_along_with_their_year(fetched, which, name):
    pd.testing.assert_frame_equal(fetched(which).tables[name], fetched(2019).tables[name])
    assert year_of(fetched(which), name) == 2019


def test_one_fetch_serves_every_model_as_borrowing_does(fetched):
    own = fetched(2023)
    bare = replace(own, tables={n: t for n, t in own.tables.items() if n not in MODEL_TABLES})
    few = {iso3: real_round(2023).country(iso3) for iso3 in ("BRA", "PER", "USA")}
    round_ = replace(real_round(2023), countries=few)
    brought = Opinions(round_, model_inputs(own))
    borrowed = Opinions(round_, model_inputs(bare, fetched(2019)))
    for model in Model:
        opinion = brought.opinion(model, few["BRA"])
        assert opinion.estimates == borrowed.opinion(model, few["BRA"]).estimates
        assert (model is Model.COMMUNITY) != any("is from 2019" in str(n) for n in opinion.notes)


def test_latest_keeps_last_years_split_beside_its_own(fetched, real_data):
    published = fetched("latest").tables["published"]
    before = ordered(published[published["year"] == 2023], "published")
    expected = ordered(real_tables(2024).tables["published"], "published")
    found = expected[keys_of("published")].merge(before, "left")
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9)
    assert set(expected["measure"]) == {"inc", "mort_hiv_neg"}
    own = published.query("year == 2024 and iso3 == 'AFG' and age_group == '0-14' and sex == 'a'")
    assert own[["best", "lo", "hi"]].to_numpy().tolist() == [[17_000, 0, 44_000]]


def test_codes_alone_give_the_countries_and_causes_that_who_labelled(real_data):
    with ZipFile(next(real_data.glob("sources/*/*/*/input/VR/*.zip"))) as archive:
        workbook = BytesIO(archive.read(archive.namelist()[0]))
    names = ["icd103_4", "icd101", "icd09b", "Icd08a"]
    labelled = pd.concat(pd.read_excel(workbook, names, engine="calamine").values())
    labelled = labelled[labelled["Cause"].notna()]  # WHO's subtotal of ill-defined causes
    numbers = dict(zip(labelled["Country"].astype(int).astype(str), labelled["name"], strict=True))
    by_name, _ = vital_registration(labelled.drop(columns="Country"))
    by_code, _ = vital_registration(labelled.drop(columns=["name", "cause1"]), numbers)
    assert by_name["iso3"].nunique() > 130
    pd.testing.assert_frame_equal(by_code, by_name)
