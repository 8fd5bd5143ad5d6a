"""Streamlit's own files, for a slow line: compressed, and with words to read meanwhile."""

import asyncio
import gzip
import re
from collections import defaultdict
from html import escape
from typing import Final

from starlette.concurrency import run_in_threadpool
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from core.messages import Language, Message
from dashboard.server.visitors import language_of

# Fonts and images are compressed already. These names hold a hash, so their content never changes.
_COMPRESSIBLE: Final = re.compile(r"/static/(js|css)/[\w.-]+\.(js|css)$")
_LOADING: Final = Message(
    "Loading. On a slow line the first visit can take half a minute; later ones are quick."
)
NARROW_COOKIE: Final = "tbsplit_narrow"
"""Charts are laid out on the server, which has no other way to know of a phone."""
# It lies over Streamlit's empty frame until a page, or an error, has been drawn.
_COVER: Final = """<style>
#tb-loading {{ position: fixed; inset: 0; z-index: 2000000; padding: 30vh 2rem 0; background: #fff;
  color: #1a1f27; font: 1.1rem/1.5 sans-serif; text-align: center; }}
body:has(.tb-title, .tb-notice, [data-testid="stProgress"], [role="dialog"], [role="alert"])
  #tb-loading {{ display: none; }}
</style>
<script>
document.cookie = `{narrow}=1; SameSite=Lax; Max-Age=${{innerWidth < 600 ? 86400 : 0}}`;
</script>
<div id="tb-loading" role="status" lang="{code}"><b>tbsplit</b><br>{text}</div>"""


class SlowLine:
    """Each file is compressed when it is first asked for, and kept while the server runs."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._kept: dict[str, tuple[bytes, dict[str, str]]] = {}
        self._compressing: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] == "http" and scope["method"] == "GET":
            request = HTTPConnection(scope)
            base = scope["path"].partition("/static/")[0] if "/static/" in scope["path"] else ""
            if scope["path"].endswith("/"):
                answer = await self._first_page(request, receive)
            elif _takes_gzip(request) and (file := _COMPRESSIBLE.match(scope["path"], len(base))):
                answer = await self._compressed(file[0], scope, receive)
        await answer(scope, receive, send)

    async def _first_page(self, request: HTTPConnection, receive: Receive) -> Response:
        status, body, headers = await self._whole(request.scope, receive)
        if status == 200:
            body = _with_cover(body.decode(), language_of(request)).encode()
            headers.pop("last-modified", None)
        return Response(body, status, headers)

    async def _compressed(self, name: str, scope: Scope, receive: Receive) -> Response:
        async with self._compressing[name]:
            if name not in self._kept:
                status, body, headers = await self._whole(scope, receive)
                if "immutable" not in headers.get("cache-control", ""):  # there is no such file
                    self._compressing.pop(name, None)
                    return Response(body, status, headers)
                packed = await run_in_threadpool(gzip.compress, body, 6)
                self._kept[name] = packed, headers
        packed, headers = self._kept[name]
        return Response(
            packed, 200, headers | {"content-encoding": "gzip", "vary": "Accept-Encoding"}
        )

    async def _whole(self, scope: Scope, receive: Receive) -> tuple[int, bytes, dict[str, str]]:
        """Streamlit's answer to a plain request, without the headers that describe its bytes."""
        events: list[Event] = []

        async def collect(event: Event) -> None:
            events.append(event)

        plain = [(name, value) for name, value in scope["headers"] if name == b"host"]
        await self._app({**scope, "headers": plain}, receive, collect)
        start, *parts = events
        headers = {
            name.decode("latin-1"): value.decode("latin-1")
            for name, value in start["headers"]
            if name not in (b"content-length", b"etag", b"accept-ranges")
        }
        return start["status"], b"".join(part.get("body", b"") for part in parts), headers


def _takes_gzip(request: HTTPConnection) -> bool:
    accepted = request.headers.get("accept-encoding", "").replace(" ", "").split(",")
    return any(re.fullmatch(r"gzip(;q=[01.]*[1-9][\d.]*)?", entry) for entry in accepted)


def _with_cover(page: str, spoken: Language) -> str:
    cover = _COVER.format(code=spoken.code, narrow=NARROW_COOKIE, text=escape(spoken.say(_LOADING)))
    page = page.replace("<title>Streamlit</title>", "<title>tbsplit</title>")
    # Nothing is painted while a style sheet in the head is awaited, so these go below the cover.
    sheets = re.compile(r'<link rel="stylesheet"[^>]*>')
    return sheets.sub("", page).replace("<body>", f"<body>{cover}{''.join(sheets.findall(page))}")
