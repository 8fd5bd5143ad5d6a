"""A small round in the middle of its consultation, and ways to look inside exports."""

import csv
from dataclasses import replace
from functools import cache
from io import BytesIO, StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from core.review import Step
from data.practice import practice_round
from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace

ROUND = "trial"
FLAGGED, EDITED_SINCE, HOSTILE, EMPTY, UNAPPROVED = "XEA", "XDA", "XBC", "XDD", "XAC"
APPROVED = {FLAGGED, EDITED_SINCE, HOSTILE, EMPTY}
FORMULA = "=cmd()|' /c calc'!A1"
MARKUP = (
    '#panic("run") *b* $x$ <b>b</b> ![i](i.png) \'; DROP TABLE runs; -- {who} https://a.example'
)
RICH_TEXT = "<r><t>unclosed</r>"


def small_round(practice=True):
    whole = practice_round()
    tables = {
        name: frame[frame["iso3"].isin([*APPROVED, UNAPPROVED])].reset_index(drop=True)
        for name, frame in whole.tables.items()
        if name in ("countries", "totals", "notifications", "population", "surveys", "risks")
    }
    countries = tables["countries"].set_index("iso3")
    countries.loc[HOSTILE, "name"] = FORMULA
    countries.loc[FLAGGED, ["name_fr", "name_ru"]] = "Delta de Saphir-Émeraude", "Сапфировая Дельта"
    tables["countries"] = countries.reset_index()
    return replace(whole, name=ROUND, tables=tables, practice=practice)


@cache
def _reviewed_bytes():
    with TemporaryDirectory() as folder:
        _review(store := Path(folder, "store.duckdb"))
        return store.read_bytes()


def reviewed_store(folder):
    (store := folder / "store.duckdb").write_bytes(_reviewed_bytes())
    return store


def _review(store):
    with Workspace(store) as workspace:
        desk = Desk(workspace, Operator("Reviewer <b>#x"))
        desk.add_round(small_round())

        def see(iso3):
            return desk.country(ROUND, iso3)

        desk.flag(see(FLAGGED), FORMULA)
        desk.comment(see(FLAGGED), MARKUP)
        desk.comment(see(FLAGGED), RICH_TEXT)
        desk.decide(see(FLAGGED), Step.ENDORSED)
        for iso3 in sorted(APPROVED):
            desk.decide(see(iso3), Step.APPROVED)
        desk.decide(see(EDITED_SINCE), Step.REOPENED, "Late reports")
        desk.save_scenario(see(EDITED_SINCE), "Trial", {"notified.f.25-34": 10.0})
        desk.save(see(EDITED_SINCE), {"notified.m.25-34": 9000.0}, "Late reports")
        desk.set_closed(ROUND, True)


def records(content):
    return list(csv.DictReader(StringIO(content.decode(), newline="")))


def unzipped(content):
    with ZipFile(BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
