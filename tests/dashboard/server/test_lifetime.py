"""How many pages a server holds, and its last backup. Each test has a server of its own."""

import socket
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
import streamlit
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.browser.harness import Server, free_port
from tests.dashboard.server.wire import ask
from tests.data.consultation import OWN
from tests.data.new_inputs import small_workspace

# The daily backup is left out, so that the last one is due. It outlasts the wait for connections.
SLOW_BACKUP = """
import time
from data.store.backups import Backups
write = Backups.write
Backups._watch = lambda self: None
Backups.write = lambda *arguments: (time.sleep({seconds}), write(*arguments))
"""
FILE_LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard}))"


def server_after(setup, folder, *arguments):
    small_workspace(folder, OWN).close()
    code, port = f"{setup}\nfrom dashboard.cli import main; main()", free_port()
    serve = ("serve", "--store", "small.duckdb", "--port", port, *arguments)
    return Server(folder, port=port, command=(sys.executable, "-c", code, *serve))


def page(server):
    address = f"ws://127.0.0.1:{server.port}/_stcore/stream"
    return connect(address, origin=server.url, proxy=None, open_timeout=20)


def stall(reader, server):
    static = Path(streamlit.__file__).with_name("static")
    largest = max(static.rglob("*.js"), key=lambda path: path.stat().st_size)
    request = f"GET /{largest.relative_to(static).as_posix()} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"
    reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    reader.connect(("127.0.0.1", server.port))
    reader.sendall(request.encode())
    assert reader.recv(12) == b"HTTP/1.1 200"


def test_a_low_limit_on_open_files_is_raised(tmp_path):
    limit = FILE_LIMIT.format(soft=256, hard=4096)
    with server_after(limit, tmp_path) as server, ExitStack() as pages:
        for _ in range(100):
            pages.enter_context(page(server))
        assert ask(server, "").status_code == 200
    assert "open files" not in server.log


def test_one_page_too_many_is_told_so_and_closed_ones_make_room(tmp_path):
    with server_after(FILE_LIMIT.format(soft=600, hard=600), tmp_path) as server:
        for _ in range(250):
            with page(server):
                pass
        with ExitStack() as pages:
            for _ in range(22):
                pages.enter_context(page(server))
            with pytest.raises(InvalidStatus), page(server):
                pass
            assert "as many pages open as it can hold" in ask(server, "").text
        time.sleep(0.5)
        assert ask(server, "").status_code == 200
    assert "only 22 pages" in server.log and "Too many open files" not in server.log


@pytest.mark.parametrize("stalled", [False, True])
def test_stopping_waits_for_the_last_backup(tmp_path, stalled):
    setup = SLOW_BACKUP.format(seconds=4 if stalled else 7)
    with socket.socket() as reader, server_after(setup, tmp_path, "--backups", "kept") as server:
        if stalled:
            stall(reader, server)
        else:
            server._process.terminate()  # an impatient person asks twice
            time.sleep(2)
    assert [path.suffix for path in (tmp_path / "kept").iterdir()] == [".duckdb"]
    assert [path.name for path in tmp_path.glob("small.*")] == ["small.duckdb"]
    assert "Please wait" in server.log and ("without waiting" in server.log) == stalled
    assert server._process.returncode == 0


@pytest.mark.parametrize("stalled", [False, True])
def test_a_last_backup_that_fails_is_an_error(tmp_path, stalled):
    setup = SLOW_BACKUP.format(seconds=0)
    with socket.socket() as reader, server_after(setup, tmp_path, "--backups", "kept") as server:
        (tmp_path / "kept").rmdir()
        (tmp_path / "kept").touch()
        if stalled:
            stall(reader, server)
    assert "Stopped without the last backup" in server.log
    assert server._process.returncode == 1
