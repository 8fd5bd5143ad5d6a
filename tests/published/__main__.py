"""`make validate`: the comparison with WHO, as Markdown."""

import sys

import dashboard  # noqa: F401  (before NumPy, to keep BLAS to one thread as the command does)
from tests.published import checks, evidence, who2025
from tests.published.tables import TABLES
from tests.support import REAL_DATA

if __name__ == "__main__":
    if not (REAL_DATA / "expected").is_dir():
        sys.exit("WHO's data are not here; set TBSPLIT_DATA to the folder that holds them.")
    for title, table in (TABLES | who2025.TABLES | evidence.TABLES | checks.TABLES).items():
        print(f"## {title}\n\n{table()}\n", flush=True)
