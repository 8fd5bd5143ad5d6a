"""A round's source: its origin, then the names of each import's files, after a semicolon."""

import re
from collections.abc import Iterable
from typing import Final

from core.messages import ENGLISH, Language, Message

_NAME: Final = re.compile(r"^“.*”$|\.(?!(?:int|org|com|gov|edu|net)\b)[a-z][a-z0-9]{1,6}$", re.I)
_ADDRESS: Final = re.compile(r"://|\bwww\.")


def with_file_names(source: str, names: Iterable[str]) -> str:
    """They are written so that `without_file_names` finds every one."""
    plain = (re.sub(r"[;,] ", " ", name) for name in names)
    listed = ", ".join(name if _is_file(name) else f"“{name}”" for name in plain)
    return "; ".join(filter(None, dict.fromkeys((*source.split("; "), listed))))


def without_file_names(source: str, language: Language = ENGLISH) -> str:
    """It says that there were files, or their data would be credited to the origin."""
    parts = source.split("; ")
    kept = [part for position, part in enumerate(parts) if not _lists_files(position, part)]
    origin = "; ".join(kept)
    if origin and kept != parts:
        return language.say(Message("{source}, updated with later data", source=origin))
    return origin


def _lists_files(position: int, part: str) -> bool:
    items = part.split(", ")
    # Earlier releases did not quote a name without an ending.
    bare = position > 0 and not any(" " in item or _ADDRESS.search(item) for item in items)
    return bare or any(map(_is_file, items))


def _is_file(text: str) -> bool:
    return bool(_NAME.search(text)) and (text.startswith("“") or not _ADDRESS.search(text))
