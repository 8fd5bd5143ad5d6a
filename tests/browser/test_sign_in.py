"""Accounts in a browser: invitations, passwords, OpenID Connect, and what each role reaches."""

import re
import time

import pytest
from oidc_provider_mock import User, run_server_in_thread
from playwright.sync_api import expect

from core.review import Role
from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.sign_in import accept_invitation
from data.workspace.workspace import Workspace
from tests.browser.harness import Server

PASSWORD = "a long enough password"
SECRETS = """
[auth]
redirect_uri = "{url}/oauth2callback"
cookie_secret = "for-this-test-only-for-this-test-only"
client_id = "tbsplit"
client_secret = "for-this-test-only"
server_metadata_url = "http://127.0.0.1:{provider}/.well-known/openid-configuration"
"""


@pytest.fixture(scope="module")
def server(folder):
    with Workspace(folder / "store.duckdb") as workspace:
        desk = Desk(workspace, Operator("Operator"))
        for login, role, countries in (
            ("admin", Role.ADMINISTRATOR, []),
            ("expert", Role.EXPERT, ["XEA"]),
            ("reviewer@example.org", Role.REVIEWER, []),
        ):
            accept_invitation(workspace, desk.add_person(login, "", role, countries), PASSWORD)
    users = [
        User(sub=sub, claims={"email": email, "email_verified": verified})
        for sub, email, verified in (
            ("known", "Reviewer@example.org", True),
            ("unverified", "reviewer@example.org", False),
            ("stranger", "stranger@example.org", True),
        )
    ]
    server = Server(folder)
    with run_server_in_thread(user_claims=users) as provider:
        (folder / ".streamlit").mkdir()
        secrets = SECRETS.format(url=server.url, provider=provider.server_port)
        (folder / ".streamlit" / "secrets.toml").write_text(secrets)
        with server:
            yield server
    assert "Traceback" not in server.log


def sign_in_cookies(user):
    user.page.evaluate("tbsplit.handedIn")
    names = ("tbsplit_session", "_streamlit_user")
    return [cookie for cookie in user.context.cookies() if cookie["name"].startswith(names)]


def test_an_expert_reaches_no_other_country_by_url(visit, server):
    user = visit(server, country="XEC")
    expect(user.page.locator("h1")).to_have_text("Sign in")
    user.sign_in("expert", "not the password")
    user.sees("The login or password is wrong")
    user.sign_in("expert", PASSWORD)
    user.sees("You do not have access to that country")
    assert [cookie["httpOnly"] for cookie in sign_in_cookies(user)] == [True]

    for view in ("incidence", "edit", "history", "why"):
        user.follow(page="country", country="xec", view=view)
        user.sees("You do not have access to that country")
        expect(user.main.get_by_test_id("stPlotlyChart")).to_have_count(0)
    for page in ("queue", "gallery", "world", "rounds", "people"):
        user.follow(page=page)
        user.sees("Your role does not allow this")
    for place in (
        {"page": "countries"},
        {"page": "export"},
        *({"country": "XEA", "view": "why", "part": part} for part in ("surveys", "boys")),
    ):
        user.follow(**place)
        expect(user.main.locator(".tb-error")).to_have_count(0)
        assert "Umber" not in user.page.content()

    user.open()  # a new visit, which the cookie signs in
    expect(user.page.locator("h1")).to_have_text("Sapphire Delta")
    expect(user.button("Approve")).to_have_count(0)
    user.act("Agree")
    user.click("Sign out")
    assert sign_in_cookies(user) == []
    user.open()
    expect(user.page.locator("h1")).to_have_text("Sign in")


def test_an_invitation_works_once_and_revocation_at_the_next_action(visit, server):
    admin = visit(server, page="people")
    admin.sign_in("admin", PASSWORD)
    form = admin.main.get_by_test_id("stForm")
    form.get_by_role("textbox", name="Login or e-mail address").fill("newcomer")
    form.get_by_role("combobox", name="Role").click()
    admin.page.get_by_role("option", name="Reviewer").click()
    admin.click("Invite")
    admin.sees("Invited: newcomer, as Reviewer.")
    expect(admin.main.get_by_role("row", name="newcomer")).to_contain_text("Has never signed in")
    expect(form.get_by_role("textbox", name="Login or e-mail address")).to_have_value("")
    (code,) = re.findall(r"invitation=([\w-]+)", admin.main.locator("code").inner_text())

    newcomer = visit(server, invitation=code)
    for box in newcomer.main.locator("input[type=password]").all():
        box.fill(PASSWORD)
    newcomer.click("Save and sign in")
    expect(newcomer.page.locator("h1")).to_have_text("Review queue")
    visit(server, invitation=code).sees("This invitation has expired or been used")

    admin.select("Login", "newcomer")
    admin.act("Revoke")
    newcomer.go("countries")
    expect(newcomer.page.locator("h1")).to_have_text("Sign in")


@pytest.mark.parametrize(
    ("subject", "text"),
    [("known", "Review queue"), ("unverified", "is not verified"), ("stranger", "has no account")],
)
def test_openid_connect_admits_only_verified_addresses_with_an_account(
    visit, server, subject, text
):
    user = visit(server)
    # The provider's own page links to a stylesheet elsewhere; it is answered here, not fetched.
    user.context.route(re.compile(r"^https://"), lambda route: route.fulfill(body=""))
    user.context.set_extra_http_headers({"X-Forwarded-Proto": "https"})  # as behind a TLS proxy
    assert user.faults == []
    user.button("Sign in with your organisation").click()
    user.page.get_by_role("button", name=subject, exact=True).click()
    user.sees(text)
    user.faults.clear()
    cookies = sign_in_cookies(user)
    assert len(cookies) >= 2
    for cookie in cookies:
        assert cookie["httpOnly"] and cookie["secure"]
        assert cookie["expires"] - time.time() == pytest.approx(12 * 3600, abs=600)
