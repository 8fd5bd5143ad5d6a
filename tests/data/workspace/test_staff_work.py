"""Withholding, last year's flags, what waits, unsaved entries, invitations and backups."""

from datetime import timedelta
from io import BytesIO

import pandas as pd
import pytest

from core.estimate import Measure
from core.messages import ENGLISH, UserError
from core.review import AccountStep, Role, Status, Step
from core.settings import Approach, Method3Rule, Settings
from data.exports.catalogue import Format, export
from data.exports.edition import edition_of
from data.exports.invitations import invitations_csv
from data.exports.plot_book import plot_book_values
from data.practice import PRACTICE
from data.store import backups
from data.store.backups import Backups
from data.store.database import StoreError, now
from data.workspace.deciding import Conflict
from data.workspace.desk import Desk
from data.workspace.invitees import read_invitees
from data.workspace.own_work import Waits
from data.workspace.sign_in import invited_person
from data.workspace.withholding import few_cases
from data.workspace.workspace import Workspace
from tests.data.consultation import COUNT, OWN, contents, edit, see, signed_in
from tests.data.exports.reviewed import records, unzipped
from tests.data.new_inputs import changed, refresh, small_round, small_workspace, with_totals

SMALL = "XDA"
CODES = (OWN, SMALL)


@pytest.fixture
def workspace(tmp_path):
    with small_workspace(tmp_path, *CODES) as workspace:
        yield workspace


def approve(desk, *codes):
    for iso3 in codes:
        desk.decide(see(desk, iso3), Step.APPROVED)


def edition(desk):
    return edition_of(desk, PRACTICE, False, (), ENGLISH, False, None)


def test_a_withdrawn_approval_leaves_exports_and_revives_no_earlier_one(desk):
    approve(desk, *CODES)
    earlier = see(desk)
    edit(desk)
    approve(desk, OWN)
    with pytest.raises(Conflict):
        desk.withdraw_approval(earlier, "Not the one that I saw")
    with pytest.raises(UserError, match="Reason"):
        desk.withdraw_approval(see(desk), " ")
    desk.withdraw_approval(see(desk), "Approved by mistake")
    assert (see(desk).status, see(desk).approved) == (Status.DRAFT, None)
    assert edition(desk).totals(Measure.INCIDENCE)[0].lacking == 1
    approve(desk, OWN)
    assert len(desk.release(PRACTICE).countries) == 2


def test_a_withheld_country_is_in_no_public_file_but_counts_in_totals(desk):
    approve(desk, *CODES)
    totals = [total.rows for total in edition(desk).totals(Measure.INCIDENCE)]
    before, name = export(desk, PRACTICE, Format.WHO_CSV).content, see(desk, SMALL).imported.name
    with pytest.raises(UserError, match="Reason"):
        desk.set_withheld([see(desk, SMALL)], True, "")
    desk.set_withheld([see(desk, SMALL)], True, "Asked to be left out")

    assert [total.rows for total in edition(desk).totals(Measure.INCIDENCE)] == totals
    for layout in (Format.WHO_CSV, Format.DATABASE_CSV):
        for drafts in (False, True):
            file = export(desk, PRACTICE, layout, drafts=drafts)
            assert {row["iso3"] for row in records(file.content)} == {OWN}
            assert f"counted in regional and world totals: {name}." in str(file.notes[-1])
    sheets = pd.read_excel(
        BytesIO(export(desk, PRACTICE, Format.WORKBOOK).content), None, engine="calamine"
    )
    assert [title for title, sheet in sheets.items() if name in sheet.to_csv()] == ["About"]
    assert name not in str(plot_book_values(edition(desk))["chapters"])
    assert len(unzipped(export(desk, PRACTICE, Format.BRIEFS).content)) == 1
    bundle = unzipped(export(desk, PRACTICE, Format.BUNDLE).content)
    assert SMALL.encode() not in bundle["results.csv"] and b"Withheld" in bundle["README.txt"]
    with pytest.raises(UserError, match="Withheld from publication"):
        export(desk, PRACTICE, Format.BRIEFS, only=(SMALL,))
    consulted = export(desk, PRACTICE, Format.BRIEFS, only=(SMALL,), drafts=True)
    assert "Do not publish this file" in str(consulted.notes[-1])

    desk.set_withheld([see(desk, SMALL)], False, "It agrees after all")
    assert export(desk, PRACTICE, Format.WHO_CSV).content == before


