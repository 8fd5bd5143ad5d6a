"""Accounts: invite people, set their role and countries, and end their access."""

import streamlit as st

from core.messages import Message
from core.review import ACCOUNT_STEP_NAMES, ROLE_NAMES, Person, Role
from dashboard.charts.style import Table
from dashboard.parts import ask, identity, labels, pickers, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say, spoken
from dashboard.views import inviting
from data.store.records import Account
from data.workspace.desk import Desk


def render(visit: Visit) -> None:
    accounts = visit.desk.accounts()
    show.title(_("People"))
    if not accounts:
        _first_administrator(visit.desk)
        return
    titles = {"accounts": _("Accounts"), "many": _("Invite many"), "history": _("History")}
    match pickers.view("people", titles):
        case "many":
            inviting.render(visit, {account.person.login for account in accounts})
        case "history":
            _history(visit.desk)
        case _:
            _accounts(visit, accounts)


def _history(desk: Desk) -> None:
    rows = [
        [
            labels.when(event.at),
            event.login,
            say(ACCOUNT_STEP_NAMES[event.step]),
            say(ROLE_NAMES[event.role]),
            ", ".join(event.countries),
            event.who,
        ]
        for event in reversed(desk.account_history())
    ]
    header = [_("When (UTC)"), _("Login"), _("Step"), _("Role"), _("Countries"), _("Who")]
    show.table(Table(header, rows), _("History"), prose=range(1, len(header)))


def _accounts(visit: Visit, accounts: list[Account]) -> None:
    absent = visit.desk.never_signed_in()
    rows = [[*inviting.person_cells(one.person), _state(one, absent)] for one in accounts]
    if invited := st.session_state.get("invitation"):
        inviting.ready_text(visit, *invited)
    show.table(
        Table([*inviting.person_headings(), _("Status")], rows), _("People"), prose=(1, 2, 3, 4)
    )
    left, right = st.columns(2, gap="large")
    with left:
        _invite(visit)
    with right:
        _change(visit, {account.person.login: account.person for account in accounts})


def _state(account: Account, absent: set[str]) -> str:
    if account.revoked:
        return _("Revoked")
    return _("Has never signed in") if account.person.login in absent else _("Has signed in")


def _first_administrator(desk: Desk) -> None:
    show.paragraph(
        _(
            "There are no accounts, so tbsplit serves only this computer. Once there is "
            "one, everyone "
            "signs in. Start with your own, as administrator."
        )
    )
    with st.form("first", width=520):
        login, name = st.text_input(_("Login or e-mail address")), st.text_input(_("Name"))
        if st.form_submit_button(_("Create the account"), type="primary"):
            with show.problems():
                place.choose(invitation=desk.add_person(login, name, Role.ADMINISTRATOR))
                st.rerun()


def _role_and_countries(
    visit: Visit, key: str, person: Person | None = None
) -> tuple[Role, list[str]]:
    own = sorted(person.countries) if person else []
    names = {code: code for code in own} | {s.iso3: name_of(s.imported) for s in visit.countries}
    roles = list(Role)
    index = roles.index(person.role) if person and person.role else 0
    role = st.selectbox(
        _("Role"), roles, index, format_func=lambda r: say(ROLE_NAMES[r]), key=f"role_{key}"
    )
    countries = st.multiselect(
        _("Countries"),
        sorted(names, key=names.__getitem__),
        own,
        names.__getitem__,
        f"countries_{key}",
        placeholder=_("For country experts"),
    )
    return role, countries


def _invited(visit: Visit, desk: Desk, login: str, code: str) -> list[Message]:
    """Only this session has the link: the store keeps its hash."""
    person = desk.account(login).person
    st.session_state["invitation"] = person, code
    who = labels.called(person)
    return [Message("Invited: {who}, as {role}.", who=who, role=_role(visit, person))]


def _role(visit: Visit, person: Person) -> Message:
    role = ROLE_NAMES[person.role or Role.EXPERT]
    if countries := inviting.countries_of(visit, person, spoken()):
        return Message("{role} for {countries}", role=role, countries=countries)
    return role


def _invite(visit: Visit) -> None:
    show.heading(_("Invite someone"))
    # New keys clear the form after an invitation, and leave it as typed after a refusal.
    number = st.session_state.get("invitations", 0)
    with st.form(f"invite_{number}", border=False):
        login = st.text_input(_("Login or e-mail address"), key=f"login_{number}")
        name = st.text_input(_("Name"), key=f"name_{number}")
        role, countries = _role_and_countries(visit, f"new_{number}")
        if st.form_submit_button(_("Invite"), type="primary"):
            with show.problems():
                desk = identity.desk()
                code = desk.add_person(login, name, role, countries)
                show.flash(*_invited(visit, desk, login, code))
                st.session_state["invitations"] = number + 1
                st.rerun()


def _change(visit: Visit, people: dict[str, Person]) -> None:
    show.heading(_("Change an account"))
    login = st.selectbox(_("Login"), list(people), None, placeholder=_("Choose an account"))
    if login is None:
        return
    role, countries = _role_and_countries(visit, f"of_{login}", people[login])

    def save(desk: Desk, _note: str) -> list[Message]:
        desk.change_person(login, role, countries)
        return [Message("The account is changed.")]

    def invite_again(desk: Desk, _note: str) -> list[Message]:
        return _invited(visit, desk, login, desk.invite_again(login))

    def revoke(desk: Desk, _note: str) -> list[Message]:
        desk.revoke(login)
        return [Message("The account's access has ended.")]

    with st.container(horizontal=True):
        own = frozenset(countries if role is Role.EXPERT else ())
        ask.button(
            ask.Question(_("Save"), [login, _role(visit, Person("", role, login, own))], save)
        )
        about = [login, _("The old password stops working, and a revoked account is restored.")]
        ask.button(ask.Question(_("Invite again"), about, invite_again))
        about = [login, _("Access ends at this person's next action. Their history stays.")]
        ask.button(ask.Question(_("Revoke"), about, revoke))
