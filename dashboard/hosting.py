"""The one workspace that this server process owns."""

import os
import threading
from collections.abc import Callable
from ipaddress import ip_address
from pathlib import Path
from typing import TYPE_CHECKING, Final

from core.messages import Message
from core.settings import Settings

if TYPE_CHECKING:
    from data.tables import RoundTables

NEEDS_ACCOUNTS: Final = Message(
    "Without accounts, tbsplit serves only this computer, and not through a proxy: anyone who "
    "reached it could change estimates. Open it there at 127.0.0.1, or add an administrator "
    "first, with `tbsplit user add`."
)


class Host:
    def __init__(
        self,
        store: Path | None = None,
        first: "RoundTables | str | None" = None,
        settings: Settings | None = None,
        backups: Path | None = None,
    ) -> None:
        """Open the store, and add `first` to it unless it names a stored round.

        An empty store gets the practice round.
        """
        # These bring in the engine, which a later start loads after the server listens.
        from data.practice import practice_round
        from data.store.backups import Backups
        from data.workspace.workspace import PROGRAM, Workspace

        self.workspace = Workspace(store)
        if first is None and not self.workspace.ledger.rounds():
            first = practice_round()
        if first is None or isinstance(first, str):
            self.first_round = first or ""
        else:
            self.first_round = self.workspace.add_round(first, PROGRAM, settings)
        if backups:
            self.workspace.backups = Backups(self.workspace.database, backups)
            self.workspace.backups.start()
        self._fitted: set[str] = set()

    def landing(self) -> str:
        """The current round."""
        from data.store.shelf import read_shelf

        return read_shelf(self.workspace.database).in_order(self.first_round)[0]

    def fit_priors(self, name: str) -> None:
        """While a round's first page is read, so that its first re-run is quick."""
        if name in self._fitted:
            return
        self._fitted.add(name)
        threading.Thread(target=self.workspace.round(name).warm_up, daemon=True).start()


def _from_environment() -> Host:
    store = os.environ.get("TBSPLIT_STORE")
    return Host(Path(store) if store else None)


_current: Host | Callable[[], Host] = _from_environment
_opening = threading.Lock()


def use(host: Host | Callable[[], Host] | None) -> None:
    """An open one, or how to open one when it is first needed."""
    global _current
    _current = host or _from_environment


def current() -> Host:
    """The one from `tbsplit serve`. Under `streamlit run`, TBSPLIT_STORE names its store."""
    global _current
    with _opening:
        if not isinstance(_current, Host):
            _current = _current()
        return _current


def close() -> Message | None:
    """After the last backup, however long that takes. Gives the news if it failed."""
    with _opening:
        if not isinstance(_current, Host):
            return None
        _current.workspace.close()
        backups = _current.workspace.backups
    if cause := backups and backups.unwritten:
        return Message(
            "Stopped without the last backup. All saved work is in the store. {cause}", cause=cause
        )
    return None


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
