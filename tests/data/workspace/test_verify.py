import duckdb
import pytest

from core.review import Step
from data.practice import PRACTICE
from data.workspace.workspace import Workspace
from tests.data.consultation import OTHER, OWN, SURVEY, edit, opened, operator, see


def findings(desk, name=PRACTICE):
    return {v.iso3: " ".join(map(str, v.differences)) for v in desk.verify(name)}


def in_run(column, old, new):
    return (
        f"UPDATE runs SET {column} = regexp_replace({column}, '{old}', '{new}') WHERE iso3 = 'XAA'"
    )


@pytest.mark.parametrize(
    ("tampering", "finding"),
    [
        (in_run("result", r'"total": \[', '"total": [1'), "Incidence: figures differ by up to"),
        (in_run("result", r'"shares": \[\[[^,]*', '"shares": [[null'), "appeared or gone"),
        (in_run("result", '"method": 2', '"method": 1'), "Method 1 is now Method 2"),
        (in_run("result", "{", ""), "missing or damaged"),
        (in_run("edits", "{}", '{"total.inc.best": 9}'), "no longer match"),
        (in_run("edits", "{}", '{"total.inc.best": "x"}'), "missing or damaged"),
        (in_run("settings", "proportional", "relative"), "settings are not those"),
        ("DELETE FROM runs WHERE iso3 = 'XAA'", "missing or damaged"),
        ("UPDATE history SET run = 3 WHERE iso3 = 'XAA'", "no longer match"),
        ("UPDATE round_tables SET csv = replace(csv, 'Zircon', 'Z')", "no longer match"),
    ],
)
def test_verify_finds_tampering(store, tampering, finding):
    with opened(store) as workspace:
        desk = operator(workspace)
        for iso3 in (OWN, "XBA"):
            desk.decide(see(desk, iso3), Step.APPROVED)
    with duckdb.connect(store) as connection:
        connection.execute(tampering)
    with opened(store) as workspace:
        found = findings(operator(workspace))
    assert finding in found[OWN]
    assert bool(found["XBA"]) == ("round_tables" in tampering)


def test_honest_runs_verify_here_and_in_another_store(desk, tmp_path):
    edit(desk, OTHER, SURVEY, by=60)
    edit(desk)
    desk.save_scenario(see(desk), "Private trial", {})
    desk.decide(see(desk), Step.APPROVED)
    edit(desk)
    assert findings(desk) == {OWN: ""}

    archive = desk.archive(PRACTICE)
    assert [event.step for event in archive.history] == [Step.COMPUTED, Step.EDITED, Step.APPROVED]
    with Workspace(tmp_path / "other.duckdb") as workspace:
        other = operator(workspace)
        assert findings(other, other.add_archive(archive)) == {OWN: ""}
