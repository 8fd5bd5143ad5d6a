"""Writing files so that they appear whole or not at all."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """A folder to write in and move files out of, which is then deleted.

    On Windows, a file from a `TemporaryDirectory` would stay closed to all but its owner.
    """
    scratch = folder / f".tbsplit-{secrets.token_hex(6)}"
    folder.mkdir(parents=True, exist_ok=True)
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def write_whole(target: Path, content: bytes) -> None:
    """A full disk must not leave half a file where a whole one stood."""
    with scratch_in(target.parent) as scratch:
        (staged := scratch / target.name).write_bytes(content)
        staged.replace(target)
