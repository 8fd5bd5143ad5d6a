"""The `tbsplit` command."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from core import __version__
from core.messages import Message, UserError
from dashboard.commands.check import check
from dashboard.commands.export import bundle, export
from dashboard.commands.fetch import fetch
from dashboard.commands.import_ import import_
from dashboard.commands.model import model
from dashboard.commands.next_round import next_round
from dashboard.commands.refresh import refresh
from dashboard.commands.run import run
from dashboard.commands.serve import serve
from dashboard.commands.store import backup, verify
from dashboard.commands.user import user

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve)
app.command()(run)
app.command()(model)
app.command()(fetch)
app.command("import")(import_)
app.command()(refresh)
app.command("next-round")(next_round)
app.command()(check)
app.add_typer(user, name="user")
app.command()(backup)
app.command()(verify)
app.command()(export)
app.command()(bundle)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"tbsplit {__version__}")
        raise typer.Exit


@app.callback()
def _tbsplit(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Split tuberculosis incidence and deaths by age and sex (Dodd et al. 2021, or WHO 2025).

    Start with `tbsplit serve`, which opens a practice round in your browser.
    """


def main() -> None:
    atexit.register(gc.freeze)  # or Python searches every library for cycles before it ends
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks most letters
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="tbsplit")
    except UserError as error:
        sys.exit(str(error))
    except OSError as error:
        cause = error.strerror or str(error)
        sys.exit(str(Message("{file}: {cause}.", file=error.filename or "tbsplit", cause=cause)))
