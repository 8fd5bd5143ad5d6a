"""Published 5-year bands that a newer 10-year figure has outdated."""

from typing import Final

import numpy as np
import pandas as pd

from core.cells import FINE_AGES
from data.readers.parts import keys_of

_BROAD: Final = {half: age for age, halves in FINE_AGES.items() for half in halves}


def outdated_halves(earlier: pd.DataFrame, given: pd.DataFrame) -> np.ndarray:
    """Which rows of `earlier`. Left beside the new figure, they would be preferred to it."""
    keys = keys_of("published")

    def rows(frame: pd.DataFrame, *more: str) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(frame[[*keys, *more]])

    given = given.dropna(subset="best")
    moved = given[~rows(given, "best").isin(rows(earlier, "best"))]
    whole = earlier.assign(age_group=earlier["age_group"].replace(_BROAD))
    halves = earlier["age_group"].isin(_BROAD).to_numpy()
    return np.asarray(halves & rows(whole).isin(rows(moved)) & ~rows(earlier).isin(rows(given)))
