"""`tbsplit refresh`: newer inputs for a stored round."""

from typing import TYPE_CHECKING, Annotated

import typer

from core.messages import Message, UserError
from dashboard.commands.options import StoreOption, progress_bar, say
from dashboard.commands.store import operator_desk

if TYPE_CHECKING:
    from data.store.records import RoundInfo
    from data.tables import RoundTables
    from data.workspace.refresh.moves import Move


def refresh(
    folder: Annotated[
        str, typer.Argument(metavar="DIR", help="A round folder with the newer inputs.")
    ],
    round_name: Annotated[
        str,
        typer.Option(
            "--round",
            metavar="NAME",
            help="The stored round. Needed only where several are of the folder's year.",
        ),
    ] = "",
    store: StoreOption = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show what would move, and change nothing.")
    ] = False,
    note: Annotated[str, typer.Option(help="For the history of each country that moves.")] = "",
) -> None:
    """Give a stored round newer inputs, and keep its flags, edits, comments and approvals.

    While the server runs, an administrator does this under Rounds and data instead.
    """
    from data.rounds import open_round

    tables = open_round(folder)
    with operator_desk(store) as desk:
        put_away = desk.landing().put_away
        name = round_name or _round_for(
            tables, [r for r in desk.rounds() if r.name not in put_away]
        )
        with progress_bar(name) as progress:
            plan = desk.plan_refresh(name, tables, progress)
        if plan and not preview:
            plan = desk.refresh(plan, note)
    for line in (*map(_line, (*plan.versions, *plan.outdated)), *plan.notes, *plan.summary):
        say(line)
    if preview:
        say(Message("This was a preview: nothing was written."))
    elif plan:
        say(plan.done)


def _round_for(tables: "RoundTables", rounds: list["RoundInfo"]) -> str:
    if not rounds:
        raise UserError(Message("The store has no round yet. Run `tbsplit serve` first."))
    fitting = [r.name for r in rounds if (r.year, r.practice) == (tables.year, tables.practice)]
    if len(fitting) > 1:
        raise UserError(
            Message(
                "Several rounds are for {year}: {names}. Choose one with --round.",
                year=tables.year,
                names=tuple(fitting),
            )
        )
    return fitting[0] if fitting else rounds[-1].name  # whose refusal names the cause


def _line(move: "Move") -> Message:
    before, after = move.cases
    line = Message(
        "{country} ({code}). {cause}: cases from {before:count} to {after:count}; "
        "{shift:percent} change age or sex.",
        country=move.country.name,
        code=move.country.iso3,
        cause=move.cause,
        before=before,
        after=after,
        shift=move.shown_shift,
    )
    return Message("{text}", text=" ".join(map(str, (line, *move.consequences))))
