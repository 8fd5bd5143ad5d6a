import pytest

from tests.data.fetch.mirror import isolate, serving


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


@pytest.fixture
def root(tmp_path):
    (tmp_path / "root").mkdir()
    return tmp_path / "root"


@pytest.fixture
def mirror(root, cache, monkeypatch):
    with serving(root) as served:
        isolate(monkeypatch, cache, served.url)
        yield served
