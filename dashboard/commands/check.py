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
SheetOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Read only this sheet of a workbook.")
]
SexOption = Annotated[
    str | None, typer.Option(metavar="m|f", help="The sex of a table that names none.")
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADING=ROLE",
        help="What a column holds: sex, age, date, year, period, place, history, site, id, count "
        "or ignore. May be repeated.",
    ),
]
ValueOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TEXT=MEANING",
        help="What an unknown word means, as a known one such as 65+, August or relapse. May be "
        "repeated.",
    ),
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
    sheet: SheetOption = None,
    sex: SexOption = None,
    column: ColumnOption = None,
    value: ValueOption = None,
) -> None:
    """Print a file's table as tbsplit understands it, as CSV in the round format's columns.

    What each column was used for, and notes, go to standard error.
    A file with problems gets a list of them all.
    Several tables in one file are printed with an empty line between them.
    """
    from data.readers.files import FileContents, read_files
    from data.readers.reading.given import FileReading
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
        reading=FileReading.from_flags(sheet, sex, column or (), value or ()),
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
    columns = (line for read in each for account in read.accounts for line in account.lines())
    for note in (*columns, *contents.notes):
        say(note, err=True)
    for position, name in enumerate([table] if table else contents.tables):
        frame = contents.tables[name]
        typer.echo(
            str(Message("Table {table}, rows: {rows}.", table=name, rows=len(frame))), err=True
        )
        # As bytes, so that the CSV is UTF-8 whatever the terminal's code page.
        typer.echo((("\n" if position else "") + to_csv(frame)).encode(), nl=False)
