"""Invitations: a text to send to one person, and a table for many."""

from urllib.parse import urljoin

import streamlit as st

from core.messages import Language, Message
from core.review import ROLE_NAMES, Person, Role
from dashboard.charts.style import Table
from dashboard.i18n import LANGUAGE_NAMES, language
from dashboard.parts import ask, downloads, labels, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from data.exports.invitations import invitations_csv
from data.workspace.desk import Desk
from data.workspace.invitees import TEMPLATE, read_invitees


def link(invitation: str) -> str:
    return urljoin(st.context.url or "/", f"./?invitation={invitation}")


def countries_of(visit: Visit, person: Person, tongue: Language) -> tuple[str, ...]:
    names = {state.iso3: state.imported.name_in(tongue.code) for state in visit.countries}
    return tuple(sorted(names.get(iso3, iso3) for iso3 in person.countries))


def ready_text(visit: Visit, person: Person, invitation: str) -> None:
    codes = list(LANGUAGE_NAMES)
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            who = labels.called(person)
            show.paragraph(_("Copy this, and send it privately to {who}.", who=who))
            code = st.radio(
                _("Language of the invitation"),
                codes,
                codes.index(spoken().code),
                LANGUAGE_NAMES.__getitem__,
                horizontal=True,
                label_visibility="collapsed",
            )
            st.button(_("Done"), on_click=st.session_state.pop, args=("invitation", None))
        tongue = language(code)
        address = f"{link(invitation)}&lang={code}"
        text = letter(person, countries_of(visit, person, tongue), address)
        st.code("\n\n".join(map(tongue.say, text)), None, wrap_lines=True)


def letter(person: Person, countries: tuple[str, ...], address: str) -> list[Message]:
    task = Message("You are invited to help review the estimates of tuberculosis by age and sex.")
    if person.role is Role.EXPERT:
        task = Message(
            "You are invited to review the estimates of tuberculosis by age and sex for: "
            "{countries}. You can agree with them, correct the data, or disagree.",
            countries=countries,
        )
    return [
        Message("Dear {name},", name=person.name),
        task,
        Message(
            "Your login is {login}. Choose a password at this link, which works once, within 7 "
            "days: {link}",
            login=person.login,
            link=address,
        ),
    ]


def person_cells(person: Person) -> list[str]:
    role = say(ROLE_NAMES[person.role]) if person.role else ""
    return [person.login, person.name, role, ", ".join(sorted(person.countries))]


def person_headings() -> list[str]:
    return [_("Login"), _("Name"), _("Role"), _("Countries")]


def render(visit: Visit, logins: set[str]) -> None:
    # Only this session has the links: the store keeps their hashes.
    links: dict[Person, str] = st.session_state.setdefault("invited", {})
    if links:
        text = _(
            "Download the invitations before you leave or reload: their links are not kept. Send "
            "each privately. It works once, within 7 days."
        )
        show.notice("warning", text)
        label, file = _("Download the invitations"), "tbsplit-invitations.csv"
        downloads.button(visit, label, lambda _desk: invitations_csv(links), file, primary=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        show.paragraph(
            _(
                "Upload a CSV file or workbook with the columns login, name, role and countries. "
                "A role is expert, reviewer or administrator. Countries are codes, such as KEN UGA."
            )
        )
        downloads.button(visit, _("Download the template"), lambda _desk: TEMPLATE, "people.csv")
    if upload := st.file_uploader(_("Table of people"), key=f"people_{len(links)}"):
        with show.problems():
            countries = visit.desk.tables(visit.round.name).table("countries")
            _preview(read_invitees(upload.getvalue(), upload.name, countries), logins, links)


def _preview(people: list[Person], logins: set[str], links: dict[Person, str]) -> None:
    new = [person for person in people if person.login not in logins]

    def invite(desk: Desk, _note: str) -> list[Message]:
        invitations = desk.add_people(new)
        links.update({person: link(invitations[person.login]) for person in new})
        return [Message("People invited: {count}.", count=len(new))]

    rows = [
        [
            *person_cells(one),
            _("Has an account, which stays as it is") if one.login in logins else _("New"),
        ]
        for one in people
    ]
    show.table(
        Table([*person_headings(), _("Status")], rows), _("Table of people"), prose=(1, 2, 3, 4)
    )
    about = [
        _("{group}: {part}", group=name, part=count)
        for role, name in ROLE_NAMES.items()
        if (count := sum(person.role is role for person in new))
    ]
    title = _("Invite these people ({count})", count=len(new))
    ask.button(ask.Question(title, about, invite), type="primary", disabled=not new)
