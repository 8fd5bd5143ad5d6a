"""One person's way into the workspace."""

from data.workspace.administering import Administering
from data.workspace.deciding import Deciding
from data.workspace.publishing import Publishing
from data.workspace.second_opinions import SecondOpinions


class Desk(Deciding, Publishing, SecondOpinions, Administering):
    """`Desk(workspace, credentials)`. Every method checks the person's rights as they are now."""
