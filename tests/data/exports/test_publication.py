"""A public file holds figures, methods and limits, and nothing of the consultation's talk."""

import json
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import pytest

from core.messages import UserError
from core.review import Role, Step
from data.exports import typesetting
from data.exports.catalogue import RECORDS, Format, export
from data.sources import with_file_names, without_file_names
from data.workspace.workspace import Workspace
from tests.data.consultation import operator, raised, signed_in
from tests.data.new_inputs import small_round

CODE = "XEA"
PRIVATE = ("SECRET", "example.org", "late-counts.xlsx")
UPDATED = "WHO, report 2025, updated with later data"


@pytest.fixture(scope="module")
def consulted(tmp_path_factory):
    with Workspace(tmp_path_factory.mktemp("public") / "store.duckdb") as workspace:
        tables = replace(small_round(CODE), source="Invented figures; late-counts.xlsx")
        name = operator(workspace).add_round(tables)
        staff = signed_in(workspace, Role.REVIEWER)
        expert = signed_in(workspace, Role.EXPERT, [CODE])

        def see():
            return staff.country(name, CODE)

        staff.send([see()], "SECRET", contact="SECRET")
        expert.save_scenario(see(), "SECRET", raised(expert, see()), "SECRET")
        expert.adopt(see(), see().standing.runs[-1], "SECRET")
        expert.flag(see(), "SECRET")
        expert.withdraw_flag(see(), "SECRET")
        expert.comment(see(), "SECRET")
        expert.decide(see(), Step.DISPUTED, "SECRET")
        staff.answer_and_approve(see(), "SECRET")
        yield staff, see()


@pytest.fixture
def text_of(consulted, monkeypatch):
    """All that a file holds. For a PDF, that is what the typesetter was given."""
    (desk, state), given = consulted, []
    compiler = typesetting.typst.Compiler

    def listening(*arguments, sys_inputs):
        given.append(json.loads(sys_inputs["values"]))
        return compiler(*arguments, sys_inputs=sys_inputs)

    monkeypatch.setattr(typesetting.typst, "Compiler", listening)

    def read(format_, **options):
        given.clear()
        content = export(desk, state.round, format_, **options).content
        if content.startswith(b"PK"):
            with ZipFile(BytesIO(content)) as file:
                content = b" ".join(map(file.read, file.namelist()))
        return content.decode(errors="replace") + str(given)

    return read


@pytest.mark.parametrize("format_", [one for one in Format if one not in RECORDS])
def test_no_public_file_holds_a_login_a_reason_or_a_file_name(text_of, format_):
    public = text_of(format_, public=True)
    assert [word for word in PRIVATE if word in public] == []
    if format_.endswith("-csv"):
        assert public == text_of(format_)


@pytest.mark.parametrize("format_", [Format.WORKBOOK, Format.BRIEFS])
def test_the_record_keeps_what_the_public_file_loses(text_of, consulted, format_):
    record, public = text_of(format_), text_of(format_, public=True)
    warning = str(consulted[1].run.estimate.concerns[0].message)[:25]
    for word in (*PRIVATE, warning):
        assert word in record and word not in public
    for kept in ("Invented figures", "Method 2", "Notified: males", "answered by a reviewer"):
        assert kept in public
    assert "very uncertain" in public


def test_drafts_and_records_are_never_public(text_of):
    with pytest.raises(UserError, match="only approved figures"):
        text_of(Format.WORKBOOK, drafts=True, public=True)
    for format_ in RECORDS:
        with pytest.raises(UserError, match="cannot be made public"):
            text_of(format_, public=True)


@pytest.mark.parametrize(
    ("source", "public"),
    [
        ("WHO, report 2025; a.csv, my counts (2).XLSX; est.Rdata", UPDATED),
        ("WHO, report 2025; download", UPDATED),
        ("Health, https://health.go.ke; www.who.io", "Health, https://health.go.ke; www.who.io"),
        (
            "WHO, at www.who.int; The national programme",
            "WHO, at www.who.int; The national programme",
        ),
        ("a.csv", ""),
    ],
)
def test_a_source_loses_only_its_file_names(source, public):
    assert without_file_names(source) == public


@pytest.mark.parametrize(
    "name", ["from Jo", "late counts; final.csv", "a.7z", "www.a.csv", "a.org"]
)
def test_an_import_names_its_files_so_that_none_is_published(name):
    assert without_file_names(with_file_names("WHO, report 2025", [name])) == UPDATED
    assert without_file_names(with_file_names("", [name])) == ""
    assert with_file_names("WHO", ["a.csv", "b c.zip"]) == "WHO; a.csv, b c.zip"
