import pytest

from data.round_folder import read_round
from tests.data.fetch.mirror import WEB_PAGE, Reply, isolate, serving
from tests.support import tbsplit


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    with serving(tmp_path) as served:
        isolate(monkeypatch, tmp_path / "cache", served.url)
        yield served


def test_an_occupied_folder_is_refused_before_any_download(mirror, tmp_path):
    (tmp_path / "mine.txt").write_text("kept")
    result = tbsplit("fetch", "2023", "--out", tmp_path)
    assert (result.returncode, mirror.asked) == (1, [])
    assert "exists already" in result.stderr


def test_a_failure_is_told_and_writes_nothing(mirror, tmp_path):
    mirror.replies["/generateCSV.asp?ds=estimates"] = [Reply(WEB_PAGE, 403)]
    result = tbsplit("fetch", "latest", "--out", tmp_path / "round")
    assert result.returncode == 1
    assert "HTTP 403" in result.stderr
    assert "Traceback" not in result.stderr
    assert not list(tmp_path.iterdir())


def test_fetch_writes_a_credited_round(real_data, mirror, tmp_path):
    with serving(real_data / "sources") as sources:
        result = tbsplit("fetch", "2023", "--out", tmp_path / "round", "--base-url", sources.url)
    assert (result.returncode, result.stderr, mirror.asked) == (0, "", [])
    assert "WHO Mortality Database" in result.stdout
    assert read_round(tmp_path / "round").year == 2023
