"""A `--priors` file: the mean and standard deviation of each quantity, by country."""

from math import isnan
from pathlib import Path

from core.evidence import given
from core.evidence.quantities import NOTIFIED_SHARES, impossible
from core.inputs import Moments
from core.messages import Message
from core.priors.supplied import SEX_RATIO
from data.readers.findings import Findings
from data.readers.grid import Grid
from data.readers.limits import read_limited
from data.readers.numbers import parse_number
from data.readers.records import read_records, require_columns
from data.readers.sheets import Sheet, read_sheets
from data.readers.text import Cell, squashed
from data.readers.values import Options, ValueReader
from data.schema import Column, Kind, Table

QUANTITIES = given.QUANTITIES
_TABLE = Table(
    (Column("iso3", Kind.COUNTRY), Column("quantity", Kind.CHOICE, QUANTITIES)),
    (
        *(Column(name, Kind.AMOUNT) for name in ("mean", "sd")),
        *(Column(name, Kind.TEXT) for name in ("year", "source")),
    ),
)


class _SharesOrRatios(ValueReader):
    """12% is a share, and 1.730 a ratio: nothing here runs into thousands."""

    def number(self, column: Column, cell: Cell) -> float:
        if str(cell).rstrip().endswith("%"):
            return super().number(Column(column.name, Kind.PROPORTION), cell)
        return parse_number(cell, decimal_mark="," if "," in str(cell) else ".")


def read_priors(path: Path) -> dict[str, dict[str, Moments]]:
    """By country and quantity. A blank `sd` is NaN."""
    sheets = read_sheets(read_limited(path), path.name, Findings()) or [Sheet(path.name, [])]
    grids = [Grid.of(sheet) for sheet in sheets]
    grid = next((grid for grid in grids if "quantity" in grid), grids[0])
    if "source" in (headings := list(map(squashed, grid.headings))):
        grid.names[headings.index("source")] = "source"
    reader = _SharesOrRatios(grid, Options())
    require_columns(reader, ["quantity", "mean", "sd"])
    grid.take_rows()
    frame = read_records(reader, _TABLE)
    refused = {problem.values.get("row") for problem in grid.findings.problems}
    priors: dict[str, dict[str, Moments]] = {}
    for position, row in frame.to_dict("index").items():
        year, source = (
            text if isinstance(text := row.get(name), str) else "" for name in ("year", "source")
        )
        measured = int(year) if year.isdecimal() else None
        moments = Moments(row["mean"], row["sd"], year=measured, source=source)
        problem = _problem(row["quantity"], moments)
        if year and not measured and row["quantity"] in NOTIFIED_SHARES:
            problem = "year", Message("Enter one year, such as 2019, or leave it blank.")
        if problem and isinstance(position, int) and grid.row_numbers[position] not in refused:
            grid.refuse(position, *problem)
        priors.setdefault(row["iso3"], {})[row["quantity"]] = moments
    if not priors and not grid.findings.problems:
        grid.findings.problems.append(
            Message("{file} has headings but no rows. Add the data.", file=path.name)
        )
    grid.findings.raise_problems()
    return priors


def _problem(quantity: str, moments: Moments) -> tuple[str, Message] | None:
    mean, sd = moments.mean, moments.sd
    if quantity in given.SURVEYS:
        return None if mean == 1 else ("mean", Message("Enter 1 to count it, or delete the row."))
    if quantity == SEX_RATIO:
        return impossible(quantity, moments)
    if isnan(mean):
        return "mean", Message("The mean is blank. Enter a share from 0 to 1, or delete the row.")
    if mean > 1:
        return "mean", Message("Enter a share from 0 to 1, such as 0.12 for 12%.")
    if quantity not in NOTIFIED_SHARES and sd > 0 and sd**2 >= mean * (1 - mean):
        return "sd", Message(
            "No share with a mean of {mean:exact} can vary as much as {sd:exact}. Enter a "
            "standard deviation below {most:exact}.",
            mean=mean,
            sd=sd,
            most=(mean * (1 - mean)) ** 0.5,
        )
    return None
