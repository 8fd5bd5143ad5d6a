"""Writing files so that they appear whole or not at all."""

import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Final

_DAY_SECONDS: Final = 24 * 3600


@contextmanager
def scratch_in(folder: Path, *, private: bool = False) -> Iterator[Path]:
    """A folder to write in and move files out of, which is then deleted.

    On Windows, a file from a `private` one, or a `TemporaryDirectory`, stays closed to all but
    its owner.
    """
    folder.mkdir(parents=True, exist_ok=True)
    remove_abandoned(folder)
    with ExitStack() as held:
        while True:  # another process may take it for abandoned, until it is locked
            scratch = folder / f".tbsplit-{secrets.token_hex(6)}"
            scratch.mkdir(0o700 if private else 0o777)
            held.callback(shutil.rmtree, scratch, ignore_errors=True)
            if held.enter_context(_lock(scratch)) is not False and scratch.exists():
                break
        yield scratch


def write_whole(target: Path, content: bytes) -> None:
    """A full disk must not leave half a file where a whole one stood."""
    with scratch_in(target.parent) as scratch:
        (staged := scratch / target.name).write_bytes(content)
        staged.replace(target)


def remove_abandoned(folder: Path) -> None:
    """Delete the scratch folders of processes that were killed."""
    found = []
    with suppress(OSError):
        found = list(folder.glob(".tbsplit-*"))
    for scratch in found:
        with suppress(OSError):
            if _is_scratch(scratch):
                with _lock(scratch) as locked:
                    old = time.time() - scratch.stat().st_mtime > _DAY_SECONDS
                    if locked or (locked is None and old):
                        shutil.rmtree(scratch)


def _is_scratch(path: Path) -> bool:
    if path.is_symlink() or not path.is_dir():
        return False
    if re.fullmatch(r"\.tbsplit-[0-9a-f]{12}", path.name):
        return True
    # Earlier releases gave a backup's folder a name that a person might also choose.
    return bool(re.fullmatch(r"\.tbsplit-[a-z0-9_]{8}", path.name)) and all(
        file.name.startswith("staged.duckdb") for file in path.iterdir()
    )


@contextmanager
def _lock(folder: Path) -> Iterator[bool | None]:
    """False if another holds it; None where there are no such locks. It ends with the process."""
    locked = None
    with ExitStack() as held:
        if sys.platform != "win32":
            import fcntl

            try:
                descriptor = os.open(folder, os.O_RDONLY)
                held.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                locked = True
            except OSError as error:
                locked = False if isinstance(error, BlockingIOError) else None
        yield locked
