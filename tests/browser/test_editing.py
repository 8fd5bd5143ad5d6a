"""Editing, conflicts and decisions, in a browser on the practice round."""

import re

from playwright.sync_api import expect

HOSTILE = (
    "<img src=//x.invalid/a onerror=alert(1)> ![a](http://x.invalid/b) '; DROP TABLE runs; =cmd()"
)


def test_a_bad_pasted_value_is_named_and_the_others_stay(visit, practice):
    user = visit(practice, name="Expert", country="XAA", view="edit")
    user.paste("1 500\t1,400\n-3\tmany\n")
    user.sees('Notified: males 5–14: "-3" is negative')
    user.sees('Notified: females 5–14: "many" is not a number')
    user.pick("History")
    user.pick("Edit")
    user.paste("2000\t2100", row=1)
    user.click("Re-run")
    user.sees(re.compile(r"males 0–4: from [\d\s]+ to 1\s500"))
    user.sees(re.compile(r"females 0–4: from [\d\s]+ to 1\s400"))
    user.sees("Total notified: from")
    user.click("Undo")
    user.sees('Notified: males 5–14: "-3" is negative')
    user.click("Discard")
    user.sees("Change an input, then re-run")


def test_a_cell_still_being_typed_is_not_lost_to_a_click(visit, practice):
    user, count = visit(practice, name="Expert", country="XDC", view="edit"), "777"

    def type_then_click(row, button, press=0):
        user.focus_cell(row)
        user.page.keyboard.type(count[0])
        expect(user.page.locator(".gdg-input")).to_be_focused()
        user.page.keyboard.type(count[1:])
        button.click(delay=press)

    type_then_click(0, user.button("Re-run"), press=100)
    user.sees("Not saved yet")
    type_then_click(1, user.button("Save"))
    expect(user.dialog).to_contain_text(re.compile(rf"males 5–14: from \d+ to {count}"))
    user.answer("Recounted")
    user.sees("Saved as a new version")
    type_then_click(2, user.main.get_by_text("Totals", exact=True))
    user.sees("Incidence with HIV")
    user.sees("Unsaved entries: 1")
    user.pick("History")
    user.sees(re.compile(rf"males 0–4: from \d+ to {count}.*males 5–14: from \d+ to {count}"))


def test_a_click_made_before_the_address_catches_up_counts(visit, practice):
    user = visit(practice, country="XDC", view="trend")
    with user.slow_line():
        for tab in ("Estimate", "History"):
            heard = user.page.evaluate("window.heard")
            user.main.get_by_text(tab, exact=True).click()
            answered = "heard => window.heard > heard && performance.now() - window.changed > 700"
            user.page.wait_for_function(answered, arg=heard)
    user.sees("Add a comment")
    expect(user.page).to_have_url(re.compile("view=history"))


def test_bounds_are_checked_and_a_change_of_method_is_said(visit, practice):
    user = visit(practice, country="XBA", view="edit", inputs="totals")
    user.paste("900000")
    user.click("Re-run")
    user.sees("Incidence: Upper bound: This is below the estimate")
    user.click("Discard")
    user.select("Incidence is estimated from", "expert opinion")
    user.click("Re-run")
    user.sees("This edit changes the method, from Method 1 to Method 2")


def test_the_second_to_save_sees_the_conflict_and_keeps_their_entries(visit, practice):
    first = visit(practice, name="First", country="XCA", view="edit")
    second = visit(practice, name="Second", country="XCA", view="edit")
    for user, row in ((first, 0), (second, 1)):
        user.paste("4321", row=row)
        user.click("Re-run")
    second.click("Save")
    first.act("Save", "Under-fives recounted")
    second.answer("Older children recounted")
    second.sees("Nothing was saved: Kyanite has changed")
    with second.redrawn():
        second.page.keyboard.press("Escape")
    second.sees("First saved a newer version")
    second.click("Put my entries on the new version")
    second.click("Re-run")
    second.act("Save", "Older children recounted")
    second.pick("History")
    second.sees(
        re.compile(r"males 5–14: from [\d\s]+ to 4\s321.*males 0–4: from [\d\s]+ to 4\s321")
    )


