from datetime import timedelta

import pytest

from core.messages import Language, UserError
from core.review import Role
from data.exports.catalogue import FORMAT_HELP, FORMAT_NAMES, Format, export, file_name
from data.store.accounts import Purpose
from data.workspace.access import Forbidden, Operator, Session
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace
from tests.data.exports.reviewed import (
    FLAGGED,
    HOSTILE,
    ROUND,
    UNAPPROVED,
    records,
    reviewed_store,
    small_round,
    unzipped,
)


@pytest.mark.parametrize("format", Format)
def test_a_name_is_known_beforehand_and_marks_practice_and_drafts(desk, format):
    options = {"drafts": True, "language": Language("fr")}
    file = export(desk, ROUND, format, **options)
    assert file.name == file_name(desk, ROUND, format, **options)
    assert file.name.startswith("tbsplit_PRACTICE_DRAFT_trial_")
    assert "DRAFT" not in file_name(desk, ROUND, format)
    assert format in FORMAT_NAMES.keys() & FORMAT_HELP.keys()


def test_one_brief_is_a_pdf_and_several_are_a_zip(desk):
    one = export(desk, ROUND, Format.BRIEFS, only=(FLAGGED, FLAGGED))
    assert (one.mime, one.content[:4]) == ("application/pdf", b"%PDF")
    several = export(desk, ROUND, Format.BRIEFS, only=(FLAGGED, UNAPPROVED), drafts=True)
    assert set(unzipped(several.content)) == {
        one.name,
        "tbsplit_PRACTICE_DRAFT_trial_brief_XAC.pdf",
    }


def test_what_is_left_out_is_said(desk):
    assert "not approved: 1 of 5" in str(export(desk, ROUND, Format.WHO_CSV).notes[-1])
    with pytest.raises(UserError, match="Not approved yet: XAC"):
        export(desk, ROUND, Format.WHO_CSV, only=(FLAGGED, UNAPPROVED))
    with pytest.raises(UserError, match="whole round"):
        export(desk, ROUND, Format.BUNDLE, only=(FLAGGED,))
    with pytest.raises(UserError, match="no round called"):
        export(desk, "other", Format.WHO_CSV)


def test_nothing_approved_is_refused_in_every_format(tmp_path):
    with Workspace(tmp_path / "store.duckdb") as workspace:
        desk = Desk(workspace, Operator("Reviewer"))
        desk.add_round(small_round())
        for format in Format:
            with pytest.raises(UserError, match="no approved estimate"):
                export(desk, ROUND, format)


def test_an_expert_gets_only_their_own_country(tmp_path):
    with Workspace(reviewed_store(tmp_path)) as workspace:
        Desk(workspace, Operator("Operator")).add_person("expert", "Expert", Role.EXPERT, [FLAGGED])
        with workspace.database.transaction():
            token = workspace.accounts.issue("expert", Purpose.SESSION, timedelta(hours=1))
        expert = Desk(workspace, Session(token))
        table = export(expert, ROUND, Format.DATABASE_CSV, drafts=True)
        assert {row["iso3"] for row in records(table.content)} == {FLAGGED}
        texts = unzipped(export(expert, ROUND, Format.WORKBOOK).content)["xl/sharedStrings.xml"]
        assert FLAGGED.encode() in texts
        assert b"World" not in texts and HOSTILE.encode() not in texts
        assert export(expert, ROUND, Format.BRIEFS).name.endswith("brief_XEA.pdf")
        for format, only in ((Format.BUNDLE, ()), (Format.BRIEFS, (HOSTILE,))):
            with pytest.raises(Forbidden):
                export(expert, ROUND, format, only=only)
