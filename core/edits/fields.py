"""The fields that a person can change. Their keys are stored, so they never change."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Final, TypeAlias

from core.cells import ADULT_AGES, AGES, BOTH_SEXES, FINE_AGES, SEXES, age_label
from core.checks.cell_names import cell_name
from core.choices import FATALITIES
from core.estimate import MEASURE_NAMES, Measure
from core.evidence.quantities import QUANTITY_NAMES, SURVEY_NAMES
from core.inputs import INCIDENCE_SOURCES
from core.messages import Message, Value
from core.mortality.deaths import ROUTE_NAMES
from core.notifications import AGE_UNKNOWN
from core.priors import supplied
from core.routing import SOURCE_NAMES
from core.settings import Fatality, Method3Rule
from core.who2025.restart import RESTART_NAMES

Entry: TypeAlias = float | str | None
"""None is a blank."""
Entries: TypeAlias = Mapping[str, Entry]

NOTIFIED_TOTAL: Final = "notified.total"
NOTIFIED_SUMS: Final = ("0-14", "15plus", AGE_UNKNOWN)
NOTIFIED_HALVES: Final = tuple(half for halves in FINE_AGES.values() for half in halves)
SOURCE: Final = "incidence_source"
INCIDENCE_WITH_HIV: Final = "incidence_hiv_pos"
SURVEY_YEAR: Final = "survey.year"
SURVEY_SOURCE: Final = "survey.source"
SURVEY_USE: Final = "survey.use"
SURVEY_ROWS: Final = (*((BOTH_SEXES, age) for age in ADULT_AGES), *((s, "15plus") for s in SEXES))
METHOD_3: Final = "method3"
MORTALITY_ROUTE: Final = "mortality_route"
FATALITY: Final = "fatality"
RESTART: Final = "restart"
FOR_REVIEWERS: Final = (FATALITY, RESTART)

BOUND_NAMES: Final = {
    "best": Message("Estimate"),
    "lo": Message("Lower bound"),
    "hi": Message("Upper bound"),
}
MOMENT_NAMES: Final = {"mean": Message("Mean"), "sd": Message("Standard deviation")}
PRIOR_NAMES: Final = {
    quantity: QUANTITY_NAMES[quantity]
    for quantity in (supplied.CHILD_SHARE, supplied.UNDER_FIVE_SHARE, supplied.SEX_RATIO)
}
EVIDENCE_PARTS: Final = {
    "mean": BOUND_NAMES["best"],
    "lo": BOUND_NAMES["lo"],
    "hi": BOUND_NAMES["hi"],
    "sd": MOMENT_NAMES["sd"],
    "year": Message("Year"),
    "source": Message("Source"),
}
"""Of `prior.QUANTITY.PART`. A piece has bounds or an sd, never both."""
LONGEST_SOURCE: Final = 200
VITAL_NAMES: Final = {
    "tb_deaths": Message("Registered TB deaths"),
    "ill_defined_deaths": Message("Ill-defined deaths"),
    "all_deaths": Message("All registered deaths"),
}
RULE_NAMES: Final = {
    Method3Rule.NOTIFICATIONS: Message("All ages follow notifications"),
    Method3Rule.ADULTS: Message("Adults follow notifications; children keep their prior"),
}


@dataclass(frozen=True)
class Field:
    label: Message
    whole: bool = False
    choices: Mapping[str, Message] | None = None
    text: bool = False
    """A person's own words."""
    year: bool = False
    share: bool = False
    """Held as a fraction, and shown as a percentage."""

    def describe(self, entry: Entry) -> Message:
        if entry is None:
            return Message("blank")
        if self.choices is not None:
            return self.choices[str(entry)]
        if self.text or self.year:
            return Message("{text}", text=entry if self.text else int(entry))
        if self.share:
            return Message("{number:exact}%", number=100 * float(entry))
        return Message("{number:exact}", number=entry)


def key(*parts: str) -> str:
    """Such as `notified.f.15-24`, `total.inc.lo` or `vital.tb_deaths.m.65plus`."""
    return ".".join(parts)


def row_name(sex: str, age: str) -> Value:
    if age == AGE_UNKNOWN:
        return Message("males, age unknown") if sex == "m" else Message("females, age unknown")
    return age_label(age) if sex == BOTH_SEXES else cell_name(age, sex)


def _label(group: Message, part: Value) -> Message:
    return Message("{group}: {part}", group=group, part=part)


