"""`tbsplit serve`: the dashboard."""

import signal
import socket
import sys
import threading
import tomllib
import webbrowser
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import urlencode

import typer

from core.messages import Message, UserError
from core.settings import Approach, Fatality, IntervalRule, Settings
from dashboard import hosting
from dashboard.commands.options import StoreOption, say, tell_of_upgrade
from dashboard.server.known_folders import KnownFolder

if TYPE_CHECKING:
    from data.store.records import RoundInfo
    from data.store.shelf import Shelf

_PACKAGE = Path(__file__).parent.parent
_ADDED = "Settings of the round that is being added"
_Rounds = dict[str, tuple[str, bool]]
"""By name, each one's checksum and whether it is for practice."""


def serve(
    source: Annotated[
        str | None,
        typer.Option(
            "--round", metavar="DIR", help="A round folder, or `practice`, to add and open."
        ),
    ] = None,
    store: StoreOption = None,
    host: Annotated[
        str, typer.Option(metavar="H", help="The address to listen on. Others need accounts.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=1, max=65535, help="The port.")] = 8501,
    approach: Annotated[
        Approach | None,
        typer.Option(
            help="The paper's (the default), or WHO's since its 2025 report.",
            rich_help_panel=_ADDED,
        ),
    ] = None,
    intervals: Annotated[
        IntervalRule | None,
        typer.Option(help="By default, the approach's own rule.", rich_help_panel=_ADDED),
    ] = None,
    fatality: Annotated[
        Fatality | None,
        typer.Option(
            help="Whether adults' case fatality varies with age. By default, flat.",
            rich_help_panel=_ADDED,
        ),
    ] = None,
    backups: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            file_okay=False,
            help="A folder for a checked backup each day of work, and before each refresh. "
            "The latest 30 are kept.",
        ),
    ] = None,
) -> None:
    """Open the dashboard. A new store starts with the practice round.

    For WHO's data: tbsplit fetch 2023 --out who-2023, then tbsplit serve --round who-2023
    """
    from data.store.database import default_store

    chosen = approach, intervals, fatality
    settings = Settings.chosen(*chosen) if any(chosen) else None
    store = (store or default_store()).resolve()
    stored, shelf, has_accounts = _look_into(store)
    if not (hosting.is_loopback(host) or has_accounts):
        raise UserError(hosting.NEEDS_ACCOUNTS)
    _check_free(host, port)
    try:
        served = _open(store, stored, source, settings, backups and backups.resolve())
        if served and served not in stored:
            current = hosting.current().landing()
        else:
            current = shelf.in_order(served)[0] if shelf and served else served
        if served != current:
            text = Message(
                "Everyone lands in round {current}. The address below opens {served}, which an "
                "administrator can make current under Rounds and data.",
                current=current,
                served=served,
            )
            say(text)
        say(Message("Store: {file}", file=str(store)))
        _listen(host, port, served if served != current else "")
    finally:
        if failure := hosting.close():
            raise UserError(failure)


def _open(
    store: Path,
    stored: _Rounds,
    source: str | None,
    settings: Settings | None,
    backups: Path | None,
) -> str:
    """Gives the stored name of `source`. Whatever can be refused is, before the server listens."""
    if settings and not source:
        if not all(practice for _, practice in stored.values()):
            raise UserError(
                Message(
                    "--approach, --intervals and --fatality are settings of a round that is being "
                    "added. Name it with --round."
                )
            )
        source = "practice"
    folder = KnownFolder(Path(source), store, settings) if source and source != "practice" else None
    if backups:
        from data.store.backups import prepare

        prepare(backups)
    host = partial(hosting.Host, store, backups=backups)

    # With nothing to add, the engine can load while the browser loads its scripts.
    match folder.recall() if folder else None:
        case None if stored and not source:
            hosting.use(host)
        case (name, checksum, remark) if name in stored and stored[name][0] == checksum:
            hosting.use(partial(host, name))
            typer.echo(remark, nl=bool(remark))
            return name
        case _:
            from data.rounds import open_round

            first = open_round(source) if source else None
            hosting.use(opened := host(first, settings))
            if first:
                rounds = {info.name: info for info in opened.workspace.ledger.rounds()}
                info = rounds[opened.first_round]
                remark = str(_remark(first.name, info, list(rounds.values())) or "")
                typer.echo(remark, nl=bool(remark))
                if folder:
                    folder.note(info.name, info.checksum, remark)
                return info.name
    return ""


