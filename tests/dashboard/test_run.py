from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from core.cells import AGES
from core.messages import UserError
from dashboard.cli import app
from data.practice import practice_round
from data.round_folder import write_round
from tests.support import tbsplit

VALUES = ["year", "measure", "age_group", "sex", "best", "lo", "hi", "sd"]
REQUIRED = ("countries", "totals", "notifications", "population")


def read(out):
    files = ("estimates", "groups", "methods")
    return [pd.read_csv(out / f"{name}.csv") for name in files]


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    out = tmp_path_factory.mktemp("run") / "new" / "folder"
    done = tbsplit("run", "practice", "--out", out)
    assert done.returncode == 0, done.stderr
    assert "Practice data" in done.stderr
    return read(out)


@pytest.fixture
def run(tmp_path):
    """The command in this process, which spares each test the start-up."""

    def invoke(*flags, source="practice"):
        arguments = ["run", source, "--out", tmp_path / "out", *flags]
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return *read(tmp_path / "out"), done.stderr

    return invoke


def cells(estimates, iso3, column="best"):
    rows = estimates.query("iso3 == @iso3 and measure == 'inc' and age_group in @AGES")
    return rows[column].to_numpy().reshape(8, 2)


def test_the_three_files_have_the_promised_columns_and_rows(full):
    estimates, groups, methods = full
    assert list(estimates) == ["iso3", *VALUES]
    assert list(groups) == ["group", *VALUES]
    assert ",".join(methods) == (
        "iso3,year,incidence_method,reason,mortality_method,acceptance,review_rank,seconds,notes"
    )
    wanted = {(age, sex) for age in AGES for sex in "mf"}
    wanted |= {(age, sex) for age in ("0-14", "15plus", "all") for sex in "mfa"}
    assert set(zip(estimates["age_group"], estimates["sex"], strict=True)) == wanted
    assert set(estimates["measure"]) == {"inc", "mort_hiv_neg", "mort_hiv_pos"}
    assert len(estimates) == len(methods) * 3 * len(wanted)
    assert estimates.notna().all(axis=None)
    assert methods["notes"].str.startswith("Practice data").all()


def test_only_sampled_countries_are_ranked(full):
    *_, methods = full
    first = methods["incidence_method"] == 1
    assert methods.loc[first, ["acceptance", "review_rank"]].isna().all(axis=None)
    ranked = methods[~first].sort_values("review_rank")
    assert list(ranked["review_rank"]) == list(range(1, len(ranked) + 1))
    assert ranked["acceptance"].is_monotonic_increasing


def test_groups_sum_estimates_and_variances(full):
    estimates, groups, _ = full
    regions = practice_round().table("countries").set_index("iso3")["region"]
    keys = ["group", "measure", "age_group", "sex"]
    members = [
        estimates.assign(group=group) for group in (estimates["iso3"].map(regions), "global")
    ]
    sums = pd.concat(members).assign(variance=lambda rows: rows["sd"] ** 2).groupby(keys).sum()
    groups = groups.set_index(keys).sort_index()
    np.testing.assert_allclose(groups["best"], sums["best"])
    np.testing.assert_allclose(groups["sd"] ** 2, sums["variance"])


def test_a_country_alone_has_the_numbers_of_a_full_run(full, run):
    estimates, *_, said = run("--country", "xfc, XAA")
    for iso3 in ("XAA", "XFC"):
        alone, among = (frame.loc[frame["iso3"] == iso3, VALUES] for frame in (estimates, full[0]))
        assert alone.to_numpy().tolist() == among.to_numpy().tolist()
    assert "groups.csv lack" in said


@pytest.mark.parametrize(("flag", "value"), [("--seed", 2), ("--sampler", "rejection")])
def test_seed_and_sampler_move_a_split_only_slightly(full, run, flag, value):
    estimates, *_ = run("--country", "XAA", flag, value)
    assert 0 < np.abs(cells(estimates, "XAA") / cells(full[0], "XAA") - 1).max() < 0.02


def test_method_3_by_either_rule(run):
    flags = ("--country", "XEA,XBA", "--method3", "XEA,XBA")
    paper, _, methods, said = run(*flags)
    adults, *_ = run(*flags, "--method3-rule", "adults")
    assert list(methods["incidence_method"]) == [3, 1]
    assert "no effect on XBA" in said
    ratios = cells(adults, "XEA") / cells(paper, "XEA")
    assert np.ptp(ratios[2:]) < 1e-9 < np.ptp(ratios)


