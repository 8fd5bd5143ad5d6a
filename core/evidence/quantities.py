"""What evidence can measure, by the names that a priors file and the stored edits use."""

from dataclasses import replace
from math import log
from typing import Final

from core.inputs import WIDTH_IN_SD, Country, Interval, Moments
from core.messages import Message
from core.priors.supplied import CHILD_SHARE, SEX_RATIO, UNDER_FIVE_SHARE

NOTIFIED_CHILDREN: Final = "notified_children"
NOTIFIED_MEN: Final = "notified_men"
NOTIFIED_WOMEN: Final = "notified_women"
NOTIFIED_SHARES: Final = (NOTIFIED_CHILDREN, NOTIFIED_MEN, NOTIFIED_WOMEN)
"""The share of a group's cases that is notified, as an inventory study gives it."""

QUANTITY_NAMES: Final = {
    CHILD_SHARE: Message("Children's share of all cases"),
    UNDER_FIVE_SHARE: Message("Under-5 share of child cases"),
    SEX_RATIO: Message("Male:female ratio of adult rates"),
    NOTIFIED_CHILDREN: Message("Share of children's cases that is notified"),
    NOTIFIED_MEN: Message("Share of men's cases that is notified"),
    NOTIFIED_WOMEN: Message("Share of women's cases that is notified"),
}

# The values of `Country.survey_use`.
OWN_SURVEY: Final = "survey"
SURVEYS_ELSEWHERE: Final = "surveys_elsewhere"
NO_SURVEY: Final = "none"
ENTERED: Final = "entered"
"""Nobody chose, but a person changed the survey's figures, which is to choose it."""

SURVEY_NAMES: Final = {
    OWN_SURVEY: Message("The country's survey"),
    SURVEYS_ELSEWHERE: Message("Surveys elsewhere"),
    NO_SURVEY: Message("No survey"),
}

FIRST_EVIDENCE_YEAR: Final = 2000
_WIDEST_SEX_RATIO: Final = 20.0


def sd_of(quantity: str, given: Interval) -> float:
    """From the 95% interval's width, either as it stands or on the scale where it is weighed.

    An interval is narrowest on the scale where it is symmetric: 2 (1-4) in logs, 2 (1-3) as it is.
    """
    best, lo, hi = given.best, given.lo, given.hi
    if not 0 < lo <= best <= hi or (quantity == UNDER_FIVE_SHARE and hi >= 1):
        return given.sd
    width = best * log(hi / lo)
    if quantity == UNDER_FIVE_SHARE:
        width = best * (1 - best) * log(hi / (1 - hi) * (1 - lo) / lo)
    return min(given.sd, width / WIDTH_IN_SD)


def impossible(quantity: str, given: Moments) -> tuple[str, Message] | None:
    """Which of `mean` and `sd` no such quantity can have, and why."""
    mean, sd = given.mean, given.sd
    if quantity == SEX_RATIO:
        if not 1 / _WIDEST_SEX_RATIO <= mean <= _WIDEST_SEX_RATIO:
            return "mean", Message("Enter a ratio from 0.05 to 20. Most lie from 1 to 4.")
        too_wide = sd > mean
    elif not (0 < mean < 1 or (mean == 1 and quantity in NOTIFIED_SHARES)):
        return "mean", Message("Enter a share between 0 and 1, which is 100%.")
    else:
        too_wide = sd > mean if quantity in NOTIFIED_SHARES else sd**2 >= mean * (1 - mean)
    if too_wide:
        return "sd", Message("This is too wide for that mean. Enter a smaller number.")
    return None


def has_evidence(country: Country) -> bool:
    chosen = country.survey_use not in ("", NO_SURVEY)
    return chosen or not country.supplied_prior.keys().isdisjoint(QUANTITY_NAMES)


def without_evidence(country: Country) -> Country:
    return replace(country, supplied_prior={}, survey_use="")
