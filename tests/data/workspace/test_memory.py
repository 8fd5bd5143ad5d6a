"""A server that runs for a whole consultation does not keep every revision in memory."""

import gc
import weakref

import pytest

from data.practice import PRACTICE
from data.workspace import workspace as workspace_module
from tests.data.consultation import OTHER, OWN, see
from tests.data.new_inputs import refresh, small_round, small_workspace, with_totals


@pytest.fixture
def workspace(tmp_path):
    with small_workspace(tmp_path, OWN, OTHER) as workspace:
        yield workspace


def alive(references):
    gc.collect()
    return [type(found).__name__ for reference in references if (found := reference()) is not None]


def test_a_refresh_frees_the_revisions_and_runs_that_it_replaces(workspace, desk):
    tables, replaced = small_round(OWN, OTHER), []
    for _ in range(3):
        refresh(desk, tables := with_totals(tables, OWN))
        desk.timeline(see(desk))
        loaded = workspace.round(PRACTICE)
        replaced += map(weakref.ref, (loaded.inputs, loaded.tables.table("totals"), see(desk).run))
    refresh(desk, with_totals(tables, OWN))
    del loaded, tables
    assert see(desk).run.revision == 5
    assert alive(replaced) == []
    assert len(desk.timeline(see(desk))) == 5


def test_an_earlier_revision_that_was_read_again_goes_once_it_is_idle(workspace, desk, monkeypatch):
    refresh(desk, with_totals(small_round(OWN, OTHER), OWN))
    earlier, latest = (weakref.ref(workspace.round(PRACTICE, number)) for number in (1, 2))
    assert workspace.round(PRACTICE, 1) is earlier()
    later = workspace_module.monotonic() + 3600
    monkeypatch.setattr(workspace_module, "monotonic", lambda: later)
    assert workspace.round(PRACTICE) is latest()
    assert alive([earlier]) == []
