"""One person's way into the workspace."""

from pathlib import Path
from tempfile import TemporaryDirectory

from data.workspace.access import Operator
from data.workspace.administering import Administering
from data.workspace.deciding import Deciding
from data.workspace.earlier_flags import EarlierFlags
from data.workspace.file_readings import FileReadings
from data.workspace.missed import Missed
from data.workspace.outside import OutsideSplits
from data.workspace.own_work import OwnWork
from data.workspace.publishing import Archive, Publishing, Verdict
from data.workspace.refresh.applying import Refreshing
from data.workspace.replying import Replying
from data.workspace.second_opinions import SecondOpinions
from data.workspace.withholding import Withholding
from data.workspace.workspace import PROGRAM, Progress, Workspace
from data.workspace.years.choosing import Choosing
from data.workspace.years.looking_back import LookingBack
from data.workspace.years.starting import Starting


class Desk(
    Refreshing,
    Starting,
    Choosing,
    LookingBack,
    EarlierFlags,
    Withholding,
    Replying,
    OwnWork,
    Deciding,
    Publishing,
    Missed,
    OutsideSplits,
    SecondOpinions,
    Administering,
    FileReadings,
):
    """`Desk(workspace, credentials)`. Every method checks the person's rights as they are now."""


def verify_archive(archive: Archive, progress: Progress | None = None) -> list[Verdict]:
    """In a scratch store, because a round can never be taken out of the real one."""
    with TemporaryDirectory() as folder, Workspace(Path(folder, "scratch.duckdb")) as workspace:
        desk = Desk(workspace, Operator(PROGRAM))
        return desk.verify(desk.add_archive(archive), progress)
