"""Random streams, named so that no result depends on what was computed before it."""

from hashlib import sha256
from typing import Final

import numpy as np

DEFAULT_SEED: Final = 1


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """The generator for one purpose, such as `stream(seed, "IND", "incidence")`."""
    digest = sha256("\0".join(map(str, (seed, *names))).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))


def fixed_stream(*names: str | int) -> np.random.Generator:
    """A generator that ignores the user's seed, for what must be the same under every seed."""
    return stream(0, "fixed", *names)
