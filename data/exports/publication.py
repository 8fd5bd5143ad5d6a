"""A release as the public may have it. What is taken out here can reach no format."""

import re
from dataclasses import replace
from typing import Final

from data.store.records import Event
from data.workspace.disputes import Dispute
from data.workspace.publishing import Release, Released

_FILE_ENDING: Final = re.compile(r"\.(?!(?:int|org|com|gov|edu|net)\b)[a-z][a-z0-9]{1,6}$", re.I)


def for_publication(release: Release) -> Release:
    """Without logins, comments, reasons, working warnings and file names."""
    info = replace(release.round, source=without_file_names(release.round.source), added_by="")
    countries, withheld = (tuple(map(_public, c)) for c in (release.countries, release.withheld))
    return replace(release, round=info, countries=countries, withheld=withheld)


def without_file_names(source: str) -> str:
    """Each import adds its files' names to a round's source, after a semicolon."""

    def names_files(position: int, part: str) -> bool:
        items = part.split(", ")
        bare = position > 0 and not any(" " in item for item in items)
        return bare or any(map(_FILE_ENDING.search, items))

    parts = enumerate(source.split("; "))
    return "; ".join(part for position, part in parts if not names_files(position, part))


def _public(one: Released) -> Released:
    return replace(
        one,
        run=replace(one.run, estimate=replace(one.run.estimate, concerns=())),
        source=without_file_names(one.source),
        timeline=(),
        approval=one.approval and _unsigned(one.approval),
        endorsements=tuple(map(_unsigned, one.endorsements)),
        disputes=tuple(
            Dispute(_unsigned(d.raised), d.ended and _unsigned(d.ended)) for d in one.disputes
        ),
    )


def _unsigned(event: Event) -> Event:
    return Event(event.iso3, event.step, event.run, "", event.at, id=event.id)
