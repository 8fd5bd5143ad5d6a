"""What a piece of evidence asked for and what became of it. Runs store this."""

from dataclasses import dataclass, replace
from math import isnan

from core.messages import UNKNOWN, Message


@dataclass(frozen=True)
class Outcome:
    """Figures are in the evidence's own terms: one, or one for each adult age band."""

    quantity: str
    name: Message
    source: str | Message = ""
    """A person's own text, where it is not a message."""
    year: int | None = None
    asked: tuple[float, ...] = ()
    bounds: tuple[float, ...] = ()
    was: tuple[float, ...] = ()
    """In the estimate without any evidence. Empty where the piece could not be used."""
    becomes: tuple[float, ...] = ()
    held: Message | None = None
    """What kept the estimate from going all the way."""
    stopped: bool = False
    """Whether that is more than its weight: notifications, or that it could not be used."""
    ratio: bool = False
    """Whether the figures are ratios, not shares."""

    def unused(self, why: Message) -> "Outcome":
        return replace(self, held=Message("It is not used. {why}", why=why), stopped=True)

    def figure(self, value: float | tuple[float, ...]) -> Message:
        if isinstance(value, tuple):
            return Message("{text}", text=tuple(map(self.figure, value)))
        if isnan(value):
            return Message("{text}", text=UNKNOWN)
        if self.ratio:
            return Message("{value:ratio}", value=value)
        return Message("{value:percent}", value=value)

    @property
    def given(self) -> Message:
        """The figure that was asked for, with its interval."""
        if not self.bounds:
            return self.figure(self.asked)
        lo, hi = map(self.figure, self.bounds)
        return Message("{best} ({lo}–{hi})", best=self.figure(self.asked), lo=lo, hi=hi)

    @property
    def title(self) -> Message:
        """With its source and year."""
        if cited := tuple(filter(None, (self.source, self.year))):
            return Message("{name} ({source})", name=self.name, source=cited)
        return self.name

    @property
    def in_words(self) -> Message:
        if not self.was:
            return Message("Evidence: {title}. {held}", title=self.title, held=self.held or "")
        return Message(
            "Evidence: {title} is {asked}. The estimate goes from {was} to {becomes}. {held}",
            title=self.title,
            asked=self.given,
            was=self.figure(self.was),
            becomes=self.figure(self.becomes),
            held=self.held or "",
        )
