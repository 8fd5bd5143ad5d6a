"""Only this computer's own page gets in, and what it loads suits a slow line."""

import re

import pytest
from websockets.exceptions import InvalidStatus

from tests.browser.harness import Server
from tests.dashboard.server.wire import Page, ask
from tests.data.consultation import practice_store


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("alone"))
    server.store.write_bytes(practice_store())
    with server:
        yield server
    assert "Traceback" not in server.log


@pytest.mark.parametrize(
    "header",
    [
        {"X_Forwarded_For": "127.0.0.1"},
        {"X_Forwarded_For": "192.0.2.1"},
        {"X_Forwarded_Proto": "https"},
        {"X_Real_IP": "192.0.2.1"},
        {"Forwarded": "for=192.0.2.1"},
        {"Via": "1.1 proxy"},
    ],
)
def test_a_proxy_is_refused_with_advice(server, header):
    refused = ask(server, "", **header)
    assert refused.status_code == 403 and "tbsplit user add" in refused.text
    with pytest.raises(InvalidStatus, match="403"), Page(server, **header):
        pass


def test_another_name_for_this_computer_is_refused(server):
    assert ask(server, "", Host=f"tb.example.org:{server.port}").status_code == 403
    for own in ("localhost", "[::1]"):
        assert ask(server, "", Host=f"{own}:{server.port}").status_code == 200


def test_a_page_on_another_port_may_only_link_here(server):
    with Page(server) as own:
        (backup, *_) = own.open(page="rounds").downloads
        assert b"DUCK" in ask(server, backup, Sec_Fetch_Site="same-origin").content[:12]
        for origin in (f"http://127.0.0.1:{server.port + 1}", "http://localhost", "null"):
            with pytest.raises(InvalidStatus, match="403"), Page(server, origin=origin):
                pass
            assert "its own address" in ask(server, backup, "POST", Origin=origin).text
        other = {"Sec_Fetch_Site": "same-site"}
        assert ask(server, backup, **other, Sec_Fetch_Dest="script").status_code == 403
        assert ask(server, "", **other, Sec_Fetch_Dest="document").status_code == 200


@pytest.mark.parametrize("path", ["", "favicon.png", "_stcore/health", "_tbsplit/download/none"])
def test_no_answer_may_be_framed_or_sniffed(server, path):
    headers = ask(server, path).headers
    assert headers["X-Frame-Options"] == "DENY"
    assert headers["Content-Security-Policy"] == "frame-ancestors 'none'"
    assert headers["X-Content-Type-Options"] == "nosniff"


def test_scripts_are_compressed_for_those_who_can_unpack_them(server):
    first_page = ask(server, "")
    assert "Loading." in first_page.text and "no-cache" in first_page.headers["Cache-Control"]
    script = re.search(r"static/js/index[\w.-]+", first_page.text)[0]
    plain = ask(server, script, Accept_Encoding="gzip;q=0, identity")
    assert "Content-Encoding" not in plain.headers
    for _ in range(2):
        packed = ask(server, script, Accept_Encoding="br, gzip")
        assert packed.content == plain.content
        assert int(packed.headers["Content-Length"]) < len(plain.content) / 2
        assert "immutable" in packed.headers["Cache-Control"]
    assert "immutable" not in ask(server, "static/js/none.js").headers["Cache-Control"]