def test_years_finer_ages_and_relative_intervals(run):
    flags = ("--country", "XBA", "--fine-ages", "--intervals", "relative")
    estimates, groups, methods, _ = run(*flags, "--year", "all")
    assert list(methods["year"]) == list(groups["year"].unique()) == list(range(2013, 2024))
    one, *_ = run(*flags, "--year", 2015)
    assert one.equals(estimates.query("year == 2015").reset_index(drop=True))
    assert np.ptp(cells(one, "XBA", "hi") / cells(one, "XBA")) < 1e-9
    best = one.query("measure == 'inc' and sex == 'f'").set_index("age_group")["best"]
    assert best["5-9"] + best["10-14"] == pytest.approx(best["5-14"])
    assert best["15-19"] + best["20-24"] == pytest.approx(best["15-24"])


def test_supplied_priors(run, tmp_path):
    (tmp_path / "p.csv").write_text("iso3,quantity,mean,sd\nXAA,child_share,0.2,0.0001\n")
    estimates, _, methods, _ = run("--country", "XAA", "--priors", tmp_path / "p.csv")
    cases = cells(estimates, "XAA")
    assert cases[:2].sum() / cases.sum() == pytest.approx(0.2, abs=1e-3)
    assert "supplied" in methods["notes"][0]


def test_each_approach_says_which_priors_it_does_not_use(run, tmp_path):
    rows = ["XAA,child_share,0.2,0.0001", "XAA,survey,1,", "XBA,child_share,0.9,0.0001"]
    rows += [f"XAA,adult_{sex}_{age},0.08,0.01" for age in AGES[2:] for sex in "mf"]
    (tmp_path / "p.csv").write_text("\n".join(["iso3,quantity,mean,sd", *rows]))
    flags = ("--country", "XAA,XBA", "--priors", tmp_path / "p.csv")
    estimates, _, methods, said = run(*flags, "--approach", "who2025")
    cases, said = cells(estimates, "XAA"), " ".join(said.split())
    assert cases[:2].sum() / cases.sum() == pytest.approx(0.2, abs=1e-3)
    assert "The country's survey" in methods["notes"][0]
    assert "adult_m_15-24 to adult_f_65plus are not used" in said
    assert "XBA: Evidence: Children's share" in said and "stops at them" in said
    said = " ".join(run(*flags)[-1].split())
    assert "survey changes nothing" in said and "priors for XBA are not used" in said


@pytest.mark.parametrize("codes", ["XAA", "XAC|XB.|XDD|XFC"])
def test_the_four_required_tables_are_enough_for_any_countries(run, tmp_path, codes):
    tables = {name: practice_round().tables[name] for name in REQUIRED}
    tables = {name: frame[frame["iso3"].str.match(codes)] for name, frame in tables.items()}
    tables["totals"] = tables["totals"].assign(deaths_hiv_neg_lo=np.nan, deaths_hiv_neg_hi=np.nan)
    write_round(replace(practice_round(), tables=tables), tmp_path / "round")
    estimates, _, methods, said = run("--fine-ages", source=tmp_path / "round")
    for row in tables["totals"].query("year == 2023").itertuples():
        assert cells(estimates, row.iso3).sum() == pytest.approx(row.incidence)
    assert "no prevalence survey" in methods["notes"][0]
    assert "the bounds in groups.csv leave out" in said


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--country", "KEN"), 'no country "KEN"'),
        (("--method3", "ZZ"), 'no country "ZZ"'),
        (("--year", "soon"), 'not "soon"'),
        (("--year", "2030"), "from 2013 to 2023"),
        (("--out", __file__), "is a file"),
    ],
)
def test_a_bad_flag_is_named_and_nothing_is_written(run, tmp_path, flags, words):
    with pytest.raises(UserError, match=words):
        run(*flags)
    assert not (tmp_path / "out").exists()


def test_a_mistake_ends_in_a_message_and_a_failing_status(tmp_path):
    done = tbsplit("run", "practice", "--out", tmp_path, "--priors", tmp_path / "missing.csv")
    assert done.returncode == 1
    assert "missing.csv" in done.stderr
    assert "Traceback" not in done.stderr
