"""What happens as the server starts and stops."""

import gc
import os
import signal
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from types import FrameType
from typing import Final

from starlette.concurrency import run_in_threadpool

from core.messages import Message, UserError
from dashboard import hosting

STOP_SIGNALS: Final = tuple(
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
)
_GRACE_SECONDS: Final = 3

on_start: list[Callable[[], None]] = []
"""What the command wants done once Streamlit has its settings, and the port is open."""


@asynccontextmanager
async def running(load_pages: Callable[[], object]) -> AsyncIterator[None]:
    """Work in the background starts before the `yield`, and ends before the store is closed."""
    for action in on_start:
        action()
    threading.Thread(target=_prepare_first_page, args=(load_pages,), daemon=True).start()
    with _stopping_promptly():
        try:
            yield
        finally:
            await run_in_threadpool(hosting.close)


def _prepare_first_page(load_pages: Callable[[], object]) -> None:
    """While the browser loads its scripts."""
    with suppress(UserError):  # the page meets it again, and shows it
        host = hosting.current()
        load_pages()
        gc.freeze()  # Streamlit collects after every drawing, and need not look at modules
        host.workspace.board(host.first_round or host.workspace.ledger.rounds()[-1].name)


@contextmanager
def _stopping_promptly() -> Iterator[None]:
    """Asked to stop, Uvicorn would wait for ever for a connection that has stalled."""
    if threading.current_thread() is not threading.main_thread():  # no signal arrives here
        yield
        return

    def stop(number: int, frame: FrameType | None) -> None:
        timer = threading.Timer(_GRACE_SECONDS, _give_up)
        timer.daemon = True
        timer.start()
        if callable(stop_server := earlier[number]):
            stop_server(number, frame)

    earlier = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    for number in earlier:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _give_up() -> None:
    try:
        notice = Message("Stopping without waiting for open connections. All saved work is kept.")
        print(notice, flush=True)
        closing = threading.Thread(target=hosting.close)
        closing.start()
        closing.join(_GRACE_SECONDS)  # if unfinished, the next opening folds the log in
    finally:
        os._exit(0)