def test_withholding_is_suggested_under_10_notified_cases(desk):
    for total, suggested in ((10, None), (9, (2023, 9))):
        refresh(desk, changed(small_round(*CODES), "notifications", SMALL, c_newinc=total))
        assert few_cases(see(desk, SMALL)) == suggested
    desk.save(see(desk, SMALL), {"notified.total": 400}, "A slip")
    assert few_cases(see(desk, SMALL), ever=True) is None
    refresh(desk, changed(small_round(*CODES), "notifications", OWN, {"year": 2015}, c_newinc=3))
    assert (few_cases(see(desk)), few_cases(see(desk), ever=True)) == (None, (2015, 3))


@pytest.mark.parametrize("approach", Approach)
def test_last_years_flags_are_shown_and_carried_over(workspace, desk, approach):
    last = desk.add_round(small_round(*CODES, year=2022))
    desk.flag(desk.country(last, OWN), "Too few women", Method3Rule.ADULTS)
    desk.save(desk.country(last, OWN), {COUNT: 9000}, "A later edit")
    name = desk.add_round(small_round(*CODES), Settings.chosen(approach))
    ((iso3, flag),) = desk.earlier_flags(name).items()
    assert (iso3, flag.year, flag.event.why) == (OWN, 2022, "Too few women")
    with pytest.raises(UserError, match="no flag to carry over"):
        desk.carry_flags(desk.countries(name))
    desk.carry_flags([desk.country(name, OWN)])
    state = desk.country(name, OWN)
    assert state.run.estimate.incidence.method == 3
    assert state.run.edits == {"method3": approach.method3_rules[-1]}
    assert (state.standing.latest.why, state.standing.latest.scenario) == ("Too few women", last)
    assert signed_in(workspace, Role.EXPERT, [SMALL]).earlier_flags(name) == {}


def test_each_person_is_told_what_waits_for_them(workspace, desk):
    expert, reviewer = signed_in(workspace, Role.EXPERT), signed_in(workspace, Role.REVIEWER)
    assert expert.waiting(PRACTICE) == reviewer.waiting(PRACTICE) == {}
    reviewer.decide(see(reviewer), Step.SENT)
    reviewer.comment(see(reviewer), "Please look")
    assert expert.waiting(PRACTICE) == {Waits.SENT: [OWN], Waits.COMMENTED: [OWN]}
    assert reviewer.waiting(PRACTICE) == {}

    read = see(expert)
    refresh(desk, with_totals(small_round(*CODES), *CODES))
    expert.mark_seen([read])
    expert.decide(see(expert), Step.DISPUTED, "Too high")
    assert expert.waiting(PRACTICE) == {Waits.DISPUTED: [OWN], Waits.MOVED: [OWN]}
    expert.mark_seen([see(expert)])
    assert expert.waiting(PRACTICE) == {Waits.DISPUTED: [OWN]}
    assert reviewer.waiting(PRACTICE) == {Waits.DISPUTED: [OWN], Waits.MOVED: list(CODES)}


def test_unsaved_entries_survive_a_restart_for_their_author_alone(workspace, desk):
    people = [signed_in(workspace, role) for role in (Role.EXPERT, Role.ADMINISTRATOR)]
    seen = see(people[0])
    people[0].keep_unsaved(seen, {COUNT: "1 2x"}, "fr")
    refresh(desk, with_totals(small_round(*CODES), OWN))
    workspace.close()
    with Workspace(workspace.database.path) as again:
        author, other = (Desk(again, person._credentials) for person in people)
        found = author.unsaved(see(author))
        assert (found.seen.run.id, found.texts, found.language) == (
            seen.run.id,
            {COUNT: "1 2x"},
            "fr",
        )
        assert other.unsaved(see(other)) is None
        author.keep_unsaved(found.seen, {}, "")
        assert author.unsaved(see(author)) is None


def invitees(text):
    return read_invitees(text.encode(), "people.csv", small_round(*CODES).table("countries"))