def test_nobody_approves_a_version_that_they_have_not_seen(visit, practice):
    reviewer = visit(practice, name="Reviewer", country="XEA")
    expert = visit(practice, name="Expert", country="XEA")
    expert.act(re.compile("Flag: switch to Method 3$"), "Too few women")
    reviewer.click("Approve")
    reviewer.answer()
    reviewer.sees("Nothing was saved: Sapphire Delta has changed")
    expert.act("Withdraw the flag", "Second thoughts")
    expect(expert.main.locator(".tb-title")).to_contain_text("Method 2Draft")


def test_a_scenario_is_compared_adopted_and_undone(visit, practice):
    user = visit(practice, name="Expert", country="XFB", view="children")
    user.click("Adopt a model as evidence")
    with user.redrawn():
        user.page.locator(".st-key-adopt_contacts button").click()
    user.sees("Children's share of all cases, Source: Contacts model")
    user.act("Save as scenario", "Contacts prior")
    user.pick_more("Compare")
    user.sees("Due to the split")
    user.sees("Children's share of all cases, Source: Contacts model")
    user.act("Adopt version 2", "Fits the contact study")
    user.select("From", "First estimate")
    user.act("Restore version 1", "Back again")
    user.pick("History")
    user.sees(re.compile("Earlier version restored.*Scenario adopted · Contacts prior"))


def test_a_survey_edit_puts_neighbours_out_of_date(visit, practice):
    user = visit(practice, name="Expert", country="XAB", view="edit", inputs="survey")
    user.paste("900\t700\t1100", row=1)
    user.click("Re-run")
    user.act("Save", "Final survey report")
    user.sees(re.compile("now out of date: .*Emerald Highlands"))
    user.select("Country", "Emerald Highlands")
    user.act("Bring up to date")
    expect(user.main).not_to_contain_text("Out of date")
    user.go("queue")
    user.act(re.compile("Bring all up to date"))
    expect(user.main).not_to_contain_text("out of date")


def test_the_template_comes_back_as_edits(visit, practice, tmp_path):
    user = visit(practice, country="XDA", view="edit", inputs="file")
    template = tmp_path / "template.xlsx"
    user.download("Download the template").save_as(template)
    user.upload(template)
    user.sees("Entries read from the file: 0")
    expect(user.main.get_by_text("template.xlsx", exact=True)).to_have_count(0)
    own = tmp_path / "own.csv"
    own.write_text("Age;Males;Females\n0-4;1 111;222\n5-14;33;44\n", "utf-8")
    user.upload(own)
    user.sees("Unsaved entries")
    user.click("Re-run")
    user.sees(re.compile(r"males 0–4: from [\d\s]+ to 1\s111"))


def test_markup_in_names_and_comments_stays_text(visit, practice):
    user = visit(practice, country="XBB", view="history")
    user.fill("Your name", HOSTILE)
    user.act("Add a comment", HOSTILE)
    user.button("More").click()
    user.act("Dispute", HOSTILE)
    expect(user.main.locator(".tb-warning")).to_have_text(f"Disputed by {HOSTILE}: {HOSTILE}")
    expect(user.main.get_by_text(HOSTILE, exact=True)).to_have_count(2)
    expect(user.main.locator("img, a[href*=invalid]")).to_have_count(0)


def test_the_queue_leads_on_and_back_returns(visit, practice):
    user = visit(practice, name="Reviewer")
    user.click(re.compile(r"^1\. Umber Kingdom"))
    user.click("Next")
    expect(user.page.locator("h1")).not_to_have_text("Umber Kingdom")
    user.page.go_back()
    expect(user.page.locator("h1")).to_have_text("Umber Kingdom")
    user.go("queue")
    user.act(re.compile("Approve all without a warning"))
    user.sees("Approve all without a warning (0)")
    user.go("export")
    assert "PRACTICE" in user.download().suggested_filename


def test_an_upload_is_previewed_then_becomes_a_round(visit, practice, tmp_path):
    user = visit(practice, name="Administrator", page="rounds", task="import")
    table = tmp_path / "late.csv"
    table.write_text("iso3,year,c_newinc\nXAF,2023,-5\n", "utf-8")
    user.upload(table)
    user.sees('"-5" is negative')
    user.pick("This round")
    user.pick("Import files")
    table.write_text("iso3,year,c_newinc\nXAF,2023,250\n", "utf-8")
    user.upload(table)
    user.sees("rows changed 1")
    user.act("Create the round")
    user.sees("late.csv")
    assert user.download("Download a backup").path().read_bytes()[8:12] == b"DUCK"
