"""Arguments and output that several commands share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from core.messages import Message

RoundArgument = Annotated[
    str, typer.Argument(metavar="ROUND", help="A round folder, or `practice`.")
]
OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write.")]
SeedOption = Annotated[int, typer.Option(min=0, help="The same seed gives the same numbers.")]
StoreOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The store. By default, the one in your data folder."),
]


def say(message: Message, *, err: bool = False) -> None:
    typer.echo(str(message), err=err)


def tell_of_upgrade(copy: Path | None) -> None:
    if copy:
        say(
            Message("The store was upgraded. A copy from before is {file}.", file=str(copy)),
            err=True,
        )


def codes_in(text: str) -> list[str]:
    """Country codes from `KEN, uga`."""
    return text.upper().replace(",", " ").split()


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that draws a bar where stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console  # slow to import, and most commands draw no bar
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
