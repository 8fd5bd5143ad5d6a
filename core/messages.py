"""Text for people, carried as data so that it can be stored and translated later.

A template names its values, with an optional style:

    {year}           as it is: years, row numbers, names, and nested messages
    {cases:count}    rounded as WHO does: 12 300
    {cases:exact}    every digit, up to ten: 12 345
    {share:percent}  0.1234 is 12%
    {odds:ratio}     two decimals: 1.73
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import isfinite
from string import Formatter
from typing import Any, TypeAlias

import numpy as np

from core.rounding import round_as_who, significant

Value: TypeAlias = "str | float | Message | tuple[Value, ...]"
UNKNOWN = "–"


def N_(text: str) -> str:
    """Mark text for the translation catalogues without translating it yet."""
    return text


@dataclass(frozen=True, init=False)
class Message:
    """An English template, which is also its key in the catalogues, and its values."""

    template: str
    values: Mapping[str, Value] = field(hash=False)

    def __init__(self, template: str, /, **values: Value) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", values)

    def __str__(self) -> str:
        return ENGLISH.say(self)

    def to_json(self) -> dict[str, Any]:
        values = {name: _value_to_json(value) for name, value in self.values.items()}
        return {"template": self.template, "values": values}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> "Message":
        values = {name: _value_from_json(value) for name, value in stored["values"].items()}
        return Message(stored["template"], **values)


def _value_to_json(value: Value) -> Any:
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, tuple):
        return [_value_to_json(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _value_from_json(stored: Any) -> Any:
    if isinstance(stored, dict):
        return Message.from_json(stored)
    return tuple(map(_value_from_json, stored)) if isinstance(stored, list) else stored


@dataclass(frozen=True)
class Language(Formatter):
    """A catalogue, and the way that its readers write numbers."""

    code: str = "en"
    gettext: Callable[[str], str] = N_
    decimal_mark: str = "."
    percent_sign: str = "%"
    group_mark: str = "\N{NO-BREAK SPACE}"  # WHO's style in all four languages

    def say(self, message: Message) -> str:
        return self.format(self.gettext(message.template), **message.values)

    def text(self, template: str, /, **values: Value) -> str:
        return self.say(Message(template, **values))

    def count(self, value: float) -> str:
        return self._digits(round_as_who(value))

    def exact(self, value: float) -> str:
        return self._digits(significant(value, 10))

    def percent(self, share: float) -> str:
        if not isfinite(share):
            return UNKNOWN
        return self.count(100 * share) + self.percent_sign

    def ratio(self, value: float) -> str:
        return f"{value:.2f}".replace(".", self.decimal_mark) if isfinite(value) else UNKNOWN

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message):
            return self.say(value)
        if isinstance(value, tuple):
            return ", ".join(self.format_field(item, format_spec) for item in value)
        if format_spec in ("count", "exact", "percent", "ratio"):
            return str(getattr(self, format_spec)(value))
        return format(value, format_spec)

    def _digits(self, value: float) -> str:
        if not isfinite(value):
            return UNKNOWN
        whole, _, fraction = np.format_float_positional(abs(value), trim="-").partition(".")
        sign = "−" if value < 0 else ""
        grouped = f"{int(whole):,}".replace(",", self.group_mark)
        return sign + grouped + (self.decimal_mark + fraction if fraction else "")


ENGLISH = Language()


class UserError(Exception):
    """Something that the user can put right. Each message names a cause and what to do."""

    def __init__(self, *messages: Message) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(map(str, self.messages))
