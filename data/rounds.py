"""Open a round by the name that a user gives it."""

from pathlib import Path

from data.practice import PRACTICE, practice_round
from data.round_folder import read_round
from data.tables import RoundTables


def open_round(source: str | Path) -> RoundTables:
    """A round folder, or the built-in practice round for the word `practice`."""
    return practice_round() if source == PRACTICE else read_round(Path(source))
