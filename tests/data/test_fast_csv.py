import numpy as np
import pandas as pd
import pytest

from data.fast_csv import write_csv


@pytest.mark.parametrize("count", [0, 1, 45_000])
def test_the_bytes_are_those_that_pandas_writes(tmp_path, count):
    rng = np.random.default_rng(1)
    edges = [0.0, -0.0, 1.0, np.nan, np.inf, 1e-4, 9.9e-5, 1e9 + 0.5, 1e16, 5e-324, 0.1]
    texts = ["KEN", "", None, "a, b", 'say "so"', "two\nlines", " Кения "]
    frame = pd.DataFrame(
        {
            "any size": rng.normal(size=count) * 10.0 ** rng.integers(-12, 20, count),
            "edges": rng.choice(edges, count),
            "year": rng.integers(2013, 2025, count),
            "rank": pd.array(rng.choice([1, 20, None], count), "Int64"),
            "text, quoted": rng.choice(texts, count),
            "nothing": None,
        }
    )
    write_csv(frame, tmp_path / "table.csv")
    expected = frame.to_csv(index=False, lineterminator="\n").encode()
    assert (tmp_path / "table.csv").read_bytes() == expected
