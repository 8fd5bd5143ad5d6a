"""The one workspace that this server process owns."""

import os
import threading
from importlib import import_module
from ipaddress import ip_address
from pathlib import Path
from typing import Final

from core.messages import Message
from core.routing import choose_route
from data.practice import practice_round
from data.tables import RoundTables
from data.workspace.workspace import PROGRAM, Workspace

NEEDS_ACCOUNTS: Final = Message(
    "Without accounts, tbsplit serves only this computer: anyone who reached it could change "
    "estimates. Add an administrator first, with `tbsplit user add`."
)


class Host:
    def __init__(self, store: Path | None = None, first: RoundTables | None = None) -> None:
        """Open the store, and add `first` to it. An empty store gets the practice round."""
        self.workspace = Workspace(store)
        if first is None and not self.workspace.ledger.rounds():
            first = practice_round()
        self.first_round = self.workspace.add_round(first, PROGRAM) if first else ""
        self._fitted: set[str] = set()

    def prepare_first_page(self) -> None:
        """Load what it needs while the browser loads its scripts."""
        name = self.first_round or self.workspace.ledger.rounds()[-1].name

        def load() -> None:
            import_module("dashboard.frame")
            self.workspace.board(name)

        threading.Thread(target=load, daemon=True).start()

    def fit_priors(self, name: str) -> None:
        """While a round's first page is read, so that its first re-run is quick."""
        if name in self._fitted:
            return
        self._fitted.add(name)
        loaded = self.workspace.round(name)

        def fit() -> None:
            one_per_region = {}
            for country in loaded.inputs.countries.values():
                if choose_route(country, loaded.info.year).method == 2:
                    one_per_region[country.region] = country.iso3
            for iso3 in one_per_region.values():
                loaded.compute(iso3, {}, {})

        threading.Thread(target=fit, daemon=True).start()


_current: Host | None = None
_opening = threading.Lock()


def use(host: Host | None) -> None:
    global _current
    _current = host


def current() -> Host:
    """The one from `tbsplit serve`. Under `streamlit run`, the first visit opens it."""
    global _current
    with _opening:
        if _current is None:
            store = os.environ.get("TBSPLIT_STORE")
            _current = Host(Path(store) if store else None)
        return _current


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
