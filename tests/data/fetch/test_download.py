import hashlib
import socket

import pytest

from core.messages import UserError
from data.fetch import download
from data.fetch.download import cache_folder, mirror_address, pinned_file
from data.fetch.rounds import fetch_round
from data.fetch.sources import Source
from tests.data.fetch.mirror import WEB_PAGE, Reply

CONTENT = b"iso3,value\nXAA,1\n" * 100
SOURCE = Source("owner/repo", "abc", "data/a table.csv", hashlib.sha256(CONTENT).hexdigest())
PATH = "/owner/repo/abc/data/a%20table.csv"


@pytest.fixture
def silent_url():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.mark.parametrize("folder", ["", "/sources"])
def test_a_file_is_downloaded_once(mirror, cache, folder, silent_url):
    mirror.replies[folder + PATH] = [Reply(CONTENT)]
    assert pinned_file(SOURCE, mirror.url, cache) == CONTENT
    assert pinned_file(SOURCE, silent_url, cache) == CONTENT


def test_a_damaged_copy_in_the_cache_is_replaced(mirror, cache):
    mirror.replies[PATH] = [Reply(CONTENT)]
    pinned_file(SOURCE, mirror.url, cache)
    (kept,) = cache.iterdir()
    kept.write_bytes(b"damaged")
    assert pinned_file(SOURCE, mirror.url, cache) == kept.read_bytes() == CONTENT


FAILURES = [
    (Reply(CONTENT[:50], length=len(CONTENT)), "was cut short"),
    (Reply(CONTENT[:50]), "SHA-256"),
    (Reply(CONTENT.replace(b"1", b"2")), "SHA-256"),
    (Reply(WEB_PAGE), "web page instead of data"),
    (Reply(WEB_PAGE, 503), "HTTP 503"),
    (Reply(status=429), "HTTP 429"),
]


@pytest.mark.parametrize(("reply", "cause"), FAILURES)
def test_a_lasting_failure_is_named_and_leaves_nothing(mirror, cache, reply, cause):
    mirror.replies[PATH] = [reply]
    with pytest.raises(UserError, match=cause):
        pinned_file(SOURCE, mirror.url, cache)
    assert mirror.asked == [PATH] * 3
    assert not list(cache.iterdir())


@pytest.mark.parametrize("reply", [reply for reply, _ in FAILURES])
def test_a_passing_failure_is_retried(mirror, cache, reply):
    mirror.replies[PATH] = [reply, reply, Reply(CONTENT)]
    assert pinned_file(SOURCE, mirror.url, cache) == CONTENT


def test_a_missing_file_is_not_asked_for_again(mirror, cache):
    with pytest.raises(UserError, match="HTTP 404"):
        pinned_file(SOURCE, mirror.url, cache)
    assert mirror.asked == [PATH, "/sources" + PATH]


def test_no_network_is_named_without_the_password(mirror, cache, silent_url):
    with pytest.raises(UserError, match="could not be reached") as refusal:
        pinned_file(SOURCE, silent_url.replace("//", "//user:secret@"), cache)
    assert "secret" not in str(refusal.value)


def test_a_reply_past_the_limit_is_refused(mirror, cache, monkeypatch):
    monkeypatch.setattr(download, "MAX_BYTES", 100)
    mirror.replies[PATH] = [Reply(CONTENT)]
    with pytest.raises(UserError, match="more than the limit"):
        pinned_file(SOURCE, mirror.url, cache)


def test_requests_go_through_the_proxy(mirror, cache, silent_url, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", mirror.url)
    mirror.replies[silent_url + PATH] = [Reply(CONTENT)]
    assert pinned_file(SOURCE, silent_url, cache) == CONTENT


def test_a_dead_proxy_is_named(mirror, cache, silent_url, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", silent_url)
    with pytest.raises(UserError, match="The proxy did not"):
        pinned_file(SOURCE, mirror.url, cache)


def test_an_unusable_cache_is_named(mirror, cache):
    cache.write_text("a file")
    mirror.replies[PATH] = [Reply(CONTENT)]
    with pytest.raises(UserError, match="Set TBSPLIT_CACHE"):
        pinned_file(SOURCE, mirror.url, cache)


def test_the_environment_gives_the_defaults(mirror, cache):
    assert (mirror_address(None), cache_folder()) == (mirror.url, cache)
    assert mirror_address(f"{mirror.url}/folder/") == f"{mirror.url}/folder"


@pytest.mark.parametrize(
    "address", ["", "mirror", "ftp://mirror", "http://", "http://a:b", "/data"]
)
def test_a_mirror_must_be_a_web_address(address):
    with pytest.raises(UserError, match="not a web address"):
        mirror_address(address)


def test_an_unknown_round_is_refused_before_any_request(mirror):
    with pytest.raises(UserError, match="2023, 2019, latest"):
        fetch_round("2020")
    assert not mirror.asked
