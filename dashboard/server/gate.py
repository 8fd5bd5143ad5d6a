"""Which requests get in, and the headers that every answer carries."""

import logging
import re
from typing import Final

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from core.messages import Message, UserError
from dashboard import hosting
from dashboard.server.cookies import SESSION_SECONDS
from dashboard.server.visitors import refusal

_OTHER_PAGE: Final = Message(
    "This request came from another site's page, and was refused. Open tbsplit at its own "
    "address. A proxy in front of it must pass on the Host header."
)
_HEADERS: Final = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # an address may hold an invitation
}
_PROXY_HEADERS: Final = ("forwarded", "x-forwarded-", "x-real-ip", "via")


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)

        async def send_with_headers(event: Event) -> None:
            if event["type"] == "http.response.start":
                headers = MutableHeaders(scope=event)
                headers.update(_HEADERS)
                if cookies := headers.getlist("set-cookie"):
                    del headers["set-cookie"]
                    for cookie in cookies:
                        headers.append("set-cookie", _tightened(cookie, _under_tls(request)))
            await send(event)

        try:
            await _admit(request)
        except UserError as error:
            if scope["type"] == "websocket":  # a browser shows no reason, so the log must
                logging.getLogger("tbsplit").warning("%s", error)
                await send({"type": "websocket.close", "code": 1008})
            else:
                await refusal(request, 403, *error.messages)(scope, receive, send_with_headers)
        else:
            await self._app(scope, receive, send_with_headers)


async def _admit(request: HTTPConnection) -> None:
    local = _from_this_computer(request)
    if not (local or await run_in_threadpool(_has_accounts)):
        raise UserError(hosting.NEEDS_ACCOUNTS)
    # This also keeps Streamlit from asking an outside service for this machine's address, which
    # it does to judge an origin that it does not know.
    if not _from_own_page(request):
        trusted = st.get_option("server.corsAllowedOrigins")
        if request.headers.get("origin") not in trusted or not await run_in_threadpool(
            _has_accounts
        ):
            raise UserError(_OTHER_PAGE)


def _has_accounts() -> bool:
    return hosting.current().workspace.accounts.any_exist()


def _from_this_computer(request: HTTPConnection) -> bool:
    """The Host header gives away another site's name that points at this computer."""
    if any(name.startswith(_PROXY_HEADERS) for name in request.headers):
        return False
    asked_for = re.sub(r":\d+$", "", request.headers.get("host", "")).strip("[]")
    addresses = (st.get_option("server.address"), request.client and request.client.host, asked_for)
    return all(hosting.is_loopback(address or "") for address in addresses)


def _from_own_page(request: HTTPConnection) -> bool:
    """Or from a link that someone followed. A port of its own makes a page another's."""
    headers = request.headers
    if "origin" in headers:
        host = headers.get("host")
        return headers["origin"] in (f"http://{host}", f"https://{host}")
    return (
        headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        or headers.get("sec-fetch-dest") == "document"
    )


def _under_tls(request: HTTPConnection) -> bool:
    headers = request.headers
    if "https" in (request.scope["scheme"], headers.get("x-forwarded-proto")):
        return True
    # A proxy may not say so, but the browser does, or the address registered with the provider.
    provider = st.secrets.get("auth", {}) if st.secrets.load_if_toml_exists() else {}
    address = headers.get("origin") or provider.get("redirect_uri", "")
    return f"{address}/".startswith(f"https://{headers.get('host')}/")


def _tightened(cookie: str, secure: bool) -> str:
    """Streamlit keeps an OpenID sign-in for 30 days, and never marks it Secure."""
    if cookie.startswith("_streamlit_user"):
        cookie = re.sub(r"(?<=; Max-Age=)[1-9]\d*", str(SESSION_SECONDS), cookie)
    return f"{cookie}; Secure" if secure and "; secure" not in cookie.lower() else cookie
