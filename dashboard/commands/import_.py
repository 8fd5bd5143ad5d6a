"""`tbsplit import`: make a new round from new files and an earlier round."""

from pathlib import Path
from typing import Annotated

import typer

from core.messages import Message, UserError
from dashboard.commands.check import (
    ColumnOption,
    CountryOption,
    DecimalOption,
    EncodingOption,
    SexOption,
    SheetOption,
    ValueOption,
)


def import_(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="WHO's downloads, round tables, R files, a mortality extract, a country's "
            "template, or its own table or list of patients.",
        ),
    ],
    base: Annotated[
        str,
        typer.Option(
            metavar="ROUND", help="The round that supplies what the files lack, or `practice`."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A new folder for the new round.")
    ] = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show what would change, and write nothing.")
    ] = False,
    name: Annotated[
        str | None, typer.Option(help="The new round's name. By default, made from the base's.")
    ] = None,
    year: Annotated[
        int | None,
        typer.Option(
            min=1900,
            max=2100,
            help="The year of a table that has no year column. If there is no such table, the "
            "new round's year, which by default follows the totals.",
        ),
    ] = None,
    country: CountryOption = None,
    decimal_mark: DecimalOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    sex: SexOption = None,
    column: ColumnOption = None,
    value: ValueOption = None,
) -> None:
    """Lay new files over an earlier round, say what changes, and write the new round.

    Files are recognised by their columns. If any has a problem, all problems
    are listed and nothing is written. The base round is never changed.
    """
    from data.importing.plan import plan_import
    from data.readers.reading.given import FileReading
    from data.round_folder import write_round
    from data.rounds import open_round

    if out is None and not preview:
        raise UserError(
            Message(
                "There is nowhere to write the round. Add --out DIR, or --preview to look only."
            )
        )
    plan = plan_import(
        open_round(base),
        [(file.name, file) for file in files],
        name=name,
        year=year,
        country=country,
        decimal_mark=decimal_mark,
        encoding=encoding,
        reading=FileReading.from_flags(sheet, sex, column or (), value or ()),
    )
    if out is None or preview:
        outcome = Message("This was a preview: nothing was written.")
    else:
        write_round(plan.round, out)
        outcome = Message(
            "Round {round}, for {year}, is in {folder}.",
            round=plan.round.name,
            year=plan.round.year,
            folder=str(out),
        )
    columns = (line for account in plan.accounts if account.own for line in account.lines())
    for line in (*plan.changes.summary, *columns, *plan.notes, outcome):
        typer.echo(str(line))
