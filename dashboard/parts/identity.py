"""Who the visitor is: a name on a single-user computer, else a password or OpenID Connect."""

import json
from urllib.parse import quote, unquote, urlsplit

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from core.messages import Message, UserError
from core.review import ROLE_NAMES, Person
from dashboard import hosting
from dashboard.parts import place, show
from dashboard.parts.words import _
from data.workspace import sign_in
from data.workspace.access import Credentials, Federated, Guest, Session
from data.workspace.desk import Desk

_NAME, _TOKEN = "tbsplit_name", "tbsplit_session"
_COOKIE_SECONDS = {_NAME: 365 * 86_400, _TOKEN: int(sign_in.SESSION_LIFE.total_seconds())}


def desk() -> Desk:
    return Desk(hosting.current().workspace, _credentials())


def set_name(name: str) -> None:
    st.session_state[_NAME] = name.strip()


def keep_cookies() -> None:
    """So that a reload or a link in a new tab needs no second sign-in. Only a script can."""
    cookies = [
        f"{name}={quote(st.session_state[name], safe='')}; Path=/; SameSite=Strict; "
        f"Max-Age={seconds if st.session_state[name] else 0}"
        for name, seconds in _COOKIE_SECONDS.items()
        if name in st.session_state
    ]
    script = (
        f"for (const cookie of {json.dumps(cookies)}) "
        'document.cookie = cookie + (location.protocol === "https:" ? "; Secure" : "");'
    )
    st.html(f'<i class="tb-unseen"></i><script>{script}</script>', unsafe_allow_javascript=True)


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
        if _federated():
            show.notice(
                "warning",
                _("That address has no account here, or is not verified. Ask an administrator."),
            )
            st.button(_("Sign out"), on_click=_sign_out)
            return
        if _has_provider():
            st.button(_("Sign in with your organisation"), on_click=st.login, type="primary")
        with st.form("sign_in"):
            login = st.text_input(_("Login"), autocomplete="username")
            password = st.text_input(
                _("Password"), type="password", autocomplete="current-password"
            )
            if st.form_submit_button(_("Sign in"), type="primary"):
                with show.problems():
                    _start(sign_in.sign_in(workspace, login, password))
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


def _credentials() -> Credentials:
    if not hosting.current().workspace.accounts.any_exist():
        # The Host header gives away a proxy, or another site's name pointed at this computer.
        asked_for = urlsplit("//" + st.context.headers.get("Host", "localhost")).hostname
        addresses = (st.get_option("server.address"), asked_for)
        if not all(hosting.is_loopback(address or "") for address in addresses):
            raise UserError(hosting.NEEDS_ACCOUNTS)
        return Guest(_remembered(_NAME))
    if _federated():
        verified = st.user.get("email_verified", True) in (True, "true")
        return Federated(str(st.user.get("email", "")) if verified else "")
    return Session(_remembered(_TOKEN))


def _remembered(name: str) -> str:
    if name in st.session_state:
        return str(st.session_state[name])
    cookie = st.context.cookies.get(name)
    return unquote(cookie) if isinstance(cookie, str) else ""


def _has_provider() -> bool:
    try:
        return "auth" in st.secrets
    except StreamlitSecretNotFoundError:
        return False


def _federated() -> bool:
    return bool(st.user.get("is_logged_in"))


def _start(session: Session) -> None:
    _forget()
    st.session_state[_TOKEN] = session.token
    st.rerun()


def _sign_out() -> None:
    with show.problems():
        sign_in.sign_out(hosting.current().workspace, Session(_remembered(_TOKEN)))
    _forget()
    st.session_state["place"] = {"lang": place.wanted("lang")}
    st.query_params.clear()
    st.session_state[_TOKEN] = ""
    if _federated():
        st.logout()


def _forget() -> None:
    """The next person at this browser must not find the last one's unsaved entries."""
    for key in set(st.session_state) - {"place", "url"}:
        del st.session_state[key]
