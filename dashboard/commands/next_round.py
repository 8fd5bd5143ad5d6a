"""`tbsplit next-round`: next year's round, with this year's work."""

from typing import Annotated

import typer

from core.messages import Message, UserError
from dashboard.commands.options import StoreOption, progress_bar, say
from dashboard.commands.store import operator_desk


def next_round(
    folder: Annotated[
        str,
        typer.Argument(
            metavar="DIR",
            help="A round folder for next year. After a practice round, `practice` invents one.",
        ),
    ],
    earlier: Annotated[
        str, typer.Option("--from", metavar="NAME", help="The stored round that it follows.")
    ],
    store: StoreOption = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show what would carry over, and change nothing.")
    ] = False,
) -> None:
    """Start next year's round, with this year's approved runs as its prior, and make it current.

    Settings, approved corrections and evidence, flags and withholding carry over.
    While the server runs, an administrator does this under Rounds and data instead.
    """
    from data.practice import PRACTICE, PRACTICE_NOTICE
    from data.practice_next_year import invented_next_year
    from data.rounds import open_round

    with operator_desk(store) as desk:
        if earlier not in (names := tuple(info.name for info in desk.rounds())):
            raise UserError(
                Message(
                    'The store has no round called "{name}". Choose one of: {names}.',
                    name=earlier,
                    names=names,
                )
            )
        last = desk.tables(earlier)
        invented = folder == PRACTICE and last.practice
        tables = invented_next_year(last) if invented else open_round(folder)
        with progress_bar(tables.name) as progress:
            plan = desk.plan_year(earlier, tables, progress)
        if not preview:
            plan = desk.start_year(plan)
    for one in plan.arrivals:
        if text := " ".join(map(str, (*one.taken, *one.left))):
            typer.echo(f"{one.country.name} ({one.country.iso3}). {text}")
    outcome = Message("This was a preview: nothing was written.") if preview else plan.done
    practice = [PRACTICE_NOTICE] * tables.practice
    for line in (*practice, *plan.notes, *plan.warnings, *plan.summary, outcome):
        say(line)
