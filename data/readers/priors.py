"""A `--priors` file: the mean and standard deviation of each share, by country."""

from math import isnan
from pathlib import Path

from core.inputs import Moments
from core.messages import Message
from core.priors.supplied import ADULT_CELLS, CHILD_SHARE, UNDER_FIVE_SHARE
from data.readers.findings import Findings
from data.readers.grid import Grid
from data.readers.limits import read_limited
from data.readers.records import read_records, require_columns
from data.readers.sheets import Sheet, read_sheets
from data.readers.values import Options, ValueReader
from data.schema import Column, Kind, Table

QUANTITIES = (CHILD_SHARE, UNDER_FIVE_SHARE, *ADULT_CELLS)
_TABLE = Table(
    (Column("iso3", Kind.COUNTRY), Column("quantity", Kind.CHOICE, QUANTITIES)),
    (Column("mean", Kind.PROPORTION), Column("sd", Kind.PROPORTION)),
)


def read_priors(path: Path) -> dict[str, dict[str, Moments]]:
    """By country and quantity. A blank `sd` is NaN."""
    sheets = read_sheets(read_limited(path), path.name, Findings()) or [Sheet(path.name, [])]
    grids = [Grid.of(sheet) for sheet in sheets]
    grid = next((grid for grid in grids if "quantity" in grid), grids[0])
    reader = ValueReader(grid, Options())
    require_columns(reader, ["quantity", "mean", "sd"])
    grid.take_rows()
    frame = read_records(reader, _TABLE)
    refused = {problem.values.get("row") for problem in grid.findings.problems}
    priors: dict[str, dict[str, Moments]] = {}
    for position, iso3, quantity, mean, sd in frame.itertuples(name=None):
        if isnan(mean) and grid.row_numbers[position] not in refused:
            cause = Message("The mean is blank. Enter a share from 0 to 1, or delete the row.")
            grid.refuse(position, "mean", cause)
        elif sd > 0 and sd**2 >= mean * (1 - mean):
            cause = Message(
                "No share with a mean of {mean:exact} can vary as much as {sd:exact}. Enter a "
                "standard deviation below {most:exact}.",
                mean=mean,
                sd=sd,
                most=(mean * (1 - mean)) ** 0.5,
            )
            grid.refuse(position, "sd", cause)
        priors.setdefault(iso3, {})[quantity] = Moments(mean, sd)
    if not priors and not grid.findings.problems:
        grid.findings.problems.append(
            Message("{file} has headings but no rows. Add the data.", file=path.name)
        )
    grid.findings.raise_problems()
    return priors
