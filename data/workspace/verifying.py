"""Compute an approved run again, and say what differs."""

from dataclasses import replace
from typing import Final

import numpy as np

from core.cells import Floats
from core.estimate import MEASURE_NAMES, Measure
from core.messages import Message, UserError
from core.settings import RULES
from data.store.ledger import Ledger
from data.store.records import Run, inputs_hash
from data.workspace.rounds import LoadedRound

TOLERANCE: Final = 1e-6
"""Of a cell, relative to its national total: room for last digits on another machine."""


def differences(
    ledger: Ledger, loaded: LoadedRound, checksum: str, iso3: str, run_id: int
) -> tuple[Message, ...]:
    """A damaged run is a finding, and must not keep the others from being checked."""
    try:
        return tuple(_compared(loaded, checksum, iso3, ledger.runs([run_id])[run_id]))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, UserError):
        return (Message("The stored run is missing or damaged, and cannot be computed again."),)


def _compared(loaded: LoadedRound, checksum: str, iso3: str, run: Run) -> list[Message]:
    found = []
    if inputs_hash(checksum, iso3, run.edits, run.regional_edits) != run.inputs_hash:
        found.append(Message("The stored inputs no longer match the run's hash."))
    if replace(run.settings, rules=RULES) != loaded.info.settings:
        found.append(Message("The run's settings are not those of its round."))
    again = loaded.compute(iso3, run.edits, run.regional_edits, run.settings)
    methods = run.estimate.incidence.method, again.estimate.incidence.method
    if methods[0] != methods[1]:
        found.append(Message("Method {then} is now Method {now}.", then=methods[0], now=methods[1]))
    if list(run.estimate.series) != list(again.estimate.series):
        found.append(Message("The run does not hold the years that it should."))
    for measure, name in MEASURE_NAMES.items():
        then, now = (_figures(one, measure) for one in (run, again))
        if then.shape != now.shape or (np.isnan(then) != np.isnan(now)).any():
            found.append(Message("{measure}: figures have appeared or gone.", measure=name))
            continue
        gap = np.nanmax(np.abs(then - now), initial=0)
        if gap > TOLERANCE * np.nanmax(now, initial=1.0):
            found.append(
                Message("{measure}: figures differ by up to {gap:count}.", measure=name, gap=gap)
            )
    if found and run.program_version != again.program_version:
        found.append(Message("It was computed by tbsplit {version}.", version=run.program_version))
    return found


def _figures(run: Run, measure: Measure) -> Floats:
    """Of every year that the run covers."""
    found = [np.empty((0, 3))]
    for splits in run.estimate.series.values():
        if measure in splits:
            found.append(splits[measure].figures(run.settings.intervals, fine=True)[:, :3])
    return np.concatenate(found)
