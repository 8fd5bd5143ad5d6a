"""From bytes to text."""

import codecs
import re

from core.messages import Message, UserError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def decode(content: bytes, file: str, encoding: str | None = None) -> tuple[str, list[Message]]:
    """The text, and a note where the encoding had to be inferred."""
    encoding = encoding or _marked_encoding(content)
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise UserError(
                Message(
                    "{file} cannot be read as {encoding} text. Save it as CSV UTF-8.",
                    file=file,
                    encoding=encoding,
                )
            ) from error
        text, code_page = _from_code_page(content)
        notes.append(
            Message(
                "{file} is not in UTF-8, so it was read as {encoding}. If letters look wrong, "
                "save it as CSV UTF-8.",
                file=file,
                encoding=code_page,
            )
        )
    start = text[:2000]
    if len(_CONTROL.findall(start)) > max(2, len(start) // 50) or start.startswith("%PDF"):
        raise UserError(
            Message("{file} is not a table. Save it as CSV or as an Excel workbook.", file=file)
        )
    return text.lstrip("\ufeff").rstrip("\x1a"), notes


def encoding_of(start: bytes, encoding: str | None = None) -> str:
    """The codec for a file that is judged by its first bytes alone."""
    if encoding := encoding or _marked_encoding(start):
        return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeError:
        return _from_code_page(start)[1].partition(" ")[0]
    return "utf-8-sig"


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and not others.count(0):
            return encoding
    return None


def _from_code_page(content: bytes) -> tuple[str, str]:
    """Western or Cyrillic? Statistical detectors need more letters than a table of numbers has.

    Accented letters sit beside plain ones, whereas Russian words have no plain letters at all.
    """
    western = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", content))
    cyrillic = len(re.findall(rb"[\xc0-\xff]{2}", content))
    code_page = "Windows-1251" if cyrillic > western else "Windows-1252"
    mixed = content.decode("utf-8", "surrogateescape")
    strays = len(_UNDECODED.findall(mixed))
    if len(re.findall(r"[^\x00-\x7f]", mixed)) < 2 * strays:
        return content.decode(code_page, "replace"), code_page

    def mended(stray: re.Match[str]) -> str:
        return stray[0].encode("utf-8", "surrogateescape").decode(code_page, "replace")

    return _UNDECODED.sub(mended, mixed), f"UTF-8 + {code_page}"
