"""Evidence carries over from year to year, and so grows old."""

from collections.abc import Iterator
from typing import Final

from core.checks.kinds import Concern, Kind
from core.incidence import Incidence
from core.messages import Message

_OLDEST: Final = 5


def of_old_evidence(year: int, incidence: Incidence) -> Iterator[Concern]:
    old = (one for one in incidence.evidence if one.year and year - one.year > _OLDEST)
    if titles := tuple(dict.fromkeys(one.title for one in old)):
        text = Message("This evidence is over five years old: {titles}.", titles=titles)
        yield Concern(Kind.OLD_EVIDENCE, text)
