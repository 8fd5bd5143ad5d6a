"""`tbsplit user`: accounts and their invitations."""

from typing import TYPE_CHECKING, Annotated

import typer

from core.messages import Message, UserError
from core.review import Role
from dashboard.commands.options import StoreOption, codes_in, say
from dashboard.commands.store import operator_desk

if TYPE_CHECKING:
    from data.store.records import Account
    from data.workspace.desk import Desk

user = typer.Typer(
    no_args_is_help=True,
    help="Manage who may sign in. Once an account exists, everyone must.\n\n"
    "While the server runs, an administrator does this in the dashboard instead.",
)

Login = Annotated[
    str,
    typer.Argument(
        metavar="LOGIN", help="One word, or an e-mail address, which OpenID Connect needs."
    ),
]
Countries = Annotated[str, typer.Option("--country", metavar="A,B", help="An expert's countries.")]
_ROLE_HELP = (
    "An expert works on their own countries, a reviewer sees and approves all, and an "
    "administrator also manages people and rounds."
)


@user.command()
def add(
    login: Login,
    role: Annotated[Role, typer.Option(help=_ROLE_HELP)],
    name: Annotated[str, typer.Option(help="The name to record. By default, the login.")] = "",
    countries: Countries = "",
    store: StoreOption = None,
) -> None:
    """Make an account, and print its invitation. Start with an administrator.

    For example: tbsplit user add expert@example.org --role expert --country KEN,UGA
    """
    codes = _codes(role, countries)
    with operator_desk(store, create=True) as desk:
        _say_invitation(login, desk.add_person(login, name, role, codes))
        _warn(desk, codes)


@user.command("list")
def list_(store: StoreOption = None) -> None:
    """Print each account's login, name, role, countries and state, with tabs between."""
    with operator_desk(store) as desk:
        accounts = desk.accounts()
        if not accounts:
            say(Message("There are no accounts. `tbsplit user add` makes the first."), err=True)
            return
        for account in accounts:
            person = account.person
            name, codes = " ".join(person.name.split()), ",".join(sorted(person.countries))
            columns = (person.login, name, person.role, codes or Message("all"), _state(account))
            typer.echo("\t".join(map(str, columns)))
        _warn(desk, [])


@user.command()
def change(
    login: Login,
    role: Annotated[Role | None, typer.Option(help=_ROLE_HELP)] = None,
    countries: Countries = "",
    store: StoreOption = None,
) -> None:
    """Change an account's role, or replace its countries. What is not given stays."""
    if not (role or countries):
        raise UserError(Message("Give --role, --country or both."))
    with operator_desk(store) as desk:
        person = desk.account(login).person
        role = role or person.role or Role.EXPERT
        codes = _codes(role, countries)
        desk.change_person(login, role, codes or person.countries)
        say(Message("Changed {login}. This holds from their next action.", login=person.login))
        _warn(desk, codes)


@user.command()
def invite(login: Login, store: StoreOption = None) -> None:
    """Print a new invitation, for a lost password or a revoked account.

    The old password, invitations and sessions stop working.
    """
    with operator_desk(store) as desk:
        _say_invitation(login, desk.invite_again(login))


@user.command()
def revoke(login: Login, store: StoreOption = None) -> None:
    """End an account's access. What the person did stays in the history."""
    with operator_desk(store) as desk:
        desk.revoke(login)
        say(Message("Revoked {login}. `tbsplit user invite` lets them in again.", login=login))
        _warn(desk, [])


def _codes(role: Role, countries: str) -> list[str]:
    if countries and role is not Role.EXPERT:
        raise UserError(
            Message("Only an expert is limited to some countries. Leave out --country.")
        )
    return codes_in(countries)


def _state(account: "Account") -> Message:
    if account.revoked:
        return Message("revoked")
    return Message("password set") if account.password_hash else Message("no password")


def _say_invitation(login: str, code: str) -> None:
    from data.workspace.administering import INVITATION_LIFE

    say(
        Message(
            "Put this after the server's address, and send the link to {login}. It works once, "
            "within {days} days.",
            login=login,
            days=INVITATION_LIFE.days,
        )
    )
    typer.echo(f"/?invitation={code}")


def _warn(desk: "Desk", codes: list[str]) -> None:
    known = {
        code
        for info in (desk.rounds() if codes else ())
        for code in desk.tables(info.name).table("countries")["iso3"]
    }
    if known and (unknown := tuple(sorted(set(codes) - known))):
        note = Message("No round in the store has {codes}. Check the spelling.", codes=unknown)
        say(note, err=True)
    if all(a.revoked or a.person.role is not Role.ADMINISTRATOR for a in desk.accounts()):
        note = Message(
            "There is no administrator, so nobody can manage people or rounds in the dashboard. "
            "Add one with `tbsplit user add LOGIN --role administrator`."
        )
        say(note, err=True)
