"""Round folders that were checked before, so that a later start need not read them again."""

import os
from contextlib import suppress
from hashlib import file_digest, sha256
from pathlib import Path

from platformdirs import user_cache_path

from core import __version__


class KnownFolder:
    """A note in the cache, named after every byte of the folder and what it was added with."""

    def __init__(self, folder: Path, *circumstances: object) -> None:
        digest = sha256(repr((__version__, *circumstances)).encode())
        self._note: Path | None = None
        with suppress(OSError):  # reading the round will say what is wrong
            for path in sorted(folder.iterdir()):
                if path.suffix.lower() in (".csv", ".toml"):
                    with path.open("rb") as file:
                        digest.update(os.fsencode(path.name) + file_digest(file, "sha256").digest())
            cache = os.environ.get("TBSPLIT_CACHE") or user_cache_path("tbsplit")
            self._note = Path(cache).expanduser() / "folders" / digest.hexdigest()

    def recall(self) -> tuple[str, ...]:
        """What was noted, if the folder is as it was then."""
        with suppress(OSError, UnicodeError):
            if self._note:
                return tuple(self._note.read_text("utf-8").split("\0"))
        return ()

    def note(self, *texts: str) -> None:
        with suppress(OSError):  # the next start only takes longer
            if self._note:
                self._note.parent.mkdir(parents=True, exist_ok=True)
                self._note.write_text("\0".join(texts), "utf-8")
