"""The route of every download. It asks who is there, and what they may do, each time.

A page offers a file. A click first has it built (POST), so that the page can say that it is
waiting or what went wrong, and then lets the browser save it (GET). A GET alone does both.
"""

import logging
import mimetypes
import secrets
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Final
from urllib.parse import quote
from weakref import WeakValueDictionary

from anyio import CapacityLimiter, to_thread
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from core.messages import Message, UserError
from core.review import Person
from dashboard import hosting
from dashboard.server.visitors import FAULT, credentials, refusal

if TYPE_CHECKING:
    from data.workspace.desk import Desk

_GONE: Final = Message("This download is no longer on offer. Reload the page and try again.")
_NOT_YOURS: Final = Message(
    "This download was offered to someone else, or your access has changed since. Reload the page."
)
# Threads of their own, so that slow files never hold up other people's pages.
_BUILDERS: Final = CapacityLimiter(4)


@dataclass(frozen=True)
class File:
    name: str
    build: Callable[["Desk"], bytes]
    person: Person
    """For whom, with their rights at the time."""


@dataclass(eq=False)
class Offer:
    """A button's address. It lasts for as long as the page that made it keeps it."""

    file: File
    code: str = field(default_factory=lambda: secrets.token_hex(16))
    built: tuple[File, bytes] | None = None
    done: float = 0
    """The share of the building, where the builder reports it."""

    def __post_init__(self) -> None:
        _offers[self.code] = self


_offers: WeakValueDictionary[str, Offer] = WeakValueDictionary()
_building: ContextVar[Offer] = ContextVar("building")


def report_progress(done: int, total: int) -> None:
    """For a `File.build` to call."""
    if offer := _building.get(None):
        offer.done = done / total


async def progress(request: Request) -> Response:
    offer = _offers.get(request.path_params["code"])
    return JSONResponse(offer.done if offer else 0, headers={"Cache-Control": "no-store"})


async def download(request: Request) -> Response:
    return await to_thread.run_sync(_answer, request, limiter=_BUILDERS)


def _answer(request: Request) -> Response:
    from data.workspace.access import Forbidden, NotSignedIn  # loaded once the server listens
    from data.workspace.desk import Desk

    try:
        workspace = hosting.current().workspace
        desk = Desk(workspace, credentials(workspace, request.cookies))
        desk.person()
        if (offer := _offers.get(request.path_params["code"])) is None:
            return refusal(request, 404, _GONE)
        file, content = (request.method == "GET" and offer.built) or (offer.file, None)
        if not _same_rights(desk.person(), file.person):
            raise Forbidden(_NOT_YOURS)
        content = _build(offer, file, desk) if content is None else content
    except UserError as error:
        status = {NotSignedIn: 401, Forbidden: 403}.get(type(error), 409)
        return refusal(request, status, *error.messages)
    except Exception:
        logging.getLogger("tbsplit").exception("A download failed")
        return refusal(request, 500, FAULT)
    if request.method == "POST":
        offer.built = file, content
        return Response(status_code=204)
    offer.built = None
    headers = {
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name, safe='')}",
        "Cache-Control": "no-store",
    }
    kind = mimetypes.guess_type(file.name)[0] or "application/octet-stream"
    return Response(content, headers=headers, media_type=kind)


def _build(offer: Offer, file: File, desk: "Desk") -> bytes:
    _building.set(offer)  # each request has a context of its own
    try:
        return file.build(desk)
    finally:
        offer.done = 0


def _same_rights(one: Person, other: Person) -> bool:
    return replace(one, name="") == replace(other, name="")
