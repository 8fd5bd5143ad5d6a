"""What a fetch can do without. The practice round stands in for the report's files."""

import shlex
from hashlib import sha256

import pytest
from typer.testing import CliRunner

from core.messages import UserError
from dashboard.cli import app
from data.fetch import rounds
from data.fetch.sources import Source, model_sources
from data.practice import practice_round
from tests.data.fetch.mirror import WEB_PAGE, Reply, serving

SPLITS = b"iso3,year,measure,unit,age_group,sex,risk_factor,best,lo,hi\n"
DOWNLOADS = {
    "estimates": b"iso3,year,e_inc_num,e_inc_num_lo,e_inc_num_hi\nXAA,2023,9000,8000,10000\n",
    "notifications": b"iso3,year,c_newinc\nXAA,2023,7000\n",
    "estimates_age_sex": SPLITS + b"XAA,2023,inc,num,0-4,m,all,321,300,400\n",
}


@pytest.fixture
def who(mirror, monkeypatch):
    monkeypatch.setattr(rounds, "sources_of", lambda year: {})
    monkeypatch.setattr(rounds, "_derived", lambda files, year: practice_round())

    def serve(**changed):
        for name, table in (DOWNLOADS | changed).items():
            mirror.replies[f"/generateCSV.asp?ds={name}"] = [Reply(table)]

    return serve


def told(round_):
    return " ".join(map(str, round_.notes))


def test_sound_splits_are_kept(who):
    who()
    round_ = rounds.fetch_round("latest")
    assert 321 in set(round_.table("published")["best"])
    assert "no published comparison" not in told(round_)


@pytest.mark.parametrize(
    "rows",
    [
        b"XAA,2023,inc,num,0-4,m,all,-321,300,400\n",
        b"XAA,2023,inc,num,0-4,m,all,321,350,400\n",
        b"ZZZ,2023,inc,num,0-4,m,all,321,300,400\n",
        b"",
    ],
)
def test_splits_that_fail_the_checks_are_left_out_with_a_note(who, rows):
    who(estimates_age_sex=SPLITS + rows)
    round_ = rounds.fetch_round("latest")
    assert 9000 in set(round_.table("totals")["incidence"])
    assert round_.table("published").equals(practice_round().table("published"))
    assert "no published comparison. TB_burden_age_sex" in told(round_)


def test_notifications_that_fail_the_checks_stop_the_fetch(who):
    who(notifications=b"iso3,year,c_newinc\nXAA,2023,-7000\n")
    with pytest.raises(UserError, match=r"TB_notifications.*negative"):
        rounds.fetch_round("latest")


def test_a_mirror_without_the_models_files_gives_the_round_and_says_so(who):
    steps = []
    round_ = rounds.fetch_round("2023", progress=lambda done, total: steps.append(done / total))
    assert "only the community model can run" in told(round_)
    assert steps[-1] == 1


@pytest.mark.parametrize("network", ["down", "busy", "a sign-in page"])
def test_a_cache_without_the_models_files_is_enough_offline(
    who, mirror, root, monkeypatch, network
):
    needed = Source("who/report", "abc", "totals.csv", sha256(b"iso3\n").hexdigest())
    monkeypatch.setattr(rounds, "sources_of", lambda year: {"totals": needed})
    with serving(root) as earlier:
        earlier.replies[f"/{needed.address}"] = [Reply(b"iso3\n")]
        rounds.fetch_round("2023", base_url=earlier.url)
    first = next(iter(model_sources().values()))
    mirror.replies[f"/{first.address}"] = [
        Reply(status=503) if network == "busy" else Reply(WEB_PAGE)
    ]
    address = earlier.url if network == "down" else mirror.url

    assert "only the community model can run" in told(rounds.fetch_round("2023", base_url=address))
    with pytest.raises(UserError, match=r"totals\.csv"):
        rounds.fetch_round("2023", base_url=address, cache=root / "empty")


def test_a_damaged_file_of_the_models_stops_the_fetch(who, mirror):
    first = next(iter(model_sources().values()))
    mirror.replies[f"/{first.address}"] = [Reply(b"damaged")]
    with pytest.raises(UserError, match="SHA-256"):
        rounds.fetch_round("2023")


def test_latest_ends_by_offering_whos_approach_first(who, tmp_path):
    who()
    folder = tmp_path / "my round"
    result = CliRunner().invoke(app, ["fetch", "latest", "--out", str(folder)])
    why, first, default, second = result.output.splitlines()[-4:]
    assert shlex.split(second) == ["tbsplit", "serve", "--round", str(folder)]
    assert first == f"{second} --approach who2025"
    assert "since its 2025 report" in why
    assert "default" in default
