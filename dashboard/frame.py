"""What surrounds every page: language, sign-in, navigation, the choice of round, and progress."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import streamlit as st

from core.messages import Message, UserError
from core.review import Person, Right
from dashboard import hosting
from dashboard.i18n import LANGUAGE_NAMES, in_browser
from dashboard.parts import ask, glossary, identity, place, show, waiting
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views import countries, export, gallery, outside, people, queue, rounds, world
from dashboard.views.country import page as country
from dashboard.views.papers import page as papers
from dashboard.views.years import all_rounds
from data.practice import PRACTICE_NOTICE
from data.store.records import RoundInfo
from data.workspace.access import NotSignedIn
from data.workspace.desk import Desk


@dataclass(frozen=True)
class Page:
    title: Message
    icon: str
    render: Callable[[Visit], None]
    right: Right | None = None
    """Decides only whether the page is listed. The workspace guards what it shows."""


PAGES = {
    "queue": Page(Message("Review queue"), "checklist", queue.render, Right.REVIEW),
    "countries": Page(Message("Countries"), "list", countries.render),
    "country": Page(Message("Country"), "align_horizontal_center", country.render),
    "gallery": Page(Message("Gallery"), "grid_view", gallery.render, Right.REVIEW),
    "world": Page(Message("World and regions"), "public", world.render, Right.REVIEW),
    "papers": Page(Message("Models for children"), "child_care", papers.render, Right.REVIEW),
    "outside": Page(Message("Check another split"), "rule", outside.render, Right.REVIEW),
    "export": Page(Message("Export"), "download", export.render),
    "rounds": Page(Message("Rounds and data"), "database", rounds.render, Right.ADMINISTER),
    "people": Page(Message("People"), "group", people.render, Right.ADMINISTER),
}


def draw() -> None:
    place.read_url()
    _choose_language()
    # Streamlit would fetch a Material icon for the browser's tab from the internet.
    st.set_page_config("tbsplit", _asset("icon.svg"), layout="wide", initial_sidebar_state=240)
    _style()
    with show.problems():
        desk = identity.desk()
        _script()
        try:
            person = None if place.wanted("invitation") else desk.person()
        except NotSignedIn:
            person = None
        if person is None:
            _outside()
        else:
            _inside(desk, person)
    if st.session_state["shown"].get("page"):
        place.write_url()


def _choose_language() -> None:
    browser = str(st.context.locale or "").partition("-")[0]
    code = next(code for code in (place.wanted("lang"), browser, "en") if code in LANGUAGE_NAMES)
    st.session_state["spoken"] = in_browser(code)


def _style() -> None:
    large = "html { font-size: 21px !important; }" if st.session_state.get("presenting") else ""
    st.html(f"<style>{_asset('style.css')}{large}</style>")


def _script() -> None:
    words = {
        "preparing": _("Preparing the file…"),
        "unreachable": _("The server did not answer. Check your connection, and try again."),
    }
    script = (
        f'{_asset("page.js")}\ndocument.documentElement.lang = "{spoken().code}";\n'
        f'tbsplit.words = {json.dumps(words)};\ntbsplit.handIn("{identity.ticket()}");'
    )
    st.html(f'<i class="tb-unseen"></i><script>{script}</script>', unsafe_allow_javascript=True)


@cache
def _asset(name: str) -> str:
    return files("dashboard").joinpath(name).read_text("utf-8")


def _first_page(person: Person) -> str:
    """Each role starts where its work does, unless the link names a country."""
    return "country" if place.wanted("country") else _home(person)


def _home(person: Person) -> str:
    return "queue" if person.may(Right.REVIEW) else "country"


def _navigation(person: Person, current: str) -> None:
    with st.container(gap=None, key="navigation"):
        for name, page in PAGES.items():
            needless = name == "countries" and len(person.countries) == 1
            if not needless and (page.right is None or person.may(page.right)):
                st.button(
                    say(page.title),
                    key=f"page_{name}",
                    icon=f":material/{page.icon}:",
                    type="primary" if name == current else "tertiary",
                    width="stretch",
                    on_click=place.choose,
                    kwargs={"page": name},
                )


def _language_box() -> None:
    place.select(
        _("Language"), "lang", list(LANGUAGE_NAMES), spoken().code, LANGUAGE_NAMES.__getitem__
    )


def _outside() -> None:
    with st.sidebar:
        _language_box()
    if invitation := place.wanted("invitation"):
        identity.invitation_page(invitation)
    else:
        identity.sign_in_page()


def _inside(desk: Desk, person: Person) -> None:
    known = {info.name: info for info in desk.rounds()}
    asked, landing = place.wanted("round"), desk.landing(hosting.current().first_round)
    name = asked if asked in known else landing.current
    listed = [other for other in known if other == name or other not in landing.put_away]
    path = place.wanted("page") if place.wanted("page") in PAGES else _first_page(person)
    place.show_in_url("page", path)
    with st.sidebar:
        _navigation(person, path)
        glossary.button()
        if name:
            place.select(_("Round"), "round", listed, name, str)
        _language_box()
        st.toggle(_("Presentation view"), key="presenting", help=_("Large type, for a projector."))
        identity.account_box(person)
    if not name:
        raise UserError(Message("No round has a country of yours yet. Ask an administrator."))

    # One container for all that comes and goes, so that the page below it keeps its place.
    with st.container(gap="xsmall", key="banners"):
        if asked not in ("", name):
            show.notice(
                "warning",
                _('There is no round "{asked}" here. This is {name}.', asked=asked, name=name),
            )
        visit = _visit(desk, person, known[name])
        all_rounds.banner(visit, landing, person.may(Right.ADMINISTER))
        _banners(visit)
        if path == _home(person):
            waiting.render(visit)
        show.flashed()
    st.session_state["image_name"] = f"{name}-{path}"
    PAGES[path].render(visit)
    ask.pending()
    hosting.current().fit_priors(name)


def _visit(desk: Desk, person: Person, info: RoundInfo) -> Visit:
    bar = st.empty()

    def progress(done: int, total: int) -> None:
        text = _("Computing the round, once: {done} of {total} countries", done=done, total=total)
        bar.progress(done / total, text)

    states = desk.countries(info.name, progress)
    bar.empty()
    return Visit(desk, person, info, states, desk.is_closed(info.name))


def _banners(visit: Visit) -> None:
    if visit.round.practice:
        with st.container(horizontal=True, vertical_alignment="center"):
            show.notice("info", PRACTICE_NOTICE)
            if visit.person.may(Right.ADMINISTER):
                ask.button(rounds.fetch_question(visit.desk, "2023"), key="banner_fetch")
    if visit.closed:
        show.notice(
            "info", _("This round is closed. It can be read and exported, but not changed.")
        )
