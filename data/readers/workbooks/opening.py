"""A workbook's sheets, from a process whose end does no harm."""

import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from core.messages import Message, UserError
from data.readers import limits


class Opened(NamedTuple):
    name: str
    rows: list[list[Any]] | None
    """None if the sheet is hidden."""
    merged: list[tuple[tuple[int, int], tuple[int, int]]] | None


def open_workbook(content: bytes, file: str) -> list[Opened]:
    script, caps = Path(__file__).with_name("process.py"), (limits.MAX_MEMORY, limits.MAX_CELLS)
    command = [sys.executable, "-P", str(script), *map(str, caps)]
    done = subprocess.run(command, input=content, capture_output=True, check=False)
    if b"ImportError" in done.stderr or b"ModuleNotFoundError" in done.stderr:
        raise ImportError(done.stderr.decode(errors="replace"))
    failure = "large" if b"memory" in done.stderr.lower() or done.returncode < 0 else "damaged"
    answer = failure if done.returncode else pickle.loads(done.stdout)
    if answer == "password":
        raise UserError(Message("{file} has a password. Save a copy without one.", file=file))
    if answer == "damaged":
        raise limits.damaged(file)
    if answer == "large":
        raise limits.too_many_cells(file)
    return [Opened(*sheet) for sheet in answer]
