"""The rules of the consultation: who may do what, and how each step moves a country's status."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Final

from core.messages import Message


class Role(StrEnum):
    EXPERT = "expert"
    REVIEWER = "reviewer"
    ADMINISTRATOR = "administrator"


class Right(Enum):
    WORK = auto()
    """See, edit, flag and comment on a country."""
    SPEAK_FOR_COUNTRY = auto()
    REVIEW = auto()
    """See all countries together; send, approve and reopen."""
    ADMINISTER = auto()


_RIGHTS: Final = {
    Role.EXPERT: {Right.WORK, Right.SPEAK_FOR_COUNTRY},
    Role.REVIEWER: {Right.WORK, Right.REVIEW},
    Role.ADMINISTRATOR: {Right.WORK, Right.REVIEW, Right.ADMINISTER},
}


@dataclass(frozen=True)
class Person:
    name: str
    role: Role | None
    """None for the one user of a store without accounts, who has every right."""
    login: str = ""
    countries: frozenset[str] = frozenset()

    def may(self, right: Right, iso3: str | None = None) -> bool:
        if self.role is None:
            return True
        own = self.role is not Role.EXPERT or iso3 in self.countries
        return own and right in _RIGHTS[self.role]

    @property
    def signature(self) -> str:
        return f"{self.name} ({self.login})" if self.login else self.name


class Status(StrEnum):
    DRAFT = "draft"
    WITH_COUNTRY = "with_country"
    ENDORSED = "endorsed"
    DISPUTED = "disputed"
    APPROVED = "approved"


class Step(StrEnum):
    """What an entry in the history records. These values are stored."""

    COMPUTED = "computed"
    EDITED = "edited"
    FLAGGED = "flagged"
    UNFLAGGED = "unflagged"
    ADOPTED = "adopted"
    RESTORED = "restored"
    UPDATED = "updated"
    SENT = "sent"
    ENDORSED = "endorsed"
    DISPUTED = "disputed"
    APPROVED = "approved"
    REOPENED = "reopened"
    ANSWERED = "answered"
    """A reviewer answered the country's dispute."""
    DISPUTE_WITHDRAWN = "dispute_withdrawn"
    COMMENTED = "commented"
    SCENARIO = "scenario"
    REFRESHED = "refreshed"
    CHOSEN = "chosen"
    FLAG_CARRIED = "flag_carried"
    CARRIED_OVER = "carried_over"
    """Last year's approved corrections and evidence, on starting a year."""
    OUTDATED = "outdated"
    """A refresh left the country's run in place, but would move it."""
    NO_LONGER_OUTDATED = "no_longer_outdated"
    APPROVAL_WITHDRAWN = "approval_withdrawn"
    WITHHELD = "withheld"
    NO_LONGER_WITHHELD = "no_longer_withheld"
    ROUND_REFRESHED = "round_refreshed"
    ROUND_CLOSED = "round_closed"
    ROUND_OPENED = "round_opened"


NEW_VERSION: Final = frozenset(
    {
        Step.COMPUTED,
        Step.EDITED,
        Step.FLAGGED,
        Step.UNFLAGGED,
        Step.ADOPTED,
        Step.RESTORED,
        Step.UPDATED,
        Step.REFRESHED,
        Step.CHOSEN,
        Step.FLAG_CARRIED,
        Step.CARRIED_OVER,
    }
)
CHANGES: Final = frozenset(
    {Step.EDITED, Step.FLAGGED, Step.UNFLAGGED, Step.ADOPTED, Step.RESTORED, Step.CHOSEN}
)
"""The new versions in which a person chose the inputs."""
DISPUTE_ENDS: Final = frozenset({Step.ENDORSED, Step.DISPUTE_WITHDRAWN, Step.ANSWERED})
WITHHOLDING: Final = frozenset({Step.WITHHELD, Step.NO_LONGER_WITHHELD})
FEW_CASES: Final = 10
FEW_CASES_SINCE: Final = 2000
"""WHO publishes no split for a country that notified fewer cases in any year since."""
NOTICEABLE: Final = 0.005
"""The share of cases or deaths that a refresh may move before a run is out of date."""


class AccountStep(StrEnum):
    """What an entry in the history of accounts records. These values are stored."""

    INVITED = "invited"
    INVITED_AGAIN = "invited_again"
    PASSWORD_SET = "password_set"
    CHANGED = "changed"
    REVOKED = "revoked"
    FIRST_SIGN_IN = "first_sign_in"
    """Through an OpenID provider, which needs no password."""


