from datetime import date

import pytest

from core.messages import UserError
from data.fetch.current import current_downloads, year_reached
from tests.data.fetch.mirror import WEB_PAGE, Reply

TABLES = {
    "estimates": b"iso3,year,e_inc_num\r\nXAA,2024,10\r\n",
    "notifications": b"iso3,year,c_newinc\r\nXAA,2024,8\r\n",
    "estimates_age_sex": b"iso3,year,age_group,best\r\nXAA,2024,all,10\r\n",
}


@pytest.fixture
def who(mirror):
    mirror.replies |= {f"/generateCSV.asp?ds={name}": [Reply(t)] for name, t in TABLES.items()}
    return mirror


def fetched(mirror):
    notes = []
    return dict(current_downloads(mirror.url, notes, lambda: None)), " ".join(map(str, notes))


def test_files_are_asked_for_as_who_serves_them(who):
    files, notes = fetched(who)
    assert (list(files.values()), notes) == (list(TABLES.values()), "")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply(TABLES["notifications"][:-3]), "cut short"),
        (Reply(), "cut short"),
        (Reply(WEB_PAGE), "web page"),
        (Reply(TABLES["estimates"]), "no column c_newinc"),
        (Reply(status=404), "HTTP 404"),
    ],
)
def test_bad_notifications_stop_the_fetch(who, reply, cause):
    who.replies["/generateCSV.asp?ds=notifications"] = [reply]
    with pytest.raises(UserError, match=cause):
        fetched(who)


def test_the_comparison_is_optional_but_its_absence_is_told(who):
    who.replies["/generateCSV.asp?ds=estimates_age_sex"] = [Reply(WEB_PAGE)]
    files, notes = fetched(who)
    assert len(files) == 2
    assert "no published comparison" in notes


def save(root, *files):
    (root / "downloads").mkdir()
    for name, dataset in files:
        (root / "downloads" / name).write_bytes(TABLES[dataset])


def test_a_static_mirror_gives_its_newest_copies(mirror, root):
    save(
        root,
        ("TB_burden_countries_2025-11-13.csv", "estimates"),
        ("TB_notifications_2025-11-14.csv", "notifications"),
        ("TB_notifications_2025-01-02.csv", "notifications"),
        ("TB_burden_age_sex_2020-10-15.csv", "estimates_age_sex"),
        ("TB_outcomes_2026-01-01.csv", "estimates"),
    )
    files, notes = fetched(mirror)
    assert list(files) == ["TB_burden_countries_2025-11-13.csv", "TB_notifications_2025-11-14.csv"]
    assert "saved copies" in notes
    assert "no published comparison" in notes


def test_old_notifications_are_not_laid_over_newer_ones(mirror, root):
    save(
        root,
        ("TB_burden_countries_2025-11-13.csv", "estimates"),
        ("TB_notifications_2016-10-18.csv", "notifications"),
    )
    with pytest.raises(UserError, match="no TB_notifications from 2025"):
        fetched(mirror)


def test_a_mirror_with_neither_is_refused(mirror):
    with pytest.raises(UserError, match=r"generateCSV.*HTTP 404"):
        fetched(mirror)


def test_a_mirror_may_hold_the_files_of_2026_under_their_own_names(mirror, root):
    newest = ["TB_burden_estimates_countries_2026-08-25.csv", "TB_notifications_2026-08-25.csv"]
    save(
        root,
        ("TB_burden_countries_2025-11-13.csv", "estimates"),
        *zip(newest, TABLES, strict=False),
    )
    assert list(fetched(mirror)[0]) == newest


@pytest.mark.parametrize(
    ("year", "today", "old"),
    [(2024, "2026-10-31", False), (2024, "2026-11-12", True), (2025, "2027-03-01", False)],
)
def test_a_year_that_looks_old_comes_with_where_to_look(year, today, old):
    text = " ".join(map(str, year_reached(year, date.fromisoformat(today))))
    assert f"reach {year}" in text
    assert ("gtbreport2026" in text) == old
    assert "http" not in text
