"""The DuckDB file: opening, migrating, transactions and backups."""

import os
import re
import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any, Final

import duckdb
from platformdirs import user_data_path

from core.messages import Message
from data.staging import remove_abandoned, scratch_in
from data.store import failures
from data.store.failures import StoreError as StoreError


def migrations_in(folder: Traversable) -> tuple[str, ...]:
    """In order. File managers and editors leave other files there."""
    scripts = (file for file in folder.iterdir() if re.fullmatch(r"\d{3}_\w+\.sql", file.name))
    return tuple(script.read_text("utf-8") for script in sorted(scripts, key=str))


MIGRATIONS: Final = migrations_in(files("data.store") / "migrations")
_CONFIG: Final[dict[str, Any]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "threads": 1,
    # Of new stores and backups. Left unsaid, it would rise with each upgrade of DuckDB.
    "storage_compatibility_version": "v2.0.0",
    # A checkpoint that fails inside a commit would report a saved action as lost. So the log is
    # folded into the file only on opening and closing.
    "wal_autocheckpoint": "1TB",
}
_DISK_ERRORS: Final = (duckdb.OperationalError, duckdb.FatalException)


def default_store() -> Path:
    return user_data_path("tbsplit", appauthor=False) / "tbsplit.duckdb"


def now() -> datetime:
    """UTC without a zone, as the store keeps it."""
    return datetime.now(UTC).replace(tzinfo=None)


