"""`tbsplit fetch`: download WHO's data and write them as a round."""

import os
import shlex
from pathlib import Path
from subprocess import list2cmdline
from typing import Annotated

import typer

from core.messages import Message
from dashboard.commands.options import OutOption, progress_bar


def fetch(
    which: Annotated[
        str,
        typer.Argument(
            metavar="2023|2019|latest",
            help="2023: the inputs of WHO's 2024 report. 2019: those of its 2020 report. "
            "latest: WHO's current public downloads, laid over 2023. Each comes with the tables "
            "of the child and adolescent models.",
        ),
    ],
    out: OutOption,
    base_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="A mirror to use instead of GitHub and WHO's server. By default, the one in "
            "TBSPLIT_BASE_URL, if that is set.",
        ),
    ] = None,
) -> None:
    """Download WHO's data and write them as a round, in a new or empty folder.

    The report's files (about 17 MB) are checked by SHA-256 and downloaded once.
    They are kept in your cache folder, or in TBSPLIT_CACHE.
    Behind a proxy, set HTTPS_PROXY. If anything fails, no round is written.
    """
    from data.fetch.current import year_reached
    from data.fetch.rounds import LATEST, fetch_round
    from data.round_folder import require_empty, write_round

    require_empty(out)  # before the download
    with progress_bar(str(Message("Downloading and reading WHO's data"))) as progress:
        round_ = fetch_round(which.lower(), base_url=base_url, progress=progress)
    write_round(round_, out)
    outcome = Message(
        "Round {round}, for {year}, is in {folder}.",
        round=round_.name,
        year=round_.year,
        folder=str(out),
    )
    for line in (*round_.notes, outcome):
        typer.echo(str(line))
    if which.lower() == LATEST:
        for line in year_reached(round_.year):
            typer.echo(str(line))
        _offer_both_approaches(out)


def _offer_both_approaches(folder: Path) -> None:
    quoted = list2cmdline([str(folder)]) if os.name == "nt" else shlex.quote(str(folder))
    serve = f"  tbsplit serve --round {quoted}"
    for line in (
        Message("To review it by the approach that WHO has split by since its 2025 report:"),
        f"{serve} --approach who2025",
        Message("Or by the paper's approach (Dodd 2021), which stays the default:"),
        serve,
    ):
        typer.echo(str(line))
