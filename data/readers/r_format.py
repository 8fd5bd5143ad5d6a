"""The data frames in an R data file.

`rdata` parses the file. It builds and converts one object per text cell, which takes minutes on a
long table, so text vectors and the step to pandas are done here, once per distinct text.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from core.messages import Message, UserError
from data.readers import limits

_USUAL_FORMATS = (b"RDX2\nX\n", b"RDX3\nX\n", b"X\n")
_TEXT_HEAD = struct.Struct(">ii")  # flags, then length


def read_r_frames(content: bytes, file_name: str) -> dict[str, pd.DataFrame]:
    """Each data frame or data.table by its name in R. Factors come back as text."""
    limits.check_size(len(content), file_name)
    unpacked = limits.decompressed(content, file_name)
    try:
        top = _parse(unpacked, file_name)
        # save() writes a list of named objects, and saveRDS() one object with no name.
        objects = dict(_pairs(top)) if top.info.type is RObjectType.LIST else {file_name: top}
        return {
            name: _frame(found)
            for name, found in objects.items()
            if "data.frame" in _attribute_texts(found, "class")
        }
    except UserError:
        raise
    except Exception as error:  # rdata has no error of its own, and damage can cause any
        raise UserError(
            Message(
                "{file} is damaged, incomplete or not an R data file. Download it again, or save "
                "it again in R with save().",
                file=file_name,
            )
        ) from error


def _parse(unpacked: bytes, file_name: str) -> RObject:
    for start in _USUAL_FORMATS:
        if unpacked.startswith(start):
            parser = _SharedTextParser(unpacked, len(start), file_name)
            top = parser.parse_all().object
            parser.check_complete()
            return top
    if not unpacked.startswith((b"RDA", b"RDB")):
        raise ValueError("no R signature")
    return parse_data(unpacked).object


class _SharedTextParser(ParserXDR):
    """Equal texts in a vector share one parsed object."""

    def __init__(self, content: bytes, start: int, file_name: str) -> None:
        super().__init__(
            content,  # type: ignore[arg-type]  # BytesIO shares bytes, but copies a memoryview
            expand_altrep=True,
            altrep_constructor_dict=DEFAULT_ALTREP_MAP,
        )
        self.file.seek(start)
        self._content, self._file_name = content, file_name

    def expand_altrep_to_object(self, info: RObject, state: RObject) -> Any:
        if isinstance(state.value, np.ndarray):  # 1:n is stored as n, and may unpack to any size
            limits.check_unpacked_size(8 * int(state.value[0]), self._file_name)
        return super().expand_altrep_to_object(info, state)

    def _parse_vector_value(
        self,
        reference_list: list[RObject] | None,
        bytecode_rep_list: list[RObject | None] | None = None,
    ) -> list[RObject]:
        content, start = self._content, self.file.tell()
        length = self.parse_int()
        if length <= 0 or content[start + 7] != RObjectType.CHAR.value:
            self.file.seek(start)
            return super()._parse_vector_value(reference_list, bytecode_rep_list)
        seen: dict[bytes, RObject] = {}
        texts, position = [], start + 4
        for _ in range(length):
            size = _TEXT_HEAD.unpack_from(content, position)[1]
            end = position + 8 + (size if size > 0 else 0)
            written = content[position:end]
            if written not in seen:
                self.file.seek(position)
                seen[written] = self.parse_R_object(reference_list)
            texts.append(seen[written])
            position = end
        self.file.seek(position)
        return texts


def _pairs(node: RObject | None) -> Iterator[tuple[str, RObject]]:
    while node is not None and node.info.type is RObjectType.LIST:
        value, rest = node.value
        if node.tag is not None:
            yield _text((node.tag.referenced_object or node.tag).value) or "", value
        node = rest


def _attribute_texts(owner: RObject, name: str) -> list[str | None]:
    attribute = dict(_pairs(owner.attributes)).get(name)
    return _texts(attribute) if attribute else []


def _text(char: RObject) -> str | None:
    """Text of unstated encoding is UTF-8 if it can be, and else Latin-1 as Windows writes it."""
    written: bytes | None = char.value
    if written is None:
        return None
    for encoding in ("cp1252",) if char.info.gp & CharFlags.LATIN1 else ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return written.decode(encoding)
    return written.decode("latin-1")


def _texts(vector: RObject) -> list[str | None]:
    distinct = dict(zip(map(id, vector.value), vector.value, strict=True))
    decoded = {key: _text(char) for key, char in distinct.items()}
    return list(map(decoded.__getitem__, map(id, vector.value)))


def _frame(table: RObject) -> pd.DataFrame:
    columns: dict[str | None, Any] = {}
    for name, vector in zip(_attribute_texts(table, "names"), table.value, strict=True):
        if "dim" in dict(_pairs(vector.attributes)):
            continue  # like a list, a matrix column has no place in a flat table
        if vector.info.type is RObjectType.STR:
            columns[name] = pd.array(_texts(vector), dtype="str")
        elif vector.info.type in (RObjectType.LGL, RObjectType.INT, RObjectType.REAL):
            # R's NA is a signalling NaN, on which NumPy would warn.
            numbers = np.ma.filled(vector.value.astype(float), np.nan)
            columns[name] = np.where(np.isnan(numbers), np.nan, numbers)
            if "factor" in _attribute_texts(vector, "class"):
                levels = dict(enumerate(_attribute_texts(vector, "levels"), 1))
                columns[name] = pd.Series(columns[name]).map(levels).astype("str").array
    return pd.DataFrame(columns)
