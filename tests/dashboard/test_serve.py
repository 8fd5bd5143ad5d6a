"""Starting the server: from a checkout, with `streamlit run`, and from an installed copy."""

import socket

import pytest

from dashboard import hosting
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
