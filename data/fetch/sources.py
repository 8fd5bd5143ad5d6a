"""The files behind each round, pinned by commit and checksum in `sources.toml`."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from io import BytesIO
from typing import Final
from urllib.parse import quote

import pandas as pd

from data.readers.rdata_files import read_r_frames, table_from_frame, underscored

MODELS_YEAR: Final = 2019
"""The one year for which the models' tables have been compiled."""


@dataclass(frozen=True)
class Source:
    repository: str
    commit: str
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def address(self) -> str:
        """Below the server's root."""
        return quote(f"{self.repository}/{self.commit}/{self.path}")


def sources_of(year: int) -> dict[str, Source]:
    """The files that hold a year's data, by what each is used for."""
    own = _pinned("every_round") | _pinned(str(year))
    return own | model_sources() if year == MODELS_YEAR else own


def model_sources() -> dict[str, Source]:
    """The files of the child and adolescent models, which serve every round."""
    return _pinned("models")


def _pinned(section: str) -> dict[str, Source]:
    pinned = tomllib.loads(files("data.fetch").joinpath("sources.toml").read_text("utf-8"))
    return {
        role: Source(commit=pinned["commits"][entry["repository"]], **entry)
        for role, entry in pinned[section].items()
    }


@dataclass(frozen=True)
class SourceFiles:
    """Downloaded files, each a name and its content, by what they are used for."""

    files: Mapping[str, tuple[str, bytes]]
    on_read: Callable[[], None] = lambda: None
    _frames: dict[str, pd.DataFrame] = field(default_factory=dict)

    def __contains__(self, role: str) -> bool:
        return role in self.files

    def content(self, role: str) -> bytes:
        self.on_read()
        return self.files[role][1]

    def frame(self, role: str) -> pd.DataFrame:
        """The one table of a CSV or R file, with lower-case, underscored headings."""
        if role not in self._frames:
            name, content = self.files[role][0], self.content(role)
            if name.endswith(".csv"):
                frame = pd.read_csv(BytesIO(content))
            else:
                (frame,) = read_r_frames(content, name).values()
            self._frames[role] = underscored(frame)
        return self._frames[role]

    def table(self, role: str) -> pd.DataFrame:
        """One of the report's own frames, in the columns of the round format."""
        recognised = table_from_frame(self.frame(role), self.files[role][0])
        assert recognised, f"the file pinned for {role} is not one of the report's tables"
        return recognised[1]
