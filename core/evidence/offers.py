"""A second opinion in the form of evidence, ready for a person to adopt."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.cells import Floats
from core.evidence.outcomes import Outcome
from core.evidence.pieces import Pieces
from core.inputs import Country
from core.messages import Message, UserError
from core.regions import Regions


@dataclass(frozen=True)
class Offer:
    changes: Mapping[str, float | str | None]
    """The edits that adopt it."""
    says: tuple[Outcome, ...]
    """What it asks for. `was` is what the current estimate has."""
    notes: tuple[Message, ...] = ()
    """What the model borrowed or filled in."""


def said_by(regions: Regions, adopted: Country, current: Floats) -> tuple[Outcome, ...]:
    """Of a country whose only evidence is the opinion. Raises `UserError` if it is of no use."""
    pieces = Pieces(regions, adopted)
    pieces.read_for_children()
    pieces.read_for_adults(1.0)
    if pieces.unusable:
        raise UserError(*(one.held for one in pieces.unusable if one.held))
    return tuple(piece.between(current, current) for piece in pieces.usable)
