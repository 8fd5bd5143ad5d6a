"""A computed practice store, and the people who use it."""

import tempfile
from datetime import timedelta
from functools import cache
from pathlib import Path

import pytest

from core.review import Role
from data.practice import PRACTICE, practice_round
from data.store.accounts import Purpose
from data.workspace.access import Operator, Session
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace

OWN, OTHER = "XAA", "XAB"
"""Neighbours, both with a survey and Method 2."""
COUNT = "notified.m.25-34"
SURVEY = "survey.a.25-34.best"


@cache
def _built():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "store.duckdb")
        with Workspace(path) as workspace:
            workspace.compute_missing(operator(workspace).add_round(practice_round()))
        return path.read_bytes(), workspace.round(PRACTICE)


def practice_store():
    """The bytes of a store with the practice round computed, and no accounts."""
    return _built()[0]


def opened(store, loaded=None):
    """A copy of the practice store, with a round whose regional models are fitted already."""
    workspace = Workspace(store)
    workspace._loaded[PRACTICE] = loaded or _built()[1]
    return workspace


@pytest.fixture
def store(tmp_path):
    path = tmp_path / "store.duckdb"
    path.write_bytes(practice_store())
    return path


@pytest.fixture
def workspace(store):
    with opened(store) as workspace:
        yield workspace


@pytest.fixture
def desk(workspace):
    return operator(workspace)


def operator(workspace):
    return Desk(workspace, Operator("Operator"))


def signed_in(workspace, role, countries=(OWN,), login=None, name=None):
    """A new account's desk. It skips the password, whose hash is slow on purpose."""
    login = login or f"{role}@example.org"
    name = role.title() if name is None else name
    operator(workspace).add_person(login, name, Role(role), countries)
    with workspace.database.transaction():
        token = workspace.accounts.issue(login, Purpose.SESSION, timedelta(hours=1))
    return Desk(workspace, Session(token))


def see(desk, iso3=OWN):
    return desk.country(PRACTICE, iso3)


def raised(desk, state, field=COUNT, by=1):
    return {field: desk.entries(state)[field] + by}


def edit(desk, iso3=OWN, field=COUNT, by=1):
    state = see(desk, iso3)
    return desk.save(state, raised(desk, state, field, by), "A correction")


def contents(workspace):
    """Every row of every table."""
    rows = workspace.database.rows
    return {name: rows(f"FROM {name} ORDER BY ALL") for (name,) in rows("SHOW TABLES")}
