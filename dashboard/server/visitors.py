"""What a request says about its sender, and the answers that are not Streamlit's page."""

from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Final
from urllib.parse import unquote

from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, Response

from core.messages import Language, Message
from dashboard.i18n import LANGUAGE_NAMES, in_browser
from dashboard.server import cookies

if TYPE_CHECKING:
    from data.workspace.access import Credentials
    from data.workspace.workspace import Workspace

FAULT: Final = Message(
    "tbsplit met a fault of its own. Saved work is safe. Reload the page; if it happens "
    "again, the server's log has the details."
)


def credentials(workspace: "Workspace", jar: Mapping[str, str]) -> "Credentials":
    """From a browser's cookies. Without accounts, the gate has let in only this computer."""
    from data.workspace.access import Guest, Session  # the engine loads once the server listens

    if workspace.accounts.any_exist():
        return Session(jar.get(cookies.SESSION, ""))
    return Guest(unquote(jar.get(cookies.NAME, "")))


def language_of(request: HTTPConnection) -> Language:
    browser = request.headers.get("accept-language", "")[:2].lower()
    codes = (request.query_params.get("lang", ""), browser, "en")
    return in_browser(next(code for code in codes if code in LANGUAGE_NAMES))


def refusal(request: HTTPConnection, status: int, *messages: Message) -> Response:
    spoken = language_of(request)
    text = escape(" ".join(map(spoken.say, messages)), quote=False)
    page = (
        f'<!DOCTYPE html><html lang="{spoken.code}"><title>tbsplit</title>'
        '<meta name="viewport" content="width=device-width">'
        f'<p style="font: 1.1rem/1.5 sans-serif; margin: 3rem auto; max-width: 40rem">{text}</p>'
    )
    return HTMLResponse(page, status, {"Cache-Control": "no-store"})
