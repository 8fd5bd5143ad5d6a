"""The DuckDB file: opening, migrating, transactions and backups."""

import re
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any, Final

import duckdb
from platformdirs import user_data_path

from core.messages import Message, UserError

MIGRATIONS: Final = tuple(
    script.read_text("utf-8")
    for script in sorted(files("data.store").joinpath("migrations").iterdir(), key=str)
)
_CONFIG: Final[dict[str, Any]] = {
    "autoinstall_known_extensions": False,
    "threads": 1,
    # A checkpoint that fails inside a commit would report a saved action as lost. So the log is
    # folded into the file only on opening and closing.
    "wal_autocheckpoint": "1TB",
}
_HELD: Final = re.compile("Could not set lock|already open|used by another process", re.IGNORECASE)


class StoreError(UserError):
    """The store cannot be opened or written."""


def default_store() -> Path:
    return user_data_path("tbsplit", appauthor=False) / "tbsplit.duckdb"


def now() -> datetime:
    """UTC without a zone, as the store keeps it."""
    return datetime.now(UTC).replace(tzinfo=None)


class Database:
    """One process owns the file. Each thread has its own cursor, and writers take turns."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._writer = threading.RLock()
        self._local = threading.local()
        try:
            if not self.path.exists():
                create(self.path)
            version = self._version()
            self._connection = duckdb.connect(self.path, config=_CONFIG)
        except (duckdb.Error, OSError) as error:
            raise self._cannot_open(error) from error
        try:
            if version < len(MIGRATIONS):
                stamp = f"before-version-{len(MIGRATIONS)}.{now():%Y%m%dT%H%M%S%f}"
                self.backup(self.path.with_suffix(f".{stamp}.duckdb"))
                with self.transaction():
                    _migrate(self._cursor(), version, len(MIGRATIONS))
            self._checkpoint()
        except StoreError:
            self.close()
            raise

    def close(self) -> None:
        with self._writer, suppress(duckdb.Error):
            self._connection.close()

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        """Run one statement. Values from people go in `parameters`, never in `sql`."""
        try:
            return self._cursor().execute(sql, parameters).fetchall()
        except (duckdb.ConnectionException, duckdb.FatalException):
            if getattr(self._local, "writing", False):
                raise
            with self._writer:  # another thread's write failed, and it is reopening the file
                return self._cursor().execute(sql, parameters).fetchall()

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
            except (duckdb.OperationalError, duckdb.FatalException) as error:
                self._recover()
                raise StoreError(
                    Message(
                        "Nothing was saved: the store could not be written ({cause}). Check that "
                        "its disk has space and allows writing, then try again.",
                        cause=_cause(error),
                    )
                ) from error
            finally:
                self._local.writing = False

    def backup(self, target: Path) -> None:
        """Copy the store as it is at one moment. The copy appears whole or not at all."""
        if target.exists():
            raise StoreError(Message("{file} exists already. Choose a new name.", file=str(target)))
        try:
            with self._writer, _staged(target) as staged:
                (source,) = self.rows("SELECT current_database()")[0]
                literal = _quoted(str(staged), "'")
                self.rows(f"ATTACH {literal} AS tbsplit_backup_copy")
                try:
                    self.rows(f"COPY FROM DATABASE {_quoted(source)} TO tbsplit_backup_copy")
                    self.rows("CHECKPOINT tbsplit_backup_copy")
                finally:
                    self.rows("DETACH tbsplit_backup_copy")
        except (duckdb.Error, OSError) as error:
            self._recover()
            raise StoreError(
                Message(
                    "No backup was made: {file} could not be written ({cause}).",
                    file=str(target),
                    cause=_cause(error),
                )
            ) from error

    def _cursor(self) -> duckdb.DuckDBPyConnection:
        if getattr(self._local, "owner", None) is not self._connection:
            self._local.cursor, self._local.owner = self._connection.cursor(), self._connection
        cursor: duckdb.DuckDBPyConnection = self._local.cursor
        return cursor

    def _checkpoint(self) -> None:
        try:
            self.rows("CHECKPOINT")
        except duckdb.Error:  # the log still holds everything
            self._recover()

    def _recover(self) -> None:
        """After some failed writes DuckDB refuses all work until the file is opened again."""
        with self._writer:
            with suppress(duckdb.Error):
                self._cursor().execute("ROLLBACK")
            try:
                self._cursor().execute("SELECT count(*) FROM schema_versions")
            except duckdb.Error:
                self.close()
                with suppress(duckdb.Error):
                    self._connection = duckdb.connect(self.path, config=_CONFIG)

    def _version(self) -> int:
        """Read without writing, so that a file which is refused stays untouched."""
        with duckdb.connect(self.path, read_only=True, config=_CONFIG) as connection:
            try:
                version = connection.sql("SELECT max(version) FROM schema_versions").fetchall()[0][
                    0
                ]
            except duckdb.CatalogException:
                message = Message("{file} is not a tbsplit store.", file=str(self.path))
                raise StoreError(message) from None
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
        return int(version)

    def _cannot_open(self, error: Exception) -> StoreError:
        if _HELD.search(str(error)):
            return StoreError(
                Message(
                    "{file} is in use by another process, most likely `tbsplit serve`. Do this in "
                    "the dashboard instead, or stop the server and try again.",
                    file=str(self.path),
                )
            )
        return StoreError(
            Message(
                "The store {file} cannot be opened ({cause}). Nothing was changed. Check that it "
                "is a tbsplit store, and that you may write to it and to its folder.",
                file=str(self.path),
                cause=_cause(error),
            )
        )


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
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".tbsplit-") as folder:
        staged = Path(folder, "staged.duckdb")
        yield staged
        staged.chmod(0o600)
        staged.replace(target)


def _quoted(text: str, mark: str = '"') -> str:
    """ATTACH and COPY take no parameters."""
    return mark + text.replace(mark, mark * 2) + mark


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error).splitlines()[0].rpartition(": ")[2]