def test_many_people_are_invited_together_and_changes_enter_a_history(workspace, desk):
    people = invitees(
        "E-mail,Name,Role,Countries\n"
        "A@example.org,=cmd(),,xaa XDA\n\nb,B,Reviewer,\nc,,expert,Amberland"
    )
    assert [sorted(person.countries) for person in people] == [list(CODES), [], [OWN]]
    codes = desk.add_people(people)
    assert [invited_person(workspace, code) for code in codes.values()] == people
    table = invitations_csv(dict(zip(people, codes.values(), strict=True)))
    assert records(table)[0]["name"] == "'=cmd()"

    before = contents(workspace)
    with pytest.raises(UserError, match="b has an account already"):
        desk.add_people(invitees("login,role\nd,admin\nb,admin"))
    assert contents(workspace) == before
    desk.change_person("c", Role.REVIEWER)
    desk.revoke("c")
    desk.invite_again("c")
    assert [(e.step, e.role, e.who) for e in desk.account_history() if e.login == "c"] == [
        (AccountStep.INVITED, Role.EXPERT, "Operator"),
        (AccountStep.CHANGED, Role.REVIEWER, "Operator"),
        (AccountStep.REVOKED, Role.REVIEWER, "Operator"),
        (AccountStep.INVITED_AGAIN, Role.REVIEWER, "Operator"),
    ]


def test_every_problem_in_a_table_of_people_is_named():
    rows = ["a,boss,", "b,expert,", "c,expert,KEN", "d e,admin,", "f,admin,XAA", "g,,XAA,XDA"]
    with pytest.raises(UserError) as refusal:
        invitees("\n".join(["login,role,countries", *rows, "h,admin,", "H,admin,"]))
    causes = [
        "no role",
        "at least one",
        "not in the round",
        "without spaces",
        "sees all",
        "more cells",
    ]
    for message, cause in zip(refusal.value.messages, [*causes, "row 9: h is listed"], strict=True):
        assert cause in str(message)
    with pytest.raises(UserError, match="needs the headings"):
        invitees("a,b\n1,2")


def test_backups_follow_work_and_remove_only_their_own(workspace, desk, tmp_path, monkeypatch):
    folder, day = tmp_path / "backups", [now()]
    monkeypatch.setattr(backups, "now", lambda: day[0])
    workspace.backups = own = Backups(workspace.database, folder, kept=2)

    def new_files(days=0):
        before, day[0] = set(folder.glob("*")), day[0] + timedelta(days, microseconds=1)
        own.write_if_due()
        return set(folder.glob("*")) - before

    (first,) = new_files()
    desk.keep_unsaved(see(desk), {COUNT: "1"}, "en")
    assert not new_files(days=1)
    desk.comment(see(desk), "Work")
    (second,) = new_files()
    desk.comment(see(desk), "More work")
    assert not new_files()
    first.write_text("Replaced by someone")
    (lookalike := folder / "small-20000101T000000000000-daily.duckdb").touch()
    (third,) = new_files(days=1)
    day[0] += timedelta(seconds=1)
    refresh(desk, with_totals(small_round(*CODES), SMALL))

    (last,) = folder.glob("*before-refresh*")
    assert set(folder.iterdir()) == {first, lookalike, third, last} and not second.exists()
    assert (desk.backup_report().last, desk.backup_report().failure) == (day[0], None)
    with Workspace(last) as restored:
        assert restored.ledger.history(PRACTICE)[-1].why == "More work"


def test_a_failed_backup_is_reported_and_stops_a_refresh(workspace, desk, tmp_path):
    (folder := tmp_path / "backups").touch()
    workspace.backups, before = Backups(workspace.database, folder), contents(workspace)
    with pytest.raises(StoreError, match="No backup was made"):
        refresh(desk, with_totals(small_round(*CODES), SMALL))
    assert contents(workspace) == before
    assert "No backup was made" in str(desk.backup_report().failure)
    folder.unlink()
    workspace.backups.start()
    desk.comment(see(desk), "Just before stopping")
    workspace.close()
    with Workspace(max(folder.iterdir())) as restored:
        assert restored.ledger.history(PRACTICE)[-1].why == "Just before stopping"


def test_a_copy_that_differs_is_no_backup(workspace, tmp_path, monkeypatch):
    copy = workspace.database.backup

    def spoiled(target):
        copy(target)
        with Workspace(target) as other:
            other.database.rows("UPDATE history SET who = 'Another'")

    monkeypatch.setattr(workspace.database, "backup", spoiled)
    with pytest.raises(StoreError, match="differed from the store"):
        Backups(workspace.database, tmp_path / "backups").write("daily")
    assert list((tmp_path / "backups").iterdir()) == []
