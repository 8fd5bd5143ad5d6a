"""Evidence for a whole round, from a priors file or a program."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Final, TypeAlias

from core.evidence.quantities import OWN_SURVEY, QUANTITY_NAMES, SURVEYS_ELSEWHERE, impossible
from core.inputs import Moments, Round
from core.messages import Message, UserError
from core.priors.supplied import ADULT_CELLS, with_supplied_priors
from core.settings import Approach

Priors: TypeAlias = Mapping[str, Mapping[str, Moments]]
"""By country and quantity."""

SURVEYS: Final = (OWN_SURVEY, SURVEYS_ELSEWHERE)
"""Not figures but choices, which a mean of 1 makes."""
QUANTITIES: Final = (*QUANTITY_NAMES, *SURVEYS, *ADULT_CELLS)


def with_evidence(round_: Round, priors: Priors) -> Round:
    if problems := [problem for pair in priors.items() for problem in _problems(*pair)]:
        raise UserError(*problems)
    figures = {
        iso3: {quantity: given for quantity, given in own.items() if quantity not in SURVEYS}
        for iso3, own in priors.items()
    }
    round_ = with_supplied_priors(round_, figures)
    chosen = {
        iso3: replace(round_.countries[iso3], survey_use=use, survey_source=own[use].source)
        for iso3, own in priors.items()
        for use in SURVEYS
        if use in own and iso3 in round_.countries
    }
    return replace(round_, countries={**round_.countries, **chosen})


def unused(priors: Priors, approach: Approach, methods: Mapping[str, int]) -> Iterator[Message]:
    """What this approach leaves aside. `methods` are those of the countries that it split."""
    given = {quantity for iso3 in methods for quantity in priors.get(iso3, ())}
    if approach is Approach.WHO_2025:
        if given.intersection(ADULT_CELLS):
            yield Message(
                "The quantities {first} to {last} are not used: WHO's approach of 2025 has no "
                "prior for adult cells. Use sex_ratio, or a survey.",
                first=ADULT_CELLS[0],
                last=ADULT_CELLS[-1],
            )
        return
    if OWN_SURVEY in given:
        yield Message("The quantity survey changes nothing: the paper's approach always uses it.")
    if codes := tuple(sorted(iso3 for iso3 in priors if methods.get(iso3, 2) != 2)):
        yield Message(
            "The priors for {codes} are not used where the split follows notifications: under "
            "the paper's approach, that is Methods 1 and 3.",
            codes=codes,
        )


def _problems(iso3: str, own: Mapping[str, Moments]) -> Iterator[Message]:
    for quantity, given in own.items():
        problem = None
        if quantity not in QUANTITIES:
            problem = Message("Choose one of: {choices}.", choices=QUANTITIES)
        elif quantity in SURVEYS:
            if given.mean != 1 or own.keys() >= set(SURVEYS):
                problem = Message("Give one of survey and surveys_elsewhere, with a mean of 1.")
        elif given.sd < 0 or not given.mean >= 0:
            problem = Message("Give a mean and an sd of zero or more.")
        elif quantity in QUANTITY_NAMES and (found := impossible(quantity, given)):
            problem = found[1]
        if problem:
            yield Message("{group}: {part}", group=(iso3, quantity), part=problem)
