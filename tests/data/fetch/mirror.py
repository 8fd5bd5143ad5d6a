"""A web server on the loopback interface, which can be told to misbehave."""

from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

PROXY_VARIABLES = [
    name
    for kind in ("http", "https", "all", "no")
    for name in (f"{kind}_proxy", f"{kind.upper()}_PROXY")
]
WEB_PAGE = b"\n<!DOCTYPE html><html><body>Sign in to the hotel network</body></html>\n"


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    length: int | None = None
    """The length to announce. Without one, the reply ends when the connection does."""


@dataclass
class Mirror:
    url: str = ""
    replies: dict[str, list[Reply]] = field(default_factory=dict)
    """By path, in turn; the last repeats. Other paths come from the folder."""
    asked: list[str] = field(default_factory=list)


class _Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server.mirror
        mirror.asked.append(self.path)
        if not (replies := mirror.replies.get(self.path)):
            super().do_GET()
            return
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        self.send_response(reply.status)
        if reply.length is not None:
            self.send_header("Content-Length", str(reply.length))
        self.end_headers()
        self.wfile.write(reply.body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder)) as server:
        server.mirror = Mirror(f"http://127.0.0.1:{server.server_port}")
        thread = Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server.mirror
        finally:
            server.shutdown()
            thread.join()


def isolate(monkeypatch, cache, url):
    """Whatever the environment says, requests go straight to `url`, and files to `cache`."""
    for name in PROXY_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TBSPLIT_BASE_URL", url)
    monkeypatch.setenv("TBSPLIT_CACHE", str(cache))
    monkeypatch.setattr("data.fetch.download.RETRY_WAITS", (0, 0))
