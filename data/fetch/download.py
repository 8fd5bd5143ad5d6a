"""Getting one file from a server: whole and checked, or not at all."""

import hashlib
import os
import re
import time
from collections.abc import Callable
from http import HTTPStatus
from io import BytesIO
from pathlib import Path
from typing import Any, Final
from urllib.parse import urlsplit

import platformdirs
import pooch
import requests

from core.messages import Message, UserError
from data.fetch.sources import Source
from data.readers.limits import MAX_BYTES, MEGABYTE

RETRY_WAITS = (1.0, 3.0)
"""Seconds before the second and the third attempt."""
TIMEOUT = (10.0, 90.0)
"""Seconds to connect, and of silence. WHO's server builds its CSV files while we wait."""

_GITHUB: Final = "https://raw.githubusercontent.com"
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<")

pooch.get_logger().setLevel("WARNING")  # it would print every address over the progress bar


class NotOffered(UserError):
    """The server answers, but does not give this file. Asking again would not help."""


class Damaged(UserError):
    """The file came, but is not the one that was pinned."""


def cache_folder() -> Path:
    chosen = os.environ.get("TBSPLIT_CACHE")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("tbsplit")


def mirror_address(base_url: str | None) -> str | None:
    """The mirror that the user chose, if any, without its final slash."""
    if base_url is None:
        base_url = os.environ.get("TBSPLIT_BASE_URL") or None
    if base_url is None:
        return None
    try:
        parts = urlsplit(base_url.strip())
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts._replace(query="", fragment="").geturl().rstrip("/")
    except ValueError:
        pass
    raise UserError(
        Message(
            '"{address}" is not a web address. Give the mirror as http://HOST:PORT or '
            "https://HOST/FOLDER.",
            address=shown(base_url),
        )
    )


def shown(url: str) -> str:
    """An address without the user name and password that it may hold."""
    return re.sub(r"(?<=//)[^/]*@", "", url)


def pinned_file(source: Source, mirror: str | None, cache: Path) -> bytes:
    """From the cache, or else from the server. Only a file with the right checksum is kept."""

    def check(content: bytes, url: str) -> None:
        refuse_web_page(content, url)
        if hashlib.sha256(content).hexdigest() != source.sha256:
            raise Damaged(
                Message(
                    "{address} does not match its SHA-256 checksum: it was cut short or changed, "
                    "and was not kept. Try again, or use another mirror (--base-url).",
                    address=shown(url),
                )
            )

    def save(url: str, temporary: str, _: object) -> None:
        try:
            content = download(url, check)
        except NotOffered as missing:
            if not mirror:
                raise
            try:  # a mirror may keep these files in sources/, beside downloads/
                content = download(f"{mirror}/sources/{source.address}", check)
            except NotOffered as also_missing:
                raise NotOffered(*missing.messages, *also_missing.messages) from None
        Path(temporary).write_bytes(content)

    url = f"{mirror or _GITHUB}/{source.address}"
    name = f"{source.sha256[:16]}-{source.name}"
    try:
        return Path(pooch.retrieve(url, source.sha256, name, cache, downloader=save)).read_bytes()
    except OSError as error:
        raise UserError(
            Message(
                "The cache folder {folder} cannot be used ({cause}). Set TBSPLIT_CACHE to a "
                "folder that you may write to.",
                folder=str(cache),
                cause=error.strerror or str(error),
            )
        ) from error


def download(url: str, check: Callable[[bytes, str], None] | None = None) -> bytes:
    """The reply that passes `check`, in up to three attempts."""
    waits = list(RETRY_WAITS)
    while True:
        try:
            content = _get(url)
            if check:
                check(content, url)
            return content
        except UserError as error:
            if isinstance(error, NotOffered) or not waits:
                raise
            time.sleep(waits.pop(0))


def refuse_web_page(content: bytes, url: str) -> None:
    if _WEB_PAGE.match(content):
        raise UserError(
            Message(
                "{address} sent a web page instead of data. The server may be down, or your "
                "network may want you to sign in: open the address in a browser to see.",
                address=shown(url),
            )
        )


def cut_short(url: str) -> UserError:
    return UserError(
        Message(
            "The reply from {address} was cut short. Check your connection and try again.",
            address=shown(url),
        )
    )


class _Reply(BytesIO):
    """A reply without end must not fill the memory."""

    def __init__(self, url: str) -> None:
        super().__init__()
        self._url = url

    def write(self, chunk: Any) -> int:
        if self.tell() + len(chunk) > MAX_BYTES:
            raise NotOffered(
                Message(
                    "{address} sent more than the limit of {limit} MB. Check the address.",
                    address=shown(self._url),
                    limit=MAX_BYTES // MEGABYTE,
                )
            )
        return super().write(chunk)


def _get(url: str) -> bytes:
    reply = _Reply(url)
    try:
        pooch.HTTPDownloader(timeout=TIMEOUT, chunk_size=2**16)(url, reply, None)
    except (OSError, ValueError) as error:  # every error of requests is one of these
        raise _explained(error, url) from error
    return reply.getvalue()


def _explained(error: Exception, url: str) -> UserError:
    address, kinds = shown(url), requests.exceptions
    if isinstance(error, kinds.HTTPError) and error.response is not None:
        return _refusal(error.response.status_code, address)
    if isinstance(error, kinds.ChunkedEncodingError | kinds.ContentDecodingError):
        return cut_short(url)
    if isinstance(error, kinds.ProxyError | kinds.InvalidProxyURL | kinds.InvalidSchema):
        message = Message(
            "The proxy did not pass on the request for {address}. Check HTTPS_PROXY, HTTP_PROXY "
            "and NO_PROXY, and any password that the proxy needs.",
            address=address,
        )
    elif isinstance(error, kinds.SSLError):
        message = Message(
            "No secure connection could be made to {address}. If your network inspects traffic, "
            "set REQUESTS_CA_BUNDLE to its certificate file.",
            address=address,
        )
    else:
        message = Message(
            "{address} could not be reached, or stopped answering. Check your network "
            "connection. Behind a proxy, set HTTPS_PROXY, or use a mirror (--base-url).",
            address=address,
        )
    return UserError(message)


def _refusal(status: int, address: str) -> UserError:
    busy = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in busy:
        return UserError(
            Message(
                "The server could not give {address} (HTTP {status}). Try again later.",
                address=address,
                status=status,
            )
        )
    return NotOffered(
        Message(
            "{address} is missing or closed to you (HTTP {status}). Check the mirror's address "
            "(--base-url), and that your network allows it.",
            address=address,
            status=status,
        )
    )
