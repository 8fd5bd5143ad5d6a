"""Files into a zip archive, and text into a CSV cell that no spreadsheet will run."""

from collections.abc import Mapping
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

_FORMULA_STARTS = ("=", "+", "-", "@", "'")


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def defused(text: str) -> str:
    """Spreadsheets run `=cmd()` even in quotation marks, but not after an apostrophe.

    A leading apostrophe gets one too, so that removing the first always restores the text.
    """
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
