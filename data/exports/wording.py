"""Sentences and headings that the workbook and the PDFs share."""

from dataclasses import replace
from datetime import datetime
from typing import Final

from core import __version__
from core.cells import BOTH_SEXES, MALE, SEXES, age_label
from core.choices import APPROACHES, FATALITIES
from core.edits.fields import RULE_NAMES
from core.messages import Message, Value
from core.settings import IntervalRule, Method3Rule
from data.exports.edition import Edition
from data.exports.verdicts import signed, verdict
from data.store.database import now
from data.workspace.publishing import Released

INTERVAL_NOTES: Final = {
    IntervalRule.PROPORTIONAL: Message(
        "95% intervals give each group its share of the national total's variance (Dodd et al. "
        "2021)."
    ),
    IntervalRule.RELATIVE: Message(
        "95% intervals give all groups the same relative uncertainty, as in WHO's reports."
    ),
    IntervalRule.WHO_2025: Message(
        "95% intervals give the finest groups the same relative uncertainty, and broader groups "
        "add their variances, as in WHO's 2025 report."
    ),
    IntervalRule.SIMULATED: Message(
        "95% intervals are simulated, and hold the uncertainty of the split as well as the total's."
    ),
}
TOTALS_NOTE: Final = Message(
    "A regional or world total adds up the estimates and the variances of the countries in it."
)
_LIMITS: Final = Message(
    "Estimates for one country, age and sex are very uncertain, and should not be used to set "
    "targets. The national totals were given, and are only split here."
)


def title(edition: Edition) -> Message:
    return Message("Tuberculosis by age and sex, {year}", year=edition.round.year)


def provenance(edition: Edition, one: Released | None = None) -> tuple[Message, ...]:
    """Of the round's latest inputs, or of those of one run."""
    info = replace(edition.round, source=one.source) if one else edition.round
    made = Message(
        "Exported from round {round} by tbsplit {version} on {time} UTC.",
        round=info.name,
        version=__version__,
        time=timestamp(now()),
    )
    source = Message("Source of the inputs: {source}", source=info.source)
    settings = info.settings
    how = (APPROACHES[settings.approach].about, FATALITIES[settings.fatality].about)
    return (made, *[source] * bool(info.source), *how, *[_LIMITS] * edition.for_publication)


def interval_notes(edition: Edition) -> tuple[Message, ...]:
    return tuple(INTERVAL_NOTES[rule] for rule in sorted(set(map(edition.rule, edition.countries))))


def method_and_why(one: Released) -> tuple[Message, ...]:
    incidence = one.run.estimate.incidence
    said = (incidence.in_words, *incidence.route.in_words)
    if incidence.method != 3:
        return said
    rule = RULE_NAMES[Method3Rule(one.country.method3 or Method3Rule.NOTIFICATIONS)]
    return (said[0], Message("The rule for Method 3: {rule}.", rule=rule), *said[1:])


def sign_off(one: Released) -> tuple[Message, Message]:
    """What the country said, then the approval."""
    if one.approval is None:
        return verdict(one), Message("This version is a draft. It has not been approved.")
    return verdict(one), Message("Approved by {who} on {time} UTC.", **signed(one.approval))


def inputs_signed_for(edition: Edition, one: Released) -> tuple[Message, ...]:
    """Which inputs the verdict and the approval were for, where the round has had several."""
    if edition.release.revision == 1:
        return ()
    revision = Message(
        "This version is of revision {number} of the inputs.", number=one.run.revision
    )
    older = Message("It rests on older inputs: new data have come since.")
    return (revision, *[older] * one.on_older_inputs)


def age_name(age: str) -> Value:
    return Message("All ages") if age == "all" else age_label(age)


def sex_name(sex: str) -> Message:
    if sex == BOTH_SEXES:
        return Message("Both sexes")
    return Message("Males") if sex == SEXES[MALE] else Message("Females")


def timestamp(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"
