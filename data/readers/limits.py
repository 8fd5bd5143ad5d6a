"""How large a file may be. Each limit is several times what WHO's largest file needs."""

import bz2
import gzip
import lzma
import zlib
from io import BytesIO
from pathlib import Path
from typing import IO, Final

from core.messages import Message, UserError, Value

MEGABYTE: Final = 1_000_000
MAX_BYTES: Final = 50 * MEGABYTE
MAX_UNPACKED_BYTES: Final = 250 * MEGABYTE
MAX_STREAMED_BYTES: Final = 1000 * MEGABYTE
"""For the mortality database and lists of patients, which are read a row at a time."""
MAX_ROWS: Final = 500_000
MAX_COLUMNS: Final = 2_000
MAX_CELLS: Final = 20_000_000
"""In all of a file's sheets together."""
MAX_MEMORY: Final = 1500 * MEGABYTE
"""Of the process that opens a workbook."""


def read_limited(path: Path) -> bytes:
    """A file's content, without ever loading more than the limit."""
    with opened(path) as file:
        content = file.read(MAX_BYTES + 1)
    check_size(len(content), path.name)
    return content


def opened(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise UserError(
            Message(
                "{file} cannot be opened ({cause}). Check the name, and that it is a file that "
                "you may read.",
                file=str(path),
                cause=error.strerror or str(error),
            )
        ) from error


def check_streamed_size(size: int, file: Value) -> None:
    if size > MAX_STREAMED_BYTES:
        raise UserError(
            Message(
                "{file} is, or unpacks to, more than any file may be: {limit} MB for deaths or a "
                "list of patients, and {usual} MB for other tables. Split it by year.",
                file=file,
                limit=MAX_STREAMED_BYTES // MEGABYTE,
                usual=MAX_BYTES // MEGABYTE,
            )
        )


def check_size(size: int, file: Value) -> None:
    if size > MAX_BYTES:
        raise UserError(
            Message(
                "{file} is larger than the limit of {limit} MB. Remove the columns or sheets "
                "that are not needed, or split the file.",
                file=file,
                limit=MAX_BYTES // MEGABYTE,
            )
        )


def check_unpacked_size(size: int, file: Value) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise UserError(
            Message(
                "{file} unpacks to more than the limit of {limit} MB. Save only the tables that "
                "are needed.",
                file=file,
                limit=MAX_UNPACKED_BYTES // MEGABYTE,
            )
        )


def check_shape(rows: int, columns: int, file: Value) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise UserError(
            Message(
                "{file} is over the limit of {rows:exact} rows, {columns:exact} columns or "
                "{cells:exact} cells. Delete anything far below or to the right of the table, or "
                "split the file. A list of patients may be longer if it is saved as CSV.",
                file=file,
                rows=MAX_ROWS,
                columns=MAX_COLUMNS,
                cells=MAX_CELLS,
            )
        )


def check_cells(cells: int, file: Value) -> None:
    if cells > MAX_CELLS:
        raise too_many_cells(file)


def too_many_cells(file: Value) -> UserError:
    return UserError(
        Message(
            "{file} has too many cells: the limit is {cells:exact} in all its sheets together. "
            "Delete anything far below or to the right of the tables, or save only the sheet "
            "that is needed.",
            file=file,
            cells=MAX_CELLS,
        )
    )


def decompressed(content: bytes, file: Value) -> bytes:
    """The content of a gzip, bzip2 or xz stream, within the limit; anything else as it is."""
    stream: gzip.GzipFile | bz2.BZ2File | lzma.LZMAFile
    if content.startswith(b"\x1f\x8b"):
        stream = gzip.GzipFile(fileobj=BytesIO(content))
    elif content.startswith(b"BZh"):
        stream = bz2.BZ2File(BytesIO(content))
    elif content.startswith(b"\xfd7zXZ"):
        stream = lzma.LZMAFile(BytesIO(content))  # noqa: SIM115
    else:
        return content
    try:
        with stream:
            unpacked = stream.read(MAX_UNPACKED_BYTES + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise damaged(file) from error
    check_unpacked_size(len(unpacked), file)
    return unpacked


def damaged(file: Value) -> UserError:
    return UserError(
        Message("{file} is damaged or incomplete. Save or download it again.", file=file)
    )
