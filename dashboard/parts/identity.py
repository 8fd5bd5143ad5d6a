"""Who the visitor is: a name on a single-user computer, else a password or OpenID Connect."""

import secrets
from datetime import UTC, datetime
from urllib.parse import quote

import streamlit as st

from core.messages import Message, UserError
from core.review import ROLE_NAMES, Person
from dashboard import hosting
from dashboard.parts import place, show
from dashboard.parts.words import _
from dashboard.server import cookies, visitors
from data.store.database import now
from data.workspace import sign_in
from data.workspace.access import Federated, Session
from data.workspace.desk import Desk
from data.workspace.guesses import Caller


def desk() -> Desk:
    workspace = hosting.current().workspace
    if (since := _federated_since()) and not st.session_state.get("federated"):
        verified = st.user.get("email_verified", True) in (True, "true")
        vouched = Federated(str(st.user.get("email", "")) if verified else "")
        session = sign_in.sign_in_federated(workspace, vouched, since, _session())
        _set_cookie(cookies.SESSION, session.token)
        st.session_state["federated"] = bool(session.token)
    return Desk(workspace, visitors.credentials(workspace, _cookies()))


def set_name(name: str) -> None:
    _set_cookie(cookies.NAME, quote(name.strip(), safe=""))


def ticket() -> str:
    """For the page's script, which exchanges it for the cookies that have changed."""
    return str(st.session_state.get("ticket", ""))


def account_box(person: Person) -> None:
    if person.role is None:
        if st.session_state.get("name_box", "") != person.name:
            st.session_state["name_box"] = person.name
        st.text_input(
            _("Your name"),
            key="name_box",
            help=_("Recorded with your edits and decisions."),
            on_change=lambda: set_name(st.session_state["name_box"]),
        )
    else:
        show.paragraph(person.name, "·", ROLE_NAMES[person.role], quiet=True)
        st.button(_("Sign out"), on_click=_sign_out)


def sign_in_page() -> None:
    workspace = hosting.current().workspace
    show.title(_("Sign in"))
    with st.container(width=520):
        if _federated_since() and not st.session_state.get("federated"):
            show.notice(
                "warning",
                _("That address has no account here, or is not verified. Ask an administrator."),
            )
            st.button(_("Sign out"), on_click=_sign_out)
            return
        if st.secrets.load_if_toml_exists() and "auth" in st.secrets:
            st.button(_("Sign in with your organisation"), on_click=st.login, type="primary")
        with st.form("sign_in"):
            login = st.text_input(_("Login"), autocomplete="username")
            password = st.text_input(
                _("Password"), type="password", autocomplete="current-password"
            )
            if st.form_submit_button(_("Sign in"), type="primary"):
                with show.problems():
                    _start(sign_in.sign_in(workspace, login, password, _caller()))
        show.paragraph(_("No password? An administrator can send you an invitation."), quiet=True)


def invitation_page(invitation: str) -> None:
    workspace = hosting.current().workspace
    show.title(_("Choose a password"))
    person = sign_in.invited_person(workspace, invitation)
    with st.form("invitation", width=520):
        show.paragraph(_("Your login is {login}. Use at least 12 characters.", login=person.login))
        password = st.text_input(_("Password"), type="password", autocomplete="new-password")
        again = st.text_input(_("The same again"), type="password", autocomplete="new-password")
        if st.form_submit_button(_("Save and sign in"), type="primary"):
            with show.problems():
                if password != again:
                    raise UserError(Message("The two passwords differ. Type them again."))
                session = sign_in.accept_invitation(workspace, invitation, password)
                place.choose(invitation="")
                _start(session)


def _cookies() -> dict[str, str]:
    """Those that the page was opened with, and any set since."""
    return {**st.context.cookies, **st.session_state.get("cookies", {})}


def _set_cookie(name: str, value: str) -> None:
    if _cookies().get(name, "") != value:
        st.session_state.setdefault("cookies", {})[name] = value
        st.session_state["ticket"] = cookies.ticket_for({name: value}, replaces=ticket())


def _session() -> Session:
    return Session(_cookies().get(cookies.SESSION, ""))


def _caller() -> Caller:
    page = st.session_state.setdefault("page_name", secrets.token_hex())
    return Caller(_cookies().get(cookies.BROWSER) or page, st.context.ip_address or "")


def _federated_since() -> datetime | None:
    """When an OpenID provider vouched for the visitor, if that was in the last 12 hours."""
    issued = st.user.get("iat") if st.user.get("is_logged_in") else None
    if not isinstance(issued, int | float):
        return None
    since = datetime.fromtimestamp(issued, UTC).replace(tzinfo=None)
    return since if now() - since < sign_in.SESSION_LIFE else None


def _start(session: Session) -> None:
    _forget()
    earlier = _cookies().get(cookies.BROWSER, "")
    mark = sign_in.mark_browser(hosting.current().workspace, session, earlier)
    _set_cookie(cookies.BROWSER, mark)
    _set_cookie(cookies.SESSION, session.token)
    st.rerun()


def _sign_out() -> None:
    with show.problems():
        sign_in.sign_out(hosting.current().workspace, _session())
    _forget()
    st.session_state["place"] = {"lang": place.wanted("lang")}
    st.query_params.clear()
    _set_cookie(cookies.SESSION, "")
    if st.user.get("is_logged_in"):
        st.logout()


def _forget() -> None:
    """The next person at this browser must not find the last one's unsaved entries."""
    for key in set(st.session_state) - {"place", "url", "cookies", "ticket"}:
        del st.session_state[key]
