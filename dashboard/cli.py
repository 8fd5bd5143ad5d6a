"""The `tbsplit` command."""

import sys
from typing import Annotated

import typer

from core import __version__
from core.messages import Message, UserError
from dashboard.commands.check import check
from dashboard.commands.export import bundle, export
from dashboard.commands.import_ import import_
from dashboard.commands.run import run

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(run)
app.command("import")(import_)
app.command()(check)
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
    """Split tuberculosis incidence and deaths by age and sex (Dodd et al. 2021).

    Start with `tbsplit serve`, which opens a practice round in your browser.
    """


def main() -> None:
    try:
        app(prog_name="tbsplit")
    except UserError as error:
        sys.exit(str(error))
    except OSError as error:
        cause = error.strerror or str(error)
        sys.exit(str(Message("{file}: {cause}.", file=error.filename or "tbsplit", cause=cause)))
