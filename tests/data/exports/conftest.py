import pytest

from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace
from tests.data.exports.reviewed import reviewed_store


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """Shared by a module's tests, so none may change it."""
    with Workspace(reviewed_store(tmp_path_factory.mktemp("exports"))) as workspace:
        yield Desk(workspace, Operator("Reviewer"))
