"""Cookies, downloads and wrong passwords, against a real server."""

import io
import re
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import timedelta

import duckdb
import pytest

from core.review import Role, Step
from data.store.accounts import Purpose
from data.workspace.sign_in import accept_invitation
from tests.browser.harness import Server
from tests.dashboard.server.wire import Page, ask
from tests.data.consultation import OTHER, OWN, opened, operator, practice_store, see

PASSWORD = "a long enough password"
ROLES = {"admin": Role.ADMINISTRATOR, "reviewer": Role.REVIEWER, "expert": Role.EXPERT}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("accounts"))
    server.store.write_bytes(practice_store())
    with opened(server.store) as workspace:
        desk = operator(workspace)
        for iso3 in (OWN, OTHER):
            desk.decide(see(desk, iso3), Step.APPROVED, "For the exports")
        accept_invitation(workspace, desk.add_person("owner", "", Role.REVIEWER), PASSWORD)
        server.tokens = {}
        for login, role in (ROLES | dict.fromkeys(["leaver", "mover"], Role.ADMINISTRATOR)).items():
            desk.add_person(login, "", role, [OWN])
            with workspace.database.transaction():  # just as the first release made its sessions
                token = workspace.accounts.issue(login, Purpose.SESSION, timedelta(hours=12))
            server.tokens[login] = token
    with server:
        yield server
    assert "Traceback" not in server.log


def offered(page):
    """The address of every download that this person's pages show, but the slow models'."""
    found = []
    for name in ("countries", "rounds", "people"):
        found += page.open(page=name, people="many").downloads
    found += page.open(page="country", country=OWN, view="edit", inputs="file").downloads
    for format_ in page.open(page="export").widget("Format").options:
        found += page.enter({"Format": format_}).downloads
    return list(dict.fromkeys(found))


def check_whole(answer, folder):
    assert answer.status_code == 200, answer.text
    content, suffix = answer.content, answer.headers["Content-Disposition"].rpartition(".")[2]
    if suffix == "duckdb":
        (copy := folder / f"{id(answer)}.duckdb").write_bytes(content)
        with duckdb.connect(copy, read_only=True) as backup:
            assert backup.sql("SELECT count(*) FROM accounts").fetchall() == [(6,)]
    elif content.startswith(b"PK"):
        assert zipfile.ZipFile(io.BytesIO(content)).testzip() is None
    else:
        assert content.rstrip().endswith(b"%%EOF") if suffix == "pdf" else content.endswith(b"\n")
    return suffix


def test_every_download_under_every_role_while_others_click(server, tmp_path):
    finished = threading.Event()

    def click():
        with Page(server, server.tokens["reviewer"]) as page:
            while not finished.wait(0.3):
                page.open(page="export").open(page="country", view="edit", inputs="file")

    def download(login, address):
        token = server.tokens[login]
        assert ask(server, address, "POST", token).status_code == 204
        for other in server.tokens.keys() - {login}:  # not even now that it is built
            assert ask(server, address, token=server.tokens[other]).status_code == 403
        for method in ("GET", "POST"):
            assert ask(server, address, method).status_code == 401
        return ask(server, address, token=token)

    with ExitStack() as stack, ThreadPoolExecutor(30) as pool:
        pages = {login: stack.enter_context(Page(server, server.tokens[login])) for login in ROLES}
        wanted = [(login, address) for login, page in pages.items() for address in offered(page)]
        clicking = [pool.submit(click) for _ in range(2)]
        try:
            answers = list(pool.map(download, *zip(*wanted, strict=True)))
        finally:
            finished.set()
    assert [person.exception() for person in clicking] == [None, None]
    assert len(answers) >= 20
    for (login, _), answer in zip(wanted, answers, strict=True):
        suffix = check_whole(answer, tmp_path)
        assert suffix != "duckdb" or login == "admin"
        assert not (login == "expert" and suffix == "csv" and OTHER in answer.text)
    kinds = {answer.headers["Content-Disposition"].rpartition(".")[2] for answer in answers}
    assert kinds >= {"csv", "xlsx", "pdf", "zip", "duckdb"}


@pytest.mark.parametrize(
    ("login", "button", "status"), [("leaver", "Revoke", 401), ("mover", "Save", 403)]
)
def test_downloads_end_with_the_rights_that_they_were_offered_under(server, login, button, status):
    token = server.tokens[login]
    with Page(server, token) as page, Page(server, server.tokens["admin"]) as admin:
        addresses = offered(page)
        assert ask(server, addresses[0], "POST", token).status_code == 204
        admin.open(page="people").enter({"Login": login})
        chosen = {"Login": login, "Role": "Reviewer"}
        admin.enter(chosen).enter(chosen | {button: True}).enter(chosen | {"Confirm": True})
        assert {ask(server, address, token=token).status_code for address in addresses} == {status}


def test_an_address_that_has_lapsed_says_so(server):
    lapsed = ask(server, "_tbsplit/download/none", token=server.tokens["admin"])
    assert lapsed.status_code == 404 and "Reload the page" in lapsed.text


def sign_in(page, password):
    return page.open().enter({"Login": "owner", "Password": password, "Sign in": True})


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_cookie_is_set_once_and_only_for_our_own_page(server, scheme):
    with Page(server) as page:
        (ticket,) = re.findall(r'handIn\("(.+?)"', sign_in(page, PASSWORD).html)

    def hand_in(**headers):
        return ask(server, "_tbsplit/cookies", "POST", **headers)

    assert hand_in(X_Tbsplit_Ticket=ticket, Origin="http://127.0.0.1:1").status_code == 403
    assert hand_in().status_code == 403
    own = f"{scheme}://127.0.0.1:{server.port}"
    answer = hand_in(X_Tbsplit_Ticket=ticket, Origin=own)
    (cookie,) = (c for c in answer.raw.headers.getlist("Set-Cookie") if "tbsplit_session" in c)
    assert {"HttpOnly", "Max-Age=43200", "SameSite=strict"} <= set(cookie.split("; "))
    assert ("; Secure" in cookie) == (scheme == "https")
    assert not hand_in(X_Tbsplit_Ticket=ticket, Origin=own).cookies
    token = answer.cookies["tbsplit_session"]
    assert token not in page.html
    with Page(server, token) as again:
        again.open(page="export")
        (address,) = again.downloads
        again.enter({"Sign out": True})
        assert ask(server, address, token=token).status_code == 401


def test_a_guesser_is_locked_out_and_the_owner_is_not(server):
    with Page(server, X_Forwarded_For="192.0.2.1") as guesser, Page(server) as owner:
        for password in [*"12345", PASSWORD]:
            assert "login or password is wrong" in sign_in(guesser, password).html
        assert "Review queue" in sign_in(owner, PASSWORD).html
