"""Cookies that no script can read.

A page talks to the server over a WebSocket, which cannot set a cookie. So the server puts the
cookies aside under a ticket, and the page's script hands the ticket in at a route.
"""

import secrets
import threading
from collections.abc import Mapping
from time import monotonic
from typing import Final

from starlette.requests import Request
from starlette.responses import Response

NAME: Final = "tbsplit_name"
SESSION: Final = "tbsplit_session"
BROWSER: Final = "tbsplit_browser"
SESSION_SECONDS: Final = 12 * 3600
_YEAR: Final = 365 * 86_400
_TICKET_SECONDS: Final = 300

_waiting: dict[str, tuple[float, dict[str, str]]] = {}
_lock = threading.Lock()


def ticket_for(values: Mapping[str, str], replaces: str = "") -> str:
    """An empty value deletes its cookie. What an unused earlier ticket held is carried over."""
    ticket = secrets.token_urlsafe(32)
    with _lock:
        _, earlier = _waiting.pop(replaces, (0, {}))
        for old in [old for old, (until, _) in _waiting.items() if until < monotonic()]:
            del _waiting[old]
        _waiting[ticket] = monotonic() + _TICKET_SECONDS, {**earlier, **values}
    return ticket


async def redeem(request: Request) -> Response:
    """Once only. No form can send the header, and the gate refuses other sites' scripts."""
    if not (ticket := request.headers.get("x-tbsplit-ticket")):
        return Response(status_code=403)
    with _lock:
        until, values = _waiting.pop(ticket, (0, {}))
    response = Response(status_code=204, headers={"Cache-Control": "no-store"})
    for name, value in values.items() if until > monotonic() else ():
        seconds = SESSION_SECONDS if name == SESSION else _YEAR
        response.set_cookie(name, value, seconds if value else 0, httponly=True, samesite="strict")
    return response
