"""What happens as the server starts and stops."""

import gc
import os
import signal
import sys
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from functools import partial
from types import FrameType
from typing import Final

from starlette.concurrency import run_in_threadpool

from core.messages import Message, UserError
from dashboard import hosting
from dashboard.server import capacity

STOP_SIGNALS: Final = tuple(
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
)
_GRACE_SECONDS: Final = 3

on_start: list[Callable[[], None]] = []
"""What the command wants done once Streamlit has its settings, and the port is open."""


@asynccontextmanager
async def running(load_pages: Callable[[], object]) -> AsyncIterator[None]:
    """Work in the background starts before the `yield`, and ends before the store is closed."""
    capacity.raise_file_limit()
    if shortage := capacity.shortage():
        print(shortage, file=sys.stderr, flush=True)
    for action in on_start:
        action()
    threading.Thread(target=_prepare_first_page, args=(load_pages,), daemon=True).start()
    try:
        with _stopping_promptly():
            yield
    finally:
        await run_in_threadpool(_close)


def _prepare_first_page(load_pages: Callable[[], object]) -> None:
    """While the browser loads its scripts."""
    with suppress(UserError):  # the page meets it again, and shows it
        host = hosting.current()
        load_pages()
        gc.freeze()  # Streamlit collects after every drawing, and need not look at modules
        host.workspace.board(host.landing())


@contextmanager
def _stopping_promptly() -> Iterator[None]:
    """Asked to stop, Uvicorn would wait for ever for a connection that has stalled."""
    if threading.current_thread() is not threading.main_thread():  # no signal arrives here
        yield
        return

    timers: list[threading.Timer] = []

    def stop(number: int, frame: FrameType | None) -> None:
        if not timers:
            timers.append(_after(_GRACE_SECONDS, _give_up))
        if callable(stop_server := earlier[number]):
            stop_server(number, frame)

    earlier = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    for number in earlier:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for timer in timers:
            timer.cancel()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _give_up() -> None:
    status = 1
    try:
        _tell(Message("Stopping without waiting for open connections. All saved work is kept."))
        if failure := _close():
            print(failure, file=sys.stderr, flush=True)
        else:
            status = 0
    finally:
        os._exit(status)


def _close() -> Message | None:
    notice = Message("Closing the store, after any last backup. Please wait.")
    timer = _after(1, partial(_tell, notice))
    try:
        return hosting.close()
    finally:
        timer.cancel()


def _tell(notice: Message) -> None:
    with suppress(OSError):  # whoever read the output may have been stopped first
        print(notice, flush=True)


def _after(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(seconds, action)
    timer.daemon = True
    timer.start()
    return timer