def _look_into(store: Path) -> tuple[_Rounds, "Shelf | None", bool]:
    """Its rounds, which of them is current, and whether there are accounts."""
    from data.store.database import Database
    from data.store.shelf import read_shelf

    if not store.exists():
        return {}, None, False
    with closing(Database(store)) as database:
        tell_of_upgrade(database.migration_backup)
        rounds = database.rows("SELECT name, checksum, practice FROM rounds")
        has_accounts = bool(database.rows("SELECT 1 FROM accounts LIMIT 1"))
        shelf = read_shelf(database)
    return {name: (checksum, practice) for name, checksum, practice in rounds}, shelf, has_accounts


def _remark(own_name: str, opened: "RoundInfo", rounds: list["RoundInfo"]) -> Message | None:
    """What a person would not expect about the round that opens."""
    for other in rounds:
        if other.checksum == opened.checksum and _flags(other.settings) != _flags(opened.settings):
            return Message(
                "These tables are also stored as round {other}, with {theirs}. A round's settings "
                "never change, and its edits and approvals stay with it. Opening round {name}, "
                "with {ours}.",
                other=other.name,
                theirs=_flags(other.settings),
                name=opened.name,
                ours=_flags(opened.settings),
            )
    if _flags(opened.settings) != _flags(Settings()):
        return Message(
            "Opening round {name}, with {ours}.", name=opened.name, ours=_flags(opened.settings)
        )
    if own_name != opened.name:
        return Message("The store keeps these tables as round {name}.", name=opened.name)
    return None


def _flags(settings: Settings) -> str:
    names = ("approach", "intervals", "fatality")
    return " ".join(f"--{name} {getattr(settings, name)}" for name in names)


def _listen(host: str, port: int, round_name: str = "") -> None:
    import streamlit as st

    from dashboard.app import app
    from dashboard.server.lifetime import STOP_SIGNALS, on_start

    def announce() -> None:
        scheme = "https" if st.get_option("server.sslCertFile") else "http"
        address = f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}"
        if base := st.get_option("server.baseUrlPath").strip("/"):
            address += f"/{base}/"
        if round_name:
            address = f"{address.rstrip('/')}/?{urlencode({'round': round_name})}"
        say(Message("Opening {address}. Press Ctrl+C to stop.", address=address))
        if not st.get_option("server.headless"):
            here = address.replace("//0.0.0.0:", "//localhost:").replace("//[::]:", "//localhost:")
            threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()

    def leave(*_: object) -> None:
        for number in STOP_SIGNALS:  # another Ctrl+C must not cut off the last backup
            signal.signal(number, signal.SIG_IGN)
        sys.exit(0)

    on_start.append(announce)
    for number in STOP_SIGNALS:  # Uvicorn raises its signal again after an orderly stop
        signal.signal(number, leave)
    app.run(config=_shipped_options() | {"server.address": host, "server.port": port})


def _check_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise UserError(
            Message(
                "Cannot listen on {host}, port {port} ({cause}). Choose another with --port "
                "or --host.",
                host=host,
                port=port,
                cause=error.strerror or str(error),
            )
        ) from error


def _shipped_options() -> dict[str, Any]:
    """The project's config.toml, whatever the working folder: in the wheel, or in a checkout."""
    places = (folder / ".streamlit" / "config.toml" for folder in (_PACKAGE, _PACKAGE.parent))
    shipped = tomllib.loads(next(path for path in places if path.exists()).read_text("utf-8"))
    options = {
        f"{section}.{name}": value
        for section, values in shipped.items()
        for name, value in values.items()
    }
    return options | {"logger.hideWelcomeMessage": True}
