from contextlib import closing

import pytest

from data.store.backups import Backups
from data.store.database import Database, StoreError


def test_a_failed_backup_is_tried_again_though_today_has_one(tmp_path):
    folder, away = tmp_path / "backups", tmp_path / "away"
    with closing(Database(tmp_path / "store.duckdb")) as database:
        backups = Backups(database, folder)
        backups.write_if_due()
        folder.rename(away)
        folder.touch()
        with pytest.raises(StoreError, match="No backup was made"):
            backups.write("before-refresh")
        folder.unlink()
        away.rename(folder)

        for _minute in range(2):
            backups.write_if_due()
            assert (len(list(folder.iterdir())), backups.report().failure) == (2, None)