class Database:
    """One process owns the file. Each thread has its own cursor, and writers take turns."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.writes = 0
        """How many transactions have ended. What was read holds for as long as this stays."""
        self.migration_backup: Path | None = None
        """The copy that was made on opening, if the store was of an earlier version."""
        self._log = self.path.with_name(f"{self.path.name}.wal")
        self._writer = threading.RLock()
        self._local = threading.local()
        self._closed = False
        try:
            if not self.path.exists():
                if self._log.exists():
                    raise failures.stray_log(self._log)
                create(self.path)
            version = self._version()
            self._connection = duckdb.connect(self.path, config=_CONFIG)
        except (duckdb.Error, OSError) as error:
            raise failures.cannot_open(self.path, self._log, error) from error
        try:
            if version < len(MIGRATIONS):
                stamp = f"before-version-{len(MIGRATIONS)}.{now():%Y%m%dT%H%M%S%f}"
                self.migration_backup = self.path.with_suffix(f".{stamp}.duckdb")
                self.backup(self.migration_backup)
                with self.transaction():
                    _migrate(self._cursor(), version, len(MIGRATIONS))
            self._checkpoint()
            remove_abandoned(self.path.parent)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with self._writer, suppress(duckdb.Error):
            self._closed = True
            self._connection.close()

    def rows(
        self, sql: str, parameters: Sequence[object] = (), *, committed: bool = False
    ) -> list[tuple[Any, ...]]:
        """Run one statement. Values from people go in `parameters`, never in `sql`.

        With `committed` it does not see this thread's open transaction, so the rows may be kept.
        """

        def run() -> list[tuple[Any, ...]]:
            cursor = self._connection.cursor() if committed else self._cursor()
            return cursor.execute(sql, parameters).fetchall()

        try:
            return run()
        except _DISK_ERRORS:
            if getattr(self._local, "writing", False):
                raise
        with self._writer:  # another thread's write may have failed
            self._recover()
            try:
                return run()
            except _DISK_ERRORS as error:
                raise failures.cannot_read(error) from error

    def insert(self, table: str, rows: Sequence[Sequence[object]]) -> None:
        if rows:
            row = f"({', '.join('?' * len(rows[0]))})"
            values = [value for values in rows for value in values]
            self.rows(f"INSERT INTO {table} VALUES {', '.join([row] * len(rows))}", values)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All of what happens inside is on disk on leaving, or none of it."""
        with self._writer:
            self._local.writing = True
            try:
                self.rows("BEGIN")
                try:
                    yield
                except BaseException:
                    self.rows("ROLLBACK")
                    raise
                self.rows("COMMIT")
            except _DISK_ERRORS as error:
                self._recover()
                raise failures.cannot_write(error) from error
            finally:
                self._local.writing = False
                self.writes += 1
        with suppress(OSError):  # DuckDB makes its log readable by everyone
            shutil.copymode(self.path, self._log)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """No other thread writes meanwhile."""
        with self._writer:
            yield

    def backup(self, target: Path) -> None:
        """Copy the store as it is at one moment. The copy appears whole or not at all."""
        if target.exists():
            raise StoreError(Message("{file} exists already. Choose a new name.", file=str(target)))
        try:
            with self._writer, _staged(target) as staged:
                run = self._cursor().execute
                (source,) = run("SELECT current_database()").fetchall()[0]
                literal, copy = _quoted(str(staged), "'"), _quoted(staged.parent.name)
                run(f"ATTACH {literal} AS {copy}")
                try:
                    run(f"COPY FROM DATABASE {_quoted(source)} TO {copy}")
                    run(f"CHECKPOINT {copy}")
                finally:
                    run(f"DETACH {copy}")
        except (duckdb.Error, OSError) as error:
            self._recover()
            raise failures.cannot_back_up(target, error) from error

    def _cursor(self) -> duckdb.DuckDBPyConnection:
        if getattr(self._local, "owner", None) is not self._connection:
            self._local.cursor, self._local.owner = self._connection.cursor(), self._connection
        cursor: duckdb.DuckDBPyConnection = self._local.cursor
        return cursor

    def _checkpoint(self) -> None:
        try:
            self._cursor().execute("CHECKPOINT")
        except duckdb.Error:  # the log still holds everything
            self._recover()

    def _recover(self) -> None:
        """After some failed writes DuckDB refuses all work until the file is opened again."""
        with self._writer:
            if self._closed:
                return
            with suppress(duckdb.Error):
                self._cursor().execute("ROLLBACK")
            try:
                self._cursor().execute("SELECT count(*) FROM schema_versions")
            except duckdb.Error:
                with suppress(duckdb.Error):
                    self._connection.close()
                with suppress(duckdb.Error):
                    self._connection = duckdb.connect(self.path, config=_CONFIG)

    def _version(self) -> int:
        """Read without writing, so that a file which is refused stays untouched."""
        with read_only(self.path) as connection:
            try:
                [(version,)] = connection.sql("SELECT max(version) FROM schema_versions").fetchall()
            except (duckdb.CatalogException, duckdb.BinderException):
                version = None
        if not isinstance(version, int):
            raise failures.not_a_store(self.path)
        if version > len(MIGRATIONS):
            raise StoreError(
                Message(
                    "{file} was written by a newer tbsplit (store version {found}; this one reads "
                    "up to {known}). It has not been touched. Upgrade tbsplit to open it.",
                    file=str(self.path),
                    found=version,
                    known=len(MIGRATIONS),
                )
            )
        return version


def read_only(path: Path) -> duckdb.DuckDBPyConnection:
    return duckdb.connect(path, read_only=True, config=_CONFIG)


def create(path: Path, version: int = len(MIGRATIONS)) -> None:
    """Make an empty store at a schema version."""
    with _staged(path) as staged, duckdb.connect(staged, config=_CONFIG) as connection:
        connection.execute("CREATE TABLE schema_versions (version INTEGER, applied_at TIMESTAMP)")
        _migrate(connection, 0, version)
        connection.execute("CHECKPOINT")


def _migrate(connection: duckdb.DuckDBPyConnection, start: int, end: int) -> None:
    for version in range(start + 1, end + 1):
        connection.execute(MIGRATIONS[version - 1])
        connection.execute("INSERT INTO schema_versions VALUES (?, ?)", [version, now()])


@contextmanager
def _staged(target: Path) -> Iterator[Path]:
    """A scratch path that becomes `target`, for its owner's eyes only, if all goes well."""
    with scratch_in(target.parent, private=True) as folder:
        staged = folder / "staged.duckdb"
        yield staged
        staged.chmod(0o600)
        staged.replace(target)
    with suppress(OSError):  # so that the new name survives a power cut; Windows has no such call
        descriptor = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _quoted(text: str, mark: str = '"') -> str:
    """ATTACH and COPY take no parameters."""
    return mark + text.replace(mark, mark * 2) + mark
