"""A round's settings in words: each choice's name, and a sentence on what it does."""

from typing import Final, NamedTuple

from core.messages import Message
from core.settings import Approach, Fatality, IntervalRule


class Choice(NamedTuple):
    name: Message
    about: Message


APPROACHES: Final = {
    Approach.DODD_2021: Choice(
        Message("The paper's (Dodd 2021)"),
        Message("Each year is split on its own, from surveys and a child model (Dodd 2021)."),
    ),
    Approach.WHO_2025: Choice(
        Message("WHO's since 2025"),
        Message("All years are split together, from an earlier split, as WHO does since 2025."),
    ),
}
INTERVALS: Final = {
    IntervalRule.PROPORTIONAL: Choice(
        Message("Proportional (the paper)"),
        Message("Each cell takes its share of the total's variance, so small cells reach zero."),
    ),
    IntervalRule.RELATIVE: Choice(
        Message("Relative (WHO until 2024)"),
        Message("Every cell has the same relative width, worked out anew for broader groups."),
    ),
    IntervalRule.WHO_2025: Choice(
        Message("Added variances (WHO since 2025)"),
        Message("Every cell has the same relative width, and broader groups add the variances."),
    ),
    IntervalRule.SIMULATED: Choice(
        Message("Simulated"),
        Message("Bounds hold the uncertainty of the split too, and stay above zero."),
    ),
}
FATALITIES: Final = {
    Fatality.FLAT: Choice(
        Message("Flat (as published)"),
        Message("Without a death register, adults have nearly one case fatality at all ages."),
    ),
    Fatality.BY_AGE: Choice(
        Message("By age"),
        Message(
            "Without a death register, case fatality rises with age as in other "
            "countries' registers. Under WHO's approach, children's deaths also follow their own "
            "cases instead of last year's share, and a register is taken as it is."
        ),
    ),
}
