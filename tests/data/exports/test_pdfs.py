import json
import re

import numpy as np
import pytest

from core.cells import FEMALE, MALE, SHAPE
from core.inputs import Interval
from core.messages import ENGLISH, Language
from core.uncertainty import Split
from data.exports.brief import brief_values
from data.exports.catalogue import Format, export
from data.exports.edition import edition_of
from data.exports.plot_book import plot_book_values
from data.exports.pyramid import pyramid
from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace
from tests.data.exports.reviewed import (
    EDITED_SINCE,
    FLAGGED,
    FORMULA,
    MARKUP,
    ROUND,
    UNAPPROVED,
    small_round,
    unzipped,
)


def said(values):
    return json.loads(json.dumps(values, default=str))


def brief_of(desk, iso3, drafts=False):
    edition = edition_of(desk, ROUND, drafts, (iso3,), ENGLISH, False, None)
    return said(brief_values(edition, edition.countries[0]))


def pages(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_the_pyramid_has_females_left_and_marks_undershoots_and_unknowns():
    rows = Split(Interval(1600, 1200, 2000), np.full(SHAPE, 1 / 16)).rows()
    notified = np.full(SHAPE, 50.0)
    notified[0, FEMALE], notified[7, MALE] = 150, np.nan
    plot = pyramid(rows, notified, ENGLISH, ticks=4)
    assert [cell["short"] for cell in plot["left"] + plot["right"]] == [True] + [False] * 15
    assert plot["right"][7]["notified"] is None
    ticks = {label: at for at, label in plot["ticks"]}
    assert list(ticks) == ["0", "50", "100", "150"]
    drawn = [plot["left"][0][name] for name in ("lo", "best", "notified")]
    assert drawn == pytest.approx([ticks[label] for label in ("0", "100", "150")], abs=1e-4)


def test_the_bars_set_the_scale_and_a_longer_interval_is_cut_off_with_a_mark():
    rows = Split(Interval(1600, 100, 9000), np.full(SHAPE, 1 / 16)).rows()
    cell = pyramid(rows, np.full(SHAPE, 50.0), ENGLISH, ticks=4)["left"][0]
    assert cell["cut"] and 0.8 < cell["best"] < cell["hi"] < 1


def test_the_first_page_says_who_is_missed_and_the_table_has_rates_and_both_sexes(desk):
    brief, state = brief_of(desk, EDITED_SINCE), desk.country(ROUND, EDITED_SINCE)
    estimate, population = state.approved.estimate, state.imported.population_near(2023)[1]
    cases, notified = estimate.cells(), estimate.incidence.notified.cells
    everyone = brief["missed"]["lines"][0]
    assert everyone["missed"][0] == ENGLISH.count(round(cases.sum() - notified.sum()))
    assert "not for setting targets" in brief["missed"]["small_print"][0]
    trend = brief["trend"]["panels"][0]
    assert trend["notified"][-1] / trend["best"][-1] == pytest.approx(everyone["share"][0], 1e-3)
    young = cases[0].sum(), notified[0].sum(), 1e5 * cases[0].sum() / population[0].sum()
    shown = [cell[0] for cell in brief["cases"]["lines"][0]["both"]]
    assert shown == [ENGLISH.count(young[0]), ENGLISH.exact(young[1]), ENGLISH.count(young[2])]


def test_a_brief_gives_the_method_the_edits_and_the_sign_off(desk):
    brief = brief_of(desk, FLAGGED)
    assert brief["method"][0].startswith("Method 3")
    assert [(e["step"], e["why"]) for e in brief["edits"]] == [("Flagged for Method 3", FORMULA)]
    assert brief["decisions"][0]["why"] == MARKUP
    assert [line.split()[0] for line in brief["sign_off"]] == ["Endorsed", "Approved"]
    cells = desk.country(ROUND, FLAGGED).approved.estimate.cells()
    shown = [cell[0] for cell in brief["cases"]["lines"][3]["cells"][:2]]
    assert shown == [ENGLISH.count(cells[3, FEMALE]), ENGLISH.count(cells[3, MALE])]


def test_an_edit_after_approval_appears_only_in_a_marked_draft(desk):
    final, draft = (brief_of(desk, EDITED_SINCE, drafts) for drafts in (False, True))
    assert (final["edits"], len(final["notices"])) == ([], 1)
    assert [edit["why"] for edit in draft["edits"]] == ["Late reports"]
    assert draft["notices"][1].startswith("Draft") and "not been approved" in draft["sign_off"][1]


def test_adults_given_as_one_band_are_shown_as_that(desk):
    brief = brief_of(desk, UNAPPROVED, drafts=True)
    notified = {line["age"]: line["cells"][2][0] for line in brief["cases"]["lines"]}
    reported = desk.country(ROUND, UNAPPROVED).imported.notifications[2023]["newrel_f15plus"]
    assert (notified["25–34"], notified["15+"]) == ("–", ENGLISH.exact(reported))
    assert "filled bars hold only" in brief["remarks"][0]


def test_markup_is_not_run_and_cyrillic_needs_only_typsts_font(desk):
    pdf = export(desk, ROUND, Format.BRIEFS, only=(FLAGGED,), language=Language("ru")).content
    fonts = set(re.findall(rb"/BaseFont\s*/\w+\+([A-Za-z]+)", pdf))
    assert fonts == {b"LibertinusSerif"}
    title = "Сапфировая Дельта · Practice data"
    assert title.encode("utf-16-be").hex().upper().encode() in pdf
    assert b"/URI" not in pdf


def test_the_plot_book_says_what_totals_lack_and_keeps_its_pages_in_a_wordy_language(desk):
    book = said(plot_book_values(edition_of(desk, ROUND, False, (), ENGLISH, False, None)))
    counted, sized = book["world"]["remarks"]
    assert counted == "Countries lacking from this total: 1 of 5." and "this sum lacks" in sized
    africa = book["chapters"][0]["panels"][0]
    assert (africa["pyramid"], africa["remarks"][0][-7:]) == (None, "1 of 1.")
    wordy = Language("ru", gettext=lambda text: f"{text} и ещё несколько слов")
    pdf = export(desk, ROUND, Format.PLOT_BOOK, language=wordy).content
    assert pages(pdf) == 1 + len(book["chapters"])


def test_countries_without_a_total_or_bounds_are_typeset(tmp_path):
    tables = small_round()
    totals = tables.tables["totals"]
    totals.loc[totals["iso3"] == FLAGGED, ["incidence", "deaths_hiv_neg"]] = np.nan
    totals.loc[totals["iso3"] == UNAPPROVED, ["incidence_lo", "incidence_hi"]] = np.nan
    with Workspace(tmp_path / "store.duckdb") as workspace:
        desk = Desk(workspace, Operator("Reviewer"))
        desk.add_round(tables)
        briefs = unzipped(export(desk, ROUND, Format.BRIEFS, drafts=True, fine_ages=True).content)
        assert [pages(pdf) > 0 for pdf in briefs.values()] == [True] * 5
        assert pages(export(desk, ROUND, Format.PLOT_BOOK, drafts=True).content) == 6
        book = said(plot_book_values(edition_of(desk, ROUND, True, (), ENGLISH, False, None)))
    assert book["world"]["remarks"] == [
        "Countries lacking from this total: 1 of 5.",
        "World: this sum lacks Sapphire Delta, with 68% of last year's cases (about 291\xa0000).",
        "Drafts in it: 4.",
        "Countries in it without bounds: 1.",
    ]
