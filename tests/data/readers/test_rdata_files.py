import gzip

import numpy as np
import pandas as pd
import pytest
import rdata

from core.messages import UserError
from data.readers import limits
from data.readers.rdata_files import read_r_frames, tables_from_r


@pytest.fixture
def saved(tmp_path):
    def save(frames, **options):
        objects = {name: pd.DataFrame(frame) for name, frame in frames.items()}
        for frame in objects.values():
            for column in frame.select_dtypes("str"):
                frame[column] = frame[column].astype("string[python]")
        rdata.write_rda(tmp_path / "saved.rda", objects, **options)
        return (tmp_path / "saved.rda").read_bytes()

    return save


MIXED = {
    "text": ["Côte", None, "NA", "Côte", ""],
    "factor": pd.Categorical(["b", "a", "b", "b", "a"]),
    "whole": pd.array([1, None, 3, 4, 5], dtype="Int32"),
    "flag": pd.array([True, None, False, True, True], dtype="boolean"),
    "real": [0.5, np.nan, 2, 3, 4],
}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"compression": "xz"},
        {"compression": "bzip2"},
        {"compression": None},
        {"encoding": "cp1252"},
        {"format_version": 2},
        {"file_format": "ascii"},
    ],
)
def test_every_way_of_saving_reads_the_same(saved, options):
    expected = pd.DataFrame(MIXED).astype({"factor": "str", "whole": float, "flag": float})
    frames = read_r_frames(saved({"mixed": MIXED}, **options), "mixed.rda")
    pd.testing.assert_frame_equal(frames["mixed"], expected)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_text_of_unstated_encoding_is_understood(saved, encoding):
    written = "Curaçao".encode(encoding)
    content = saved({"names": {"name": ["x" * len(written)]}}, compression=None)
    frames = read_r_frames(content.replace(b"x" * len(written), written), "names.rda")
    assert frames["names"]["name"].tolist() == ["Curaçao"]


def test_a_file_cut_anywhere_is_refused(saved):
    plain = saved({"mixed": MIXED}, compression=None)
    cuts = [plain[:end] for end in range(0, len(plain), 7)]
    for content in (*cuts, gzip.compress(plain)[:-20], b"<html></html>"):
        with pytest.raises(UserError, match=r"mixed\.rda is damaged"):
            read_r_frames(content, "mixed.rda")


def test_a_file_that_unpacks_past_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(UserError, match="unpacks to more than the limit"):
        read_r_frames(saved({"zeros": {"x": np.zeros(5000)}}), "zeros.rda")


def test_estimates_take_numbers_or_else_rates_and_name_their_source(saved):
    texts = ["Survey of prevalence and\nstandard Adjustment", "Recapture", "Dynamic model", None]
    est = {"iso3": "XAA", "year": range(2020, 2024), "pop": 2e6, "c.newinc": 5.0}
    est |= {"inc": 1.0, "inc.num": 21.0, "mort.nh": 0.5, "source.inc": texts}
    totals = tables_from_r(saved({"old": est | {"source.mort": "Indirect"}}), "old.rda")["totals"]
    assert totals.iloc[0, 2:].to_dict() == {
        "incidence": 21,
        "deaths_hiv_neg": 10,
        "incidence_source": "standard_adjustment",
        "mortality_source": "case_fatality",
    }
    assert totals["incidence_source"].fillna("").tolist()[1:] == ["inventory_study", "model", ""]


def test_surveys_are_for_all_areas(saved):
    survey = {"iso3": "XAA", "year": 2015, "case.type": "b", "sex": "a", "age.group": "15_24"}
    content = saved({"svy.prev": survey | {"area.type": ["u", "a"], "prev": [9.0, 5.0]}})
    rows = tables_from_r(content, "svy.rda")["surveys"].to_numpy().tolist()
    assert rows == [["XAA", 2015, "confirmed", "a", "15-24", 5]]


def test_published_deaths_take_their_hiv_status_from_the_name(saved):
    deaths = {"iso3": ["XAA"], "year": 2023, "measure": "mortality", "sex": "m"}
    deaths |= {"age_group": "a", "best": 4.0}
    content = saved({"db_hn_mortality": deaths, "db_hp_mortality": deaths})
    published = tables_from_r(content, "db.rda")["published"]
    assert published["measure"].tolist() == ["mort_hiv_neg", "mort_hiv_pos"]
    assert set(published["age_group"]) == {"all"}
    with pytest.raises(UserError, match="HIV-negative or HIV-positive"):
        tables_from_r(saved({"deaths": deaths}), "db.rda")


def test_other_frames_are_named_in_the_refusal(saved):
    with pytest.raises(UserError, match="data frames found: mixed"):
        tables_from_r(saved({"mixed": MIXED}), "mixed.rda")


def test_the_uhc_index_is_the_source_where_no_other_is_named(saved):
    index, surveys = "Based on UHC SCI", "Based on UHC SCI and regional TBPS"
    est = {"iso3": ["XAA"] * 6, "year": np.arange(2019.0, 2025), "inc.num": np.ones(6)}
    est["source.inc"] = [index, surveys, None, " ", "Prevalence survey", None]
    est["source.inc.uhcsci"] = [None, None, index, surveys, index, None]
    sources = tables_from_r(saved({"est": est}), "est.rda")["totals"]["incidence_source"]
    expected = ["uhc_index", "uhc_index_and_surveys"] * 2 + ["prevalence_survey", ""]
    assert sources.tolist() == expected
