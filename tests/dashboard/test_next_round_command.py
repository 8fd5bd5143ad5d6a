from typer.testing import CliRunner

from core.review import Status
from dashboard.cli import app
from data.practice import practice_round
from data.practice_next_year import invented_next_year
from data.round_folder import write_round
from data.workspace.desk import Desk
from data.workspace.sign_in import sign_in
from data.workspace.workspace import Workspace
from tests.data.consultation import operator
from tests.released.consult_a61f062 import PASSWORD
from tests.released.stores import released_store


def test_a_store_of_commit_a61f062_goes_on_to_its_next_year(tmp_path):
    store = released_store("a61f062", tmp_path)
    write_round(invented_next_year(practice_round()), tmp_path / "next")

    def said(*arguments):
        done = CliRunner().invoke(app, [*map(str, arguments), "--store", str(store)])
        return str(done.exception) if done.exit_code else done.output

    start = "next-round", tmp_path / "next", "--from"
    assert "Choose one of: practice, by-age, paper" in said(*start, "other")
    preview = said(*start, "practice", "--preview")
    assert "(XEC). Corrected notifications of 2023." in preview
    assert "(XAA). These edits have no approval: Incidence: Estimate" in preview
    with Workspace(store) as workspace:
        assert len(operator(workspace).rounds()) == 3
    assert "Round practice-2024 has started" in said(*start, "practice")
    assert "already started" in said(*start, "practice")
    assert "from round practice-2024" in said("export", "--drafts", "--out", tmp_path)

    with Workspace(store) as workspace:
        expert = Desk(workspace, sign_in(workspace, "expert@example.org", PASSWORD))
        states = {state.iso3: state for state in expert.countries(expert.landing().current)}
        assert {(s.round, s.status) for s in states.values()} == {("practice-2024", Status.DRAFT)}
        assert expert.inputs(states["XEC"]).notifications[2023]["newrel_f2534"] == 5000
        assert states["XEA"].run.estimate.incidence.method == 3
        assert expert.last_year(states["XEA"]).standing.dispute.why == "Still too few"
        assert workspace.states("practice-2024")["XBA"].standing.withheld
