"""`tbsplit backup` and `tbsplit verify`."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from core.messages import Message
from dashboard.commands.options import StoreOption, progress_bar, say, tell_of_upgrade

if TYPE_CHECKING:
    from data.workspace.desk import Desk


def backup(
    store: StoreOption = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A new file. By default, a dated one in the current folder."
        ),
    ] = None,
) -> None:
    """Copy the whole store to one file, which opens as a store.

    While the server runs, an administrator downloads a backup from the dashboard instead.
    """
    name = f"tbsplit-backup-{datetime.now(UTC):%Y%m%dT%H%M%S}.duckdb"
    target = out if out and not out.is_dir() else (out or Path()) / name
    with operator_desk(store) as desk:
        desk.backup(target)
    say(Message("Wrote {file}. It holds unpublished figures: keep it private.", file=str(target)))


def verify(
    store: StoreOption = None,
    round_name: Annotated[
        str, typer.Option("--round", metavar="NAME", help="Only this round of the store.")
    ] = "",
) -> None:
    """Compute every approved run again from its recorded inputs, and report any difference.

    The exit status is 1 if any run differs.
    """
    verdicts = []
    with operator_desk(store) as desk:
        for name in [round_name] if round_name else [info.name for info in desk.rounds()]:
            with progress_bar("verify") as progress:
                verdicts += desk.verify(name, progress)
    for verdict in verdicts:
        for difference in verdict.differences:
            say(
                Message(
                    "Round {round}, {code}, run {run}: {difference}",
                    round=verdict.round,
                    code=verdict.iso3,
                    run=verdict.run,
                    difference=difference,
                )
            )
    differing = sum(bool(verdict.differences) for verdict in verdicts)
    say(
        Message(
            "Approved runs checked: {checked}. With a difference: {differing}.",
            checked=len(verdicts),
            differing=differing,
        )
    )
    if differing:
        raise typer.Exit(1)


@contextmanager
def operator_desk(store: Path | None, *, create: bool = False) -> Iterator["Desk"]:
    """The store, with the rights of whoever holds its file."""
    from data.workspace.access import Operator
    from data.workspace.desk import Desk
    from data.workspace.workspace import PROGRAM, Workspace

    try:
        name = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        name = PROGRAM
    with Workspace(store, create=create) as workspace:
        tell_of_upgrade(workspace.database.migration_backup)
        yield Desk(workspace, Operator(name))
