"""The files within what a user gives, which need not fit in memory."""

import gzip
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from io import BytesIO, StringIO, TextIOWrapper
from itertools import chain, islice
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import IO, Final, TypeAlias, cast

from core.messages import UserError
from data.readers import limits
from data.readers.decoding import decode, encoding_of
from data.readers.sheets import OLD_EXCEL, ZIP, ZIP_ERRORS, Sheet, text_sheet

Content: TypeAlias = bytes | Path
"""A path is read as it is needed."""

_GZIP: Final = b"\x1f\x8b"
_START: Final = 400_000
"""Enough bytes to recognise a table. A shorter file is simply held."""
_BLOCK: Final = 16_000
_LONGEST_LINE: Final = 1_000_000
_RAW_MORTALITY: Final = ("morticd", "country_codes")  # WHO gives these no suffix
_R_SUFFIXES: Final = (".rdata", ".rda")
_SUFFIXES: Final = (".csv", ".tsv", ".xlsx", ".xls", *_R_SUFFIXES)
_WORKBOOK_FOLDERS: Final = ("xl/", "META-INF/")


@dataclass(frozen=True)
class Member:
    name: str
    size: int
    """Unpacked."""
    content: Content
    packing: str = ""
    entry: zipfile.ZipInfo | None = None

    def read(self) -> bytes:
        if self.packing:
            limits.check_unpacked_size(self.size, self.name)
        if self.packing != "gzip":
            limits.check_size(self.size, self.name)
        most = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE + 1
        with self._stream() as stream:
            content = b"".join(islice(iter(partial(stream.read, limits.MEGABYTE), b""), most))
        limits.check_unpacked_size(len(content), self.name)
        # R packs its files itself, also those that are then zipped.
        unpacked = self.packing and not (self.entry and self.name.lower().endswith(_R_SUFFIXES))
        return content if unpacked else limits.decompressed(content, self.name)

    def preview(self, encoding: str | None) -> Sheet | None:
        """The first rows of a long text file, and the way to the rest; None for other files."""
        if self.size <= _START:
            return None
        with self._stream() as stream:
            start = stream.read(_START)
        if start.startswith((ZIP, OLD_EXCEL)):
            return None
        try:
            codec = encoding_of(start, encoding)
            text = start.decode(codec, "replace")
            text = decode(text[: max(text.rfind("\n"), text.rfind("\r")) + 1].encode(), self.name)[
                0
            ]
            sheet = text_sheet(text, self.name)
        except (UserError, LookupError, UnicodeError):
            return None  # reading it whole will name the cause
        return Sheet(self.name, sheet.rows, sheet.separator, lines=partial(self._lines, codec))

    def _lines(self, encoding: str) -> Iterator[str]:
        return chain.from_iterable(self._blocks(encoding))

    def _blocks(self, encoding: str) -> Iterator[StringIO]:
        """Of whole lines, so that no Python runs for each line."""
        read = 0
        with self._stream() as stream:
            text = TextIOWrapper(stream, encoding, "replace", newline="")
            while block := text.read(_BLOCK) + text.readline(_LONGEST_LINE):
                read += len(block)
                if read > limits.MAX_STREAMED_BYTES:  # a gzip stream may understate its size
                    limits.check_streamed_size(read, self.name)
                yield StringIO(block, newline="")

    @contextmanager
    def _stream(self) -> Iterator[IO[bytes]]:
        with _opened(self.content) as file:
            try:
                if self.entry:
                    with zipfile.ZipFile(file) as archive, archive.open(self.entry) as stream:
                        yield stream
                else:
                    yield cast(IO[bytes], gzip.GzipFile(fileobj=file)) if self.packing else file
            except (*ZIP_ERRORS, LZMAError) as error:
                raise limits.damaged(self.name) from error


def members(content: Content, file: str) -> list[Member]:
    """The file itself, or the tables in a zip archive that is not a workbook."""
    with _opened(content) as stream:
        if not stream.seekable():  # a pipe can be read only once
            return members(stream.read(limits.MAX_BYTES + 1), file)
        start, size = stream.read(4), stream.seek(0, 2)
        limits.check_streamed_size(size, file)
        if start == ZIP:
            return _zipped(stream, Member(file, size, content))
        if not (start.startswith(_GZIP) and size > 18):
            return [Member(file, size, content)]
        stream.seek(-4, 2)
        stated = int.from_bytes(stream.read(4), "little")
    # Deflate packs at most 1032 to 1, so a larger size is not one: the end is missing.
    if stated > 1032 * size:
        raise limits.damaged(file)
    limits.check_streamed_size(stated, file)
    return [Member(file, stated, content, "gzip")]


def _opened(content: Content) -> IO[bytes]:
    return limits.opened(content) if isinstance(content, Path) else BytesIO(content)


def _zipped(stream: IO[bytes], whole: Member) -> list[Member]:
    try:
        with zipfile.ZipFile(stream) as archive:
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
    except ZIP_ERRORS as error:
        raise limits.damaged(whole.name) from error
    if any(entry.filename.startswith(_WORKBOOK_FOLDERS) for entry in entries):
        return [whole]
    limits.check_streamed_size(sum(entry.file_size for entry in entries), whole.name)
    return [
        Member(f"{whole.name}/{entry.filename}", entry.file_size, whole.content, "zip", entry)
        for entry in entries
        if _is_table(entry.filename)
    ]


def _is_table(name: str) -> bool:
    path = PurePosixPath(name.lower())
    known = path.suffix in _SUFFIXES or path.name.startswith(_RAW_MORTALITY)
    return known and not (path.name.startswith(".") or name.endswith("/"))
