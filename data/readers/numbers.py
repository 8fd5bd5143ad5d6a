"""Numbers as people type them: 12 345, 12,345, 1.234,5, 1e3."""

import re
from math import isfinite, nan

from core.messages import Message, UserError
from data.readers.text import Cell, is_blank, plain, quoted

LARGEST = 1e12
"""Far above any count of people, and low enough for whole numbers to be exact."""

AMBIGUOUS = re.compile(r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$", re.MULTILINE)
"""1,234 is about one in Paris and over a thousand in London."""

_OTHER_MARK = {".": ",", ",": "."}
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}([ '’{other}])(?:[0-9]{{3}}\1)*[0-9]{{3}}"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})"  # lakhs and crores: 27,10,000
        rf"(?:[{mark}][0-9]*)?(?:e[+-]?[0-9]+)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_PROOFS = {
    mark: re.compile(
        rf"^(?!{AMBIGUOUS.pattern})[+-]?(?:[0-9 '’{other}]*[{mark}][0-9]+(?:[eE][+-]?[0-9]+)?"
        rf"|[0-9]{{1,3}}(?:[{other}][0-9]{{2,3}})+[{other}][0-9]{{3}})$",
        re.MULTILINE,
    )
    for mark, other in _OTHER_MARK.items()
}


def parse_number(
    text: Cell, *, count: bool = False, signed: bool = False, decimal_mark: str | None = None
) -> float:
    """One typed or pasted number; NaN if it is blank.

    A `count` is whole. Only a `signed` number may be negative. `decimal_mark` ("." or ",")
    settles 1,234 and 1.234 and nothing else. Without it, these are thousands in a count and
    are refused in an amount.
    """
    if isinstance(text, int | float):
        value = float(text)
        if value != value:
            return nan
    elif is_blank(text):
        return nan
    else:
        value = _value(text, count, decimal_mark)
    if not isfinite(value) or abs(value) > LARGEST:
        cause = Message('"{value}" is too large. Check the number.', value=quoted(text))
    elif value < 0 and not signed:
        cause = Message(
            '"{value}" is negative. Enter zero or more, or leave it blank if unknown.',
            value=quoted(text),
        )
    elif count and not value.is_integer():
        cause = Message(
            '"{value}" is not a whole number. Enter a count, or leave it blank if unknown.',
            value=quoted(text),
        )
    else:
        return value + 0.0  # -0 becomes 0
    raise UserError(cause)


def decimal_marks_in(lines: str) -> set[str]:
    """The decimal marks proved by numbers, one a line, that can be read in only one way."""
    if "," not in lines and not re.search(r"\.[0-9]+\.", lines):
        return {"."} if _PROOFS["."].search(lines) else set()
    return {mark for mark, proof in _PROOFS.items() if proof.search(lines)}


def _value(cell: Cell, count: bool, decimal_mark: str | None) -> float:
    text = plain(cell).removeprefix("'")  # Excel's mark of a number kept as text
    marks = ".,"
    if AMBIGUOUS.match(text):
        if decimal_mark:
            marks = decimal_mark
        elif count:
            marks = _OTHER_MARK[text[-4]]
        else:
            raise UserError(
                Message(
                    '"{value}" could mean {thousands} or {decimal}. Write it in one of those '
                    "two ways.",
                    value=quoted(cell),
                    thousands=text[:-4] + text[-3:],
                    decimal=text + "0",
                )
            )
    for mark in marks:
        if _FORMS[mark].fullmatch(text):
            try:
                return float(re.sub(f"[ '’{_OTHER_MARK[mark]}]", "", text).replace(",", "."))
            except ValueError:  # a sign or a mark with no digits
                break
    raise UserError(
        Message(
            '"{value}" is not a number. Enter digits, or leave it blank if unknown.',
            value=quoted(cell),
        )
    )