def _fields() -> dict[str, Field]:
    fields = {NOTIFIED_TOTAL: Field(Message("Total notified"), whole=True)}
    for sex in SEXES:
        for age in (*AGES, *NOTIFIED_SUMS):
            label = _label(Message("Notified"), row_name(sex, age))
            fields[key("notified", sex, age)] = Field(label, whole=True)
        for age in AGES:
            cell = cell_name(age, sex)
            fields[key("population", sex, age)] = Field(_label(Message("Population"), cell))
            for column, name in VITAL_NAMES.items():
                fields[key("vital", column, sex, age)] = Field(_label(name, cell))
    for bound, bound_name in BOUND_NAMES.items():
        for measure in Measure:
            fields[key("total", measure, bound)] = Field(_label(MEASURE_NAMES[measure], bound_name))
        for sex, age in SURVEY_ROWS:
            label = _label(Message("Survey"), (row_name(sex, age), bound_name))
            fields[key("survey", sex, age, bound)] = Field(label)
    for quantity, name in QUANTITY_NAMES.items():
        for part, part_name in EVIDENCE_PARTS.items():
            year, text = part == "year", part == "source"
            share = quantity != supplied.SEX_RATIO and not (year or text)
            label = _label(Message("Evidence"), (name, part_name))
            fields[key("prior", quantity, part)] = Field(label, year, None, text, year, share)
    sources = {source: SOURCE_NAMES[source] for source in INCIDENCE_SOURCES}
    routes = {route.value: name for route, name in ROUTE_NAMES.items()}
    rules = {rule.value: name for rule, name in RULE_NAMES.items()}
    restarts = {restart.value: name for restart, name in RESTART_NAMES.items()}
    by_age = Fatality.BY_AGE
    return fields | {
        SOURCE: Field(Message("Incidence is estimated from"), choices=sources),
        INCIDENCE_WITH_HIV: Field(Message("Incidence with HIV")),
        SURVEY_YEAR: Field(Message("Year of the survey"), whole=True, year=True),
        SURVEY_SOURCE: Field(Message("Source of the survey"), text=True),
        SURVEY_USE: Field(Message("Survey that counts as evidence"), choices=SURVEY_NAMES),
        METHOD_3: Field(Message("Method 3 flag"), choices=rules),
        MORTALITY_ROUTE: Field(Message("Route for deaths"), choices=routes),
        FATALITY: Field(Message("Case fatality"), choices={by_age.value: FATALITIES[by_age].name}),
        RESTART: Field(Message("The model starts from"), choices=restarts),
    }


FIELDS: Final = _fields()
"""Those of the round's year, under any approach."""
HALVES: Final = {
    key("notified", sex, age): Field(_label(Message("Notified"), cell_name(age, sex)), whole=True)
    for sex in SEXES
    for age in NOTIFIED_HALVES
}
"""The 5-year bands, for an approach that takes the whole series."""
YEARLY: Final = {
    name: field
    for name, field in (FIELDS | HALVES).items()
    if name.startswith(("notified.", "total.")) or name in (SOURCE, INCIDENCE_WITH_HIV)
}
"""Those that such an approach has for earlier years too."""
_OF_ONE_YEAR: Final = FIELDS | HALVES
_ORDER: Final = {name: place for place, name in enumerate(_OF_ONE_YEAR)}
_DATED: Final = re.compile(r"([0-9]{4})\.(.+)")


def dated(year: int | None, name: str) -> str:
    """An earlier year's key, such as `2022.notified.f.15-19`. None is the round's year."""
    return name if year is None else key(str(year), name)


def undated(name: str) -> tuple[int | None, str]:
    found = _DATED.fullmatch(name) if name[:1].isdigit() else None
    return (int(found[1]), found[2]) if found else (None, name)


def by_year(entries: Entries) -> dict[int | None, dict[str, Entry]]:
    """The entries of each year that has any, under keys without a year."""
    years: dict[int | None, dict[str, Entry]] = {}
    for name, entry in entries.items():
        year, plain = undated(name)
        years.setdefault(year, {})[plain] = entry
    return years


def is_field(name: str) -> bool:
    year, plain = undated(name)
    return plain in (_OF_ONE_YEAR if year is None else YEARLY)


def is_evidence(name: str) -> bool:
    return name.startswith(("prior.", "survey."))


def is_survey_figure(name: str) -> bool:
    return name.startswith("survey.") and name not in (SURVEY_SOURCE, SURVEY_USE)


def field_of(name: str) -> Field:
    year, plain = undated(name)
    if year is None:
        return _OF_ONE_YEAR[name]
    label = Message("{field}, in {year}", field=YEARLY[plain].label, year=year)
    return replace(YEARLY[plain], label=label)


@dataclass(frozen=True)
class Change:
    key: str
    before: Entry
    after: Entry

    @property
    def in_words(self) -> Message:
        field = field_of(self.key)
        if self.before is None and is_evidence(self.key):
            return _label(field.label, field.describe(self.after))
        return Message(
            "{field}: from {before} to {after}",
            field=field.label,
            before=field.describe(self.before),
            after=field.describe(self.after),
        )


def changes_between(before: Entries, after: Entries) -> list[Change]:
    """In the fields that both have: the round's year first, then earlier years from the latest."""

    def place(name: str) -> tuple[bool, int, int]:
        year, plain = undated(name)
        return year is not None, -(year or 0), _ORDER[plain]

    changed = (name for name, entry in before.items() if after.get(name, entry) != entry)
    return [Change(name, before[name], after[name]) for name in sorted(changed, key=place)]
