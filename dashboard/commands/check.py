"""`tbsplit check`: show how a file is understood."""

from pathlib import Path
from typing import Annotated

import typer

from core.messages import Message, UserError
from dashboard.commands.options import say

CountryOption = Annotated[
    str | None,
    typer.Option(metavar="CODE", help="The country of a table that has no country column."),
]
DecimalOption = Annotated[
    str | None,
    typer.Option(
        "--decimal",
        metavar="MARK",
        help="The decimal mark, . or , where a file leaves numbers such as 1,234 in doubt.",
    ),
]
EncodingOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The encoding of text files, such as cp1250, if misread."),
]


def check(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV or TSV file, a workbook or an R file.")
    ],
    base: Annotated[
        str | None,
        typer.Option(metavar="ROUND", help="Use this round's country names and age patterns."),
    ] = None,
    country: CountryOption = None,
    year: Annotated[
        int | None,
        typer.Option(min=1900, max=2100, help="The year of a table that has no year column."),
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Print only this table, of a file with several."),
    ] = None,
    decimal_mark: DecimalOption = None,
    encoding: EncodingOption = None,
    beside: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...", help="Files that go with it, such as a list of country codes."
        ),
    ] = None,
) -> None:
    """Print a file's table as tbsplit understands it, as CSV in the round format's columns.

    Notes go to standard error. A file with problems gets a list of them all.
    Several tables in one file are printed with an empty line between them.
    """
    from data.readers.files import FileContents, read_files
    from data.tables import to_csv

    round_ = None
    if base is not None:
        from data.rounds import open_round

        round_ = open_round(base)
    each = read_files(
        [(path.name, path) for path in (file, *(beside or ()))],
        round_.table("countries") if round_ else None,
        base=round_,
        country=country,
        year=year,
        decimal_mark=decimal_mark,
        encoding=encoding,
    )
    contents = FileContents(
        tuple(part for read in each for part in read.parts),
        tuple(note for read in each for note in read.notes),
        {},
    )
    if table is not None and table not in contents.tables:
        raise UserError(
            Message(
                '{file} holds no table "{table}". Choose one of: {tables}.',
                file=file.name,
                table=table,
                tables=tuple(contents.tables),
            )
        )
    for note in contents.notes:
        say(note, err=True)
    for position, name in enumerate([table] if table else contents.tables):
        frame = contents.tables[name]
        typer.echo(
            str(Message("Table {table}, rows: {rows}.", table=name, rows=len(frame))), err=True
        )
        # As bytes, so that the CSV is UTF-8 whatever the terminal's code page.
        typer.echo((("\n" if position else "") + to_csv(frame)).encode(), nl=False)
