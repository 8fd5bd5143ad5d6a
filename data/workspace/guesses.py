"""Wrong passwords slow down whoever typed them, and not the account's owner."""

import threading
from dataclasses import dataclass
from datetime import datetime, timedelta
from ipaddress import IPv6Address, IPv6Network, ip_address
from typing import Final

WINDOW: Final = timedelta(minutes=15)
FROM_ONE_BROWSER: Final = 5
FROM_ONE_ADDRESS: Final = 20
FROM_ALL_STRANGERS: Final = 100


@dataclass(frozen=True)
class Caller:
    """Where an attempt to sign in comes from."""

    browser: str = ""
    """The mark that an earlier sign-in left there, or else any name for the open page."""
    address: str = ""


@dataclass(frozen=True, eq=False)
class _Guess:
    time: datetime
    browser: str
    network: str | None
    """None for a browser in which the owner has signed in."""


class Guesses:
    """The last quarter of an hour's, for each password. A new password starts with none."""

    def __init__(self) -> None:
        self._recent: dict[str, list[_Guess]] = {}
        self._lock = threading.Lock()

    def allow(self, password_hash: str, caller: Caller, known: bool, time: datetime) -> bool:
        """The attempt counts as wrong before it is checked, so that parallel ones count too."""
        guess = _Guess(time, caller.browser, None if known else _network(caller.address))
        with self._lock:
            recent = [g for g in self._recent.get(password_hash, ()) if time - g.time < WINDOW]
            strangers = [] if known else [g for g in recent if g.network is not None]
            allowed = (
                sum(g.browser == guess.browser for g in recent) < FROM_ONE_BROWSER
                and sum(g.network == guess.network for g in strangers) < FROM_ONE_ADDRESS
                and len(strangers) < FROM_ALL_STRANGERS
            )
            self._recent[password_hash] = recent + [guess] * allowed
        return allowed

    def forgive(self, password_hash: str, caller: Caller) -> None:
        with self._lock:
            recent = self._recent[password_hash]
            self._recent[password_hash] = [g for g in recent if g.browser != caller.browser]


def _network(address: str) -> str:
    """With IPv6, one line has a whole block of addresses."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return address
    if isinstance(parsed, IPv6Address):
        return str(parsed.ipv4_mapped or IPv6Network((int(parsed), 64), strict=False))
    return address
