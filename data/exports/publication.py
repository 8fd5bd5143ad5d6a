"""A release as the public may have it. What is taken out here can reach no format."""

from dataclasses import replace

from core.messages import ENGLISH, Language
from data.sources import without_file_names
from data.store.records import Event
from data.workspace.disputes import Dispute
from data.workspace.publishing import Release, Released


def for_publication(release: Release, language: Language = ENGLISH) -> Release:
    """Without logins, comments, reasons, working warnings and file names."""
    source = without_file_names(release.round.source, language)
    return replace(
        release,
        round=replace(release.round, source=source, added_by=""),
        countries=tuple(_public(one, language) for one in release.countries),
        withheld=tuple(_public(one, language) for one in release.withheld),
    )


def _public(one: Released, language: Language) -> Released:
    return replace(
        one,
        run=replace(one.run, estimate=replace(one.run.estimate, concerns=())),
        source=without_file_names(one.source, language),
        timeline=(),
        approval=one.approval and _unsigned(one.approval),
        endorsements=tuple(map(_unsigned, one.endorsements)),
        disputes=tuple(
            Dispute(_unsigned(d.raised), d.ended and _unsigned(d.ended)) for d in one.disputes
        ),
    )


def _unsigned(event: Event) -> Event:
    return Event(event.iso3, event.step, event.run, "", event.at, id=event.id)
