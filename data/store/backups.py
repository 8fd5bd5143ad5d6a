"""Automatic backups: checked copies in one folder, of which the latest are kept."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from hashlib import file_digest
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, Final

import duckdb

from core.messages import Message, UserError
from data.staging import remove_abandoned
from data.store import failures
from data.store.database import Database, StoreError, now, read_only

KEPT: Final = 30
_SECONDS_BETWEEN_LOOKS: Final = 60
_WORK: Final = (
    "SELECT (SELECT count(*) FROM rounds) + (SELECT count(*) FROM history) "
    "+ (SELECT count(*) FROM account_history) + (SELECT count(*) FROM round_choices)"
)


@dataclass(frozen=True)
class Report:
    folder: Path
    kept: int
    last: datetime | None
    """When the last one succeeded."""
    failure: Message | None
    """Of the last attempt."""


class Backups:
    def __init__(self, database: Database, folder: Path, kept: int = KEPT) -> None:
        self._database, self._folder, self._kept = database, folder.resolve(), kept
        self._failure: Message | None = None  # not stored: the store's disk may be the full one
        self._owed = False
        """Whether the last attempt failed."""
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Back up any work since the last one, as the next start may be weeks away."""
        if self._thread and not self._stopping.is_set():
            self._stopping.set()
            self._thread.join()
            self.write_if_due(daily=False)

    @property
    def unwritten(self) -> Message | None:
        """Why the last attempt made no backup, if it made none."""
        return self._failure if self._owed else None

    def report(self) -> Report:
        written = self._written()
        return Report(self._folder, self._kept, written[-1][3] if written else None, self._failure)

    def write_if_due(self, *, daily: bool = True) -> None:
        """After a failure, or if there is work that no backup holds and none is of today."""
        with suppress(UserError), self._database.paused():
            if not self._owed and (written := self._written()):
                _, _, work, at = written[-1]
                if work == self._work() or (daily and at.date() == now().date()):
                    return
            self.write("daily")

    def write(self, occasion: str) -> Path:
        with self._database.paused():
            at, stem = now(), self._database.path.stem
            target = self._folder / f"{stem}-{at:%Y%m%dT%H%M%S%f}-{occasion}.duckdb"
            try:
                self._database.backup(target)
                try:
                    self._check(target)
                    with self._database.transaction():
                        row = str(target), _digest(target), self._work(), at
                        self._database.insert("backups", [row])
                except BaseException:
                    target.unlink()
                    raise
            except (UserError, duckdb.Error, OSError) as error:
                if not isinstance(error, UserError):
                    error = failures.cannot_back_up(target, error)
                self._fail(at, error.messages[0])
                self._owed = True
                raise error from None
            self._failure, self._owed = None, False
            self._remove_oldest()
        return target

    def _watch(self) -> None:
        remove_abandoned(self._folder)
        while not self._stopping.is_set():
            self.write_if_due()
            self._stopping.wait(_SECONDS_BETWEEN_LOOKS)

    def _fail(self, at: datetime, cause: Message) -> None:
        if self._failure is None:
            logging.getLogger("tbsplit").error("%s", cause)
        self._failure = Message("{time} UTC: {cause}", time=f"{at:%Y-%m-%d %H:%M}", cause=cause)

    def _check(self, copy: Path) -> None:
        """Open it, and read every row of it."""
        with read_only(copy) as connection:
            found = _fingerprint(lambda sql: connection.execute(sql).fetchall())
        if found != _fingerprint(self._database.rows):
            raise StoreError(
                Message(
                    "No backup was made: the copy in {folder} differed from the store. Check "
                    "that disk.",
                    folder=str(self._folder),
                )
            )

    def _remove_oldest(self) -> None:
        """A file that was since replaced or changed is someone else's, and stays."""
        for file, digest, _, _ in self._written()[: -self._kept]:
            try:
                if _digest(file) == digest:
                    file.unlink()
            except OSError as error:
                text = Message(
                    "The old backup {file} could not be removed ({cause}).",
                    file=str(file),
                    cause=error.strerror or "",
                )
                self._fail(now(), text)
                continue
            with self._database.transaction():
                self._database.rows("DELETE FROM backups WHERE file = ?", [str(file)])

    def _written(self) -> list[tuple[Path, str, int, datetime]]:
        """Those that are still in this folder, oldest first."""
        rows = self._database.rows("SELECT file, sha256, work, written_at FROM backups ORDER BY 4")
        present: set[Path] = set()
        with suppress(OSError):
            present = set(self._folder.iterdir())
        return [
            (Path(file), sha, work, at) for file, sha, work, at in rows if Path(file) in present
        ]

    def _work(self) -> int:
        return int(self._database.rows(_WORK)[0][0])


def prepare(folder: Path) -> None:
    """Make the folder, and refuse one that cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise failures.cannot_back_up(folder, error) from error


def _digest(file: Path) -> str:
    with file.open("rb") as opened:
        return file_digest(opened, "sha256").hexdigest()


def _fingerprint(rows: Callable[[str], list[tuple[Any, ...]]]) -> dict[str, object]:
    return {
        name: rows(f"SELECT count(*), sum(hash(whole)) FROM {name} AS whole")
        for (name,) in rows("SHOW TABLES")
    }
