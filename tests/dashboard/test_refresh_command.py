from dataclasses import replace

from typer.testing import CliRunner

from dashboard.cli import app
from data.round_folder import write_round
from data.workspace.workspace import Workspace
from tests.data.consultation import contents, operator
from tests.data.new_inputs import small_round, with_totals

CODES = ("XBA", "XDA")


def test_preview_refresh_repeat_and_refusals(tmp_path):
    store, base = tmp_path / "store.duckdb", small_round(*CODES)
    with Workspace(store) as workspace:
        operator(workspace).add_round(base)
    write_round(replace(with_totals(base, "XDA"), name="newer"), tmp_path / "new")
    write_round(small_round(*CODES, year=2022), tmp_path / "old")
    write_round(with_totals(base, "XDA", times=-1), tmp_path / "bad")

    def said(folder, *more, changes=False):
        with Workspace(store) as workspace:
            before = contents(workspace)
        done = CliRunner().invoke(
            app, ["refresh", f"{tmp_path / folder}", "--store", f"{store}", *more]
        )
        with Workspace(store) as workspace:
            assert (contents(workspace) != before) == changes
        return str(done.exception) if done.exit_code else done.output

    preview = said("new", "--preview")
    assert "(XDA). Totals: cases from" in preview and "XBA" not in preview
    assert "for 2022, and round practice is for 2023" in said("old")
    assert "is negative" in said("bad")
    assert 'no round called "other"' in said("new", "--round", "other")
    assert "Round practice is at revision 2." in said("new", changes=True)
    assert "Nothing changes" in said("new")
