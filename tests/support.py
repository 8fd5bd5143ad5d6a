"""What tests in several folders need."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

from data.round_folder import read_round
from data.round_inputs import round_inputs

PROJECT = Path(__file__).parent.parent
REAL_DATA = Path(os.environ.get("TBSPLIT_DATA", PROJECT.parent / "shared" / "data"))
REAL_YEARS = (2018, 2019, 2021, 2023)


@cache
def real_tables(year):
    return read_round(REAL_DATA / "rounds" / str(year))


@cache
def real_round(year):
    return round_inputs(real_tables(year))


def tbsplit(*arguments, **options):
    """Run the command in its own process, as a user does."""
    command = [sys.executable, "-m", "dashboard", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
