"""How many pages the server holds, which the system's limit on open files decides."""

import sys
from contextlib import suppress
from typing import Final

from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from core.messages import Message
from dashboard.server.visitors import refusal

_LIMIT: Final = 10_240  # the most that every macOS gives
_PER_PAGE: Final = 4  # its socket, and the three of Streamlit's event loop for it
# Streamlit keeps the loops of 128 closed pages. The rest is for the store, files and requests.
_RESERVED: Final = 128 * 3 + 128
_FEWEST: Final = 16
_PLENTY: Final = 500
_FULL: Final = Message(
    "The server has as many pages open as it can hold. Close any tabs that you do not need, and "
    "try again in a minute."
)


def raise_file_limit() -> None:
    """Systems start a process at 256 or 1024, and let it ask for more."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _LIMIT if hard == resource.RLIM_INFINITY else min(_LIMIT, hard)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            with suppress(OSError, ValueError):  # `shortage` then tells
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def most_pages() -> int:
    if sys.platform != "win32":
        import resource

        soft, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
        if soft != resource.RLIM_INFINITY:
            return max((soft - _RESERVED) // _PER_PAGE, _FEWEST)
    return sys.maxsize


def shortage() -> Message | None:
    if (pages := most_pages()) >= _PLENTY:
        return None
    return Message(
        "The system's limit on open files lets this server hold only {count} pages at once. "
        "For more, raise the hard limit to {limit}.",
        count=pages,
        limit=_LIMIT,
    )


class Capacity:
    """One page too many is refused. It would hang, and could keep the store from writing."""

    def __init__(self, app: ASGIApp) -> None:
        self._app, self._pages = app, 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        full = self._pages >= most_pages()
        if scope["type"] == "websocket" and full:
            await send({"type": "websocket.close", "code": 1013})  # the page tries again
        elif scope["type"] == "websocket":
            self._pages += 1
            try:
                await self._app(scope, receive, send)
            finally:
                self._pages -= 1
        elif full and scope["type"] == "http" and scope["path"].endswith("/"):
            await refusal(HTTPConnection(scope), 503, _FULL)(scope, receive, send)
        else:
            await self._app(scope, receive, send)
