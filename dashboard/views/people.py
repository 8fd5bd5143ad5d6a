"""Accounts: invite people, set their role and countries, and end their access."""

import streamlit as st

from core.messages import Message
from core.review import ACCOUNT_STEP_NAMES, ROLE_NAMES, Person, Role
from dashboard.charts.style import Table
from dashboard.parts import ask, identity, labels, pickers, place, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, name_of, say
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
    rows = [[*inviting.person_cells(account.person), _state(account)] for account in accounts]
    show.table(
        Table([*inviting.person_headings(), _("Status")], rows), _("People"), prose=(1, 2, 3, 4)
    )
    left, right = st.columns(2, gap="large")
    with left:
        _invite(visit)
    with right:
        _change(visit, {account.person.login: account.person for account in accounts})


def _state(account: Account) -> str:
    if account.revoked:
        return _("Revoked")
    return _("Has a password") if account.password_hash else _("No password yet")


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


def _invitation(code: str) -> list[Message]:
    link = inviting.link(code)
    return [Message("Send this link privately. It works once, within 7 days: {link}", link=link)]


def _invite(visit: Visit) -> None:
    show.heading(_("Invite someone"))
    with st.form("invite", border=False):
        login, name = st.text_input(_("Login or e-mail address")), st.text_input(_("Name"))
        role, countries = _role_and_countries(visit, "new")
        if st.form_submit_button(_("Invite"), type="primary"):
            with show.problems():
                show.flash(*_invitation(identity.desk().add_person(login, name, role, countries)))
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

    def revoke(desk: Desk, _note: str) -> list[Message]:
        desk.revoke(login)
        return [Message("The account's access has ended.")]

    with st.container(horizontal=True):
        ask.button(ask.Question(_("Save"), [login, ROLE_NAMES[role]], save))
        about = [login, _("The old password stops working, and a revoked account is restored.")]
        ask.button(
            ask.Question(
                _("Invite again"), about, lambda desk, _note: _invitation(desk.invite_again(login))
            )
        )
        about = [login, _("Access ends at this person's next action. Their history stays.")]
        ask.button(ask.Question(_("Revoke"), about, revoke))
