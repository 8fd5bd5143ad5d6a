"""One person's way into the workspace."""

from data.workspace.administering import Administering
from data.workspace.deciding import Deciding
from data.workspace.publishing import Publishing


class Desk(Deciding, Publishing, Administering):
    """`Desk(workspace, credentials)`. Every method checks the person's rights as they are now."""
