"""What DuckDB and the disk report, in words that say what to do."""

import re
from pathlib import Path
from typing import Final

from core.messages import Message, UserError

_HELD: Final = re.compile(
    "Could not set lock|already open|used by another process|than existing connections", re.I
)
# DuckDB takes a CSV file for an in-memory database, and a SQLite file for an extension's job.
_FOREIGN: Final = re.compile("not a valid DuckDB|in-memory database|sqlite_scanner", re.I)


class StoreError(UserError):
    """The store cannot be opened or written."""


def not_a_store(path: Path) -> StoreError:
    return StoreError(
        Message(
            "{file} is not a tbsplit store. It has not been touched. Check --store.", file=str(path)
        )
    )


def stray_log(log: Path) -> StoreError:
    return StoreError(
        Message(
            "{file} holds the latest changes of another store. Put that store back beside it, or "
            "move the file away.",
            file=str(log),
        )
    )


def cannot_open(path: Path, log: Path, error: Exception) -> StoreError:
    if _HELD.search(str(error)):
        return StoreError(
            Message(
                "{file} is in use by another process, most likely `tbsplit serve`. Do this in "
                "the dashboard instead, or stop the server and try again.",
                file=str(path),
            )
        )
    if _FOREIGN.search(str(error)):
        return not_a_store(path)
    if "WAL does not match" in str(error):
        return stray_log(log)
    return StoreError(
        Message(
            "The store {file} cannot be opened ({cause}). Nothing was changed. Check that it "
            "is a tbsplit store, and that you may write to it and to its folder.",
            file=str(path),
            cause=_cause(error),
        )
    )


def cannot_read(error: Exception) -> StoreError:
    return StoreError(
        Message(
            "The store could not be read ({cause}). Check its disk and start tbsplit again. If "
            "that does not help, restore a backup.",
            cause=_cause(error),
        )
    )


def cannot_write(error: Exception) -> StoreError:
    return StoreError(
        Message(
            "Nothing was saved: the store could not be written ({cause}). Check that "
            "its disk has space and allows writing, then try again.",
            cause=_cause(error),
        )
    )


def cannot_back_up(target: Path, error: Exception) -> StoreError:
    return StoreError(
        Message(
            "No backup was made: {file} could not be written ({cause}). Check that its disk has "
            "space and allows writing, then try again.",
            file=str(target),
            cause=_cause(error),
        )
    )


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error).splitlines()[0].rpartition(": ")[2]
