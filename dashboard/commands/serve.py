"""`tbsplit serve`: the dashboard."""

import os
import socket
import threading
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from core.messages import Message, UserError
from dashboard.commands.options import StoreOption, say, tell_of_upgrade

_PACKAGE = Path(__file__).parent.parent
_GRACE_SECONDS = 3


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
) -> None:
    """Open the dashboard. A new store starts with the practice round.

    For WHO's data: tbsplit fetch 2023 --out who-2023, then tbsplit serve --round who-2023
    """
    from streamlit import config, net_util
    from streamlit.web import bootstrap

    from dashboard import hosting
    from data.rounds import open_round

    first = open_round(source) if source else None
    opened = hosting.Host(store, first)
    with opened.workspace as workspace:
        tell_of_upgrade(workspace.database.migration_backup)
        if not (hosting.is_loopback(host) or workspace.accounts.any_exist()):
            raise UserError(hosting.NEEDS_ACCOUNTS)
        _check_free(host, port)
        hosting.use(opened)
        if first and first.name != opened.first_round:
            renamed = Message(
                "The store keeps these tables as round {name}.", name=opened.first_round
            )
            say(renamed)

        # Streamlit would ask an outside service for this machine's address.
        vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
        options = _shipped_options() | {"server_address": host, "server_port": port}
        bootstrap.load_config_options(options)
        scheme = "https" if config.get_option("server.sslCertFile") else "http"
        address = f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}"
        say(Message("Store: {file}", file=str(workspace.database.path)))
        say(Message("Opening {address}. Press Ctrl+C to stop.", address=address))
        opened.prepare_first_page()
        _limit_stopping(workspace.close)
        bootstrap.run(str(_PACKAGE / "app.py"), False, [], options)


def _limit_stopping(close_store: Callable[[], None]) -> None:
    """Asked to stop, Streamlit would wait for ever for a connection that has stalled."""
    from streamlit.web import bootstrap
    from streamlit.web.server import Server

    def give_up() -> None:
        say(Message("Stopping without waiting for open connections. All saved work is kept."))
        closing = threading.Thread(target=close_store)
        closing.start()
        closing.join(_GRACE_SECONDS)  # if unfinished, the next opening folds the log in
        os._exit(0)

    class PromptServer(Server):
        def stop(self) -> None:
            timer = threading.Timer(_GRACE_SECONDS, give_up)
            timer.daemon = True
            timer.start()
            super().stop()

    vars(bootstrap).update(Server=PromptServer)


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
        f"{section}_{name}": value
        for section, values in shipped.items()
        for name, value in values.items()
    }
    return options | {"logger_hideWelcomeMessage": True}