@dataclass(frozen=True)
class Decision:
    right: Right
    starts: frozenset[Status]
    leads_to: Status
    needs_reason: bool = False


_OPEN: Final = frozenset(Status) - {Status.APPROVED}
DECISIONS: Final = {
    Step.SENT: Decision(Right.REVIEW, _OPEN - {Status.WITH_COUNTRY}, Status.WITH_COUNTRY),
    Step.ENDORSED: Decision(Right.SPEAK_FOR_COUNTRY, _OPEN - {Status.ENDORSED}, Status.ENDORSED),
    Step.DISPUTED: Decision(
        Right.SPEAK_FOR_COUNTRY, _OPEN - {Status.DISPUTED}, Status.DISPUTED, needs_reason=True
    ),
    Step.APPROVED: Decision(Right.REVIEW, _OPEN, Status.APPROVED),
    Step.REOPENED: Decision(
        Right.REVIEW, frozenset({Status.APPROVED}), Status.DRAFT, needs_reason=True
    ),
}


def status_after(status: Status, step: Step) -> Status:
    """A verdict names one version, so a new version is a draft unless the country still has it."""
    if step in DECISIONS:
        return DECISIONS[step].leads_to
    if step in NEW_VERSION and status is not Status.WITH_COUNTRY:
        return Status.DRAFT
    if step is Step.APPROVAL_WITHDRAWN and status is Status.APPROVED:
        return Status.DRAFT
    return status


def open_decisions(person: Person, iso3: str, status: Status) -> list[Step]:
    return [
        step
        for step, decision in DECISIONS.items()
        if status in decision.starts and person.may(decision.right, iso3)
    ]


ROLE_NAMES: Final = {
    Role.EXPERT: Message("Country expert"),
    Role.REVIEWER: Message("Reviewer"),
    Role.ADMINISTRATOR: Message("Administrator"),
}
STATUS_NAMES: Final = {
    Status.DRAFT: Message("Draft"),
    Status.WITH_COUNTRY: Message("With the country"),
    Status.ENDORSED: Message("Endorsed"),
    Status.DISPUTED: Message("Disputed"),
    Status.APPROVED: Message("Approved"),
}
STEP_NAMES: Final = {
    Step.COMPUTED: Message("First estimate"),
    Step.EDITED: Message("Inputs edited"),
    Step.FLAGGED: Message("Flagged for Method 3"),
    Step.UNFLAGGED: Message("Flag withdrawn"),
    Step.ADOPTED: Message("Scenario adopted"),
    Step.RESTORED: Message("Earlier version restored"),
    Step.UPDATED: Message("Brought up to date"),
    Step.SENT: Message("Sent to the country"),
    Step.ENDORSED: Message("Endorsed"),
    Step.DISPUTED: Message("Disputed"),
    Step.APPROVED: Message("Approved"),
    Step.REOPENED: Message("Reopened"),
    Step.ANSWERED: Message("Dispute answered"),
    Step.DISPUTE_WITHDRAWN: Message("Dispute withdrawn"),
    Step.COMMENTED: Message("Comment"),
    Step.SCENARIO: Message("Scenario saved"),
    Step.REFRESHED: Message("New data"),
    Step.CHOSEN: Message("Chosen between edits and new data"),
    Step.FLAG_CARRIED: Message("Flag carried over"),
    Step.CARRIED_OVER: Message("Carried over from last year"),
    Step.OUTDATED: Message("Put out of date by new data"),
    Step.NO_LONGER_OUTDATED: Message("No longer out of date"),
    Step.APPROVAL_WITHDRAWN: Message("Approval withdrawn"),
    Step.WITHHELD: Message("Withheld from publication"),
    Step.NO_LONGER_WITHHELD: Message("No longer withheld"),
    Step.ROUND_REFRESHED: Message("Round refreshed"),
    Step.ROUND_CLOSED: Message("Round closed"),
    Step.ROUND_OPENED: Message("Round opened again"),
}
ACCOUNT_STEP_NAMES: Final = {
    AccountStep.INVITED: Message("Invited"),
    AccountStep.INVITED_AGAIN: Message("Invited again"),
    AccountStep.PASSWORD_SET: Message("Password set"),
    AccountStep.CHANGED: Message("Role or countries changed"),
    AccountStep.REVOKED: Message("Revoked"),
    AccountStep.FIRST_SIGN_IN: Message("First sign-in"),
}
