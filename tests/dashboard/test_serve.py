"""Starting and stopping the server."""

import socket
from pathlib import Path

import pytest
import streamlit

from dashboard import hosting
from tests.browser.harness import Server
from tests.support import tbsplit


def test_another_host_is_refused_without_accounts(tmp_path):
    refused = tbsplit(
        "serve", "--host", "0.0.0.0", "--store", tmp_path / "store.duckdb", timeout=120
    )
    assert refused.returncode == 1
    assert "tbsplit user add" in refused.stderr


def test_a_missing_round_is_named_and_no_store_is_made(tmp_path):
    refused = tbsplit("serve", "--round", tmp_path / "absent", "--store", tmp_path / "store.duckdb")
    assert refused.returncode == 1
    assert "absent" in refused.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("host", "expected"),
    [
        ("127.0.0.1", True),
        ("::1", True),
        ("LocalHost", True),
        ("0.0.0.0", False),
        ("", False),
        ("localhost.example.org", False),
    ],
)
def test_what_counts_as_this_computer(host, expected):
    assert hosting.is_loopback(host) is expected


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = tbsplit("serve", "--port", port, "--store", tmp_path / "store.duckdb")
    assert refused.returncode == 1
    assert f"port {port}" in refused.stderr


def test_a_stalled_download_does_not_keep_the_server_from_stopping(tmp_path):
    static = Path(streamlit.__file__).with_name("static")
    largest = max(static.rglob("*.js"), key=lambda path: path.stat().st_size)
    request = f"GET /{largest.relative_to(static).as_posix()} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"
    with socket.socket() as reader, Server(tmp_path) as server:
        reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        reader.connect(("127.0.0.1", server.port))
        reader.sendall(request.encode())
        assert reader.recv(12) == b"HTTP/1.1 200"
    assert "without waiting" in server.log
    assert [path.name for path in tmp_path.glob("store.*")] == ["store.duckdb"]
