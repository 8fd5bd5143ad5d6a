"""Every page, in every language, with no fault; and what axe-core makes of each."""

import re
from itertools import pairwise

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.frame import PAGES
from dashboard.i18n import LANGUAGE_NAMES, TRANSLATED, language
from dashboard.views.country.tabs import VIEWS
from tests.browser.harness import Server

PLACES = [{"page": page} for page in PAGES if page != "country"] + [
    {"page": "country", "view": view} for view in VIEWS
]
PARTS = [
    *({"page": "world", "figure": figure} for figure in ("deaths", "methods")),
    *({"page": "country", "view": "compare", "of": of} for of in ("approaches", "fatality")),
    *({"page": "rounds", "task": task} for task in ("fetch", "import", "bundle")),
    *({"page": "country", "view": "why", "part": part} for part in ("surveys", "boys")),
    *(
        {"page": "country", "view": "edit", "inputs": inputs}
        for inputs in ("totals", "population", "prior", "survey", "deaths", "opinions", "file")
    ),
]


@pytest.fixture(scope="module")
def who_2023(browser, real_data, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("who"), "--round", real_data / "rounds" / "2023") as server:
        yield server
    assert "Traceback" not in server.log


def tour(user, places, **common):
    for place in places:
        user.follow(**place, **common)
        expect(user.main.locator("h1")).to_have_count(1)
        assert user.main.locator(".tb-error").all_inner_texts() == [], place
        yield place


@pytest.mark.parametrize(
    ("server", "country", "code"),
    [("practice", "XEA", code) for code in TRANSLATED]  # axe's tour, below, is the English one
    + [("who_2023", "IND", code) for code in LANGUAGE_NAMES],
)
def test_every_page_draws(visit, request, server, country, code):
    user = visit(request.getfixturevalue(server), page="export", lang=code)
    for place in tour(user, PLACES, lang=code, country=country):
        if place["page"] != "country":
            title = language(code).say(PAGES[place["page"]].title)
            expect(user.main.locator("h1")).to_have_text(title)
    assert user.page.locator("html").get_attribute("lang") == code


def test_a_reviewer_flags_five_countries_without_leaving_the_queue(visit, who_2023):
    user = visit(who_2023, name="Reviewer", page="queue")
    expect(user.main.get_by_role("img", name="Incidence by age and sex")).to_have_count(10)
    for done in range(1, 6):
        with user.redrawn():
            user.button(re.compile("Flag: switch to Method 3$")).first.click()
        if done == 2:
            with user.redrawn():
                user.dialog.get_by_text("Adults follow notifications").click()
        user.answer("Notifications exceed the estimate")
        expect(user.button("Withdraw the flag")).to_have_count(done)
    expect(user.page.locator("h1")).to_have_text("Review queue")
    user.follow(country="IND", view="history")
    user.sees("to Adults follow notifications")


def test_axe_finds_no_serious_fault(visit, practice):
    user = visit(practice, page="export")
    options = {"resultTypes": ["violations"], "runOnly": ["wcag2a", "wcag2aa", "wcag21aa"]}
    serious = {
        (violation["id"], node["html"][:160])
        for _ in tour(user, PLACES + PARTS, country="XEA")
        for violation in Axe().run(user.page, options=options).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    }
    assert not serious, "\n".join(map(str, sorted(serious)))


def test_a_tablet_needs_no_sideways_scrolling_and_a_projector_gets_large_type(visit, practice):
    tablet = visit(practice, size={"width": 820, "height": 1180}, country="XEA")
    assert tablet.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    projector = visit(practice, country="XEA")
    heights = []
    for _ in range(2):
        heights.append(projector.main.locator("h1").bounding_box()["height"])
        with projector.redrawn():
            projector.page.get_by_text("Presentation view").click()
    assert heights[1] > 1.25 * heights[0]


def test_on_a_phone_the_labels_of_a_pyramids_axis_keep_apart(visit, practice):
    user = visit(practice, size={"width": 390, "height": 844}, country="XEA")
    boxes = [tick.bounding_box() for tick in user.main.locator(".xtick text").all()]
    assert len(boxes) == 3
    assert all(left["x"] + left["width"] < right["x"] for left, right in pairwise(boxes))


def test_the_keyboard_alone_opens_and_approves_a_country(visit, practice):
    user = visit(practice)

    def tab_to(text):
        for _ in range(60):
            user.page.keyboard.press("Tab")
            if user.page.evaluate("document.activeElement.innerText").startswith(text):
                return
        pytest.fail(f"Tab never reached {text}")

    for text in ("1. Umber Kingdom", "Approve"):
        tab_to(text)
        with user.redrawn():
            user.page.keyboard.press("Enter")
    for _ in range(5):
        if user.page.evaluate("document.activeElement.getAttribute('aria-label')") != "Your name":
            user.page.keyboard.press("Tab")
    user.page.keyboard.type("Reviewer")
    tab_to("Confirm")
    user.page.keyboard.press("Enter")
    user.sees("This version is approved")


def test_a_chart_has_an_image_download_and_a_table(visit, practice):
    user = visit(practice, country="XAA")
    with user.page.expect_download() as started:
        user.main.locator(".modebar-btn").click()
    assert started.value.suggested_filename == "practice-XAA.png"
    user.main.get_by_text("Table", exact=True).click()
    expect(user.main.get_by_role("columnheader", name="Females: Detection")).to_be_visible()


def test_a_change_of_language_keeps_the_country_and_the_view(visit, who_2023):
    user = visit(who_2023, country="SEN", view="deaths")
    user.select("Language", LANGUAGE_NAMES["ru"])
    expect(user.main.locator(".st-key-widget_pyramid input").last).to_be_checked()
    user.pick(language("ru").say(VIEWS["trend"].title))
    expect(user.page).to_have_url(re.compile("country=SEN&view=trend"))


def test_five_tabs_and_a_menu_reach_every_view(visit, practice):
    user = visit(practice, country="XEA")
    expect(user.main.locator(".st-key-widget_view button")).to_have_count(5)
    user.pick("Deaths")
    expect(user.page).to_have_url(re.compile("view=deaths"))
    user.sees("Implied case fatality")
    user.pick_more("Children and adolescents")
    expect(user.page).to_have_url(re.compile("view=children"))
    user.pick("Estimate")
    user.sees("Who is missed")
