"""Who is missed, in the sentences and the table that the pages and the brief share."""

from dataclasses import dataclass
from math import isnan
from typing import Final, NamedTuple

from core.checks.cell_names import LEAST_PEOPLE
from core.inputs import REGION_NAMES, WORLD, Interval
from core.messages import UNKNOWN, Language, Message, Value
from core.missed.coverage import (
    CHILDREN,
    EVERYONE,
    HEADLINE,
    MEN,
    PARTS,
    UNDER_FIVES,
    WOMEN,
    Coverage,
    Even,
    Group,
)
from core.missed.peers import Peers
from core.missed.sums import Sum

TITLE: Final = Message("Who is missed")
GROUP_NAMES: Final = {
    EVERYONE: Message("All"),
    MEN: Message("Men"),
    WOMEN: Message("Women"),
    CHILDREN: Message("Children"),
    UNDER_FIVES: Message("Under 5"),
}
CAUTION: Final = Message(
    "These figures are very uncertain. They show where to look, and are not for setting targets."
)
MEANING: Final = Message(
    "Missed is estimated minus notified: undiagnosed or unreported. Coverage is notified ÷ "
    "estimated. Children are under 15. Last year's figures are estimated afresh, so they can "
    "differ from those published."
)
EVEN: Final = {
    Even.EVERYWHERE: Message(
        "The split follows notifications, so coverage is equal in all groups by construction, and "
        "cannot show who is missed."
    ),
    Even.ADULTS: Message(
        "Adults follow notifications, so men's and women's coverage is equal by construction."
    ),
}
_AMONG: Final = {
    MEN: Message("among men"),
    WOMEN: Message("among women"),
    CHILDREN: Message("among children"),
    UNDER_FIVES: Message("among children under 5"),
}
_WORTH_SAYING: Final = 0.01


class Line(NamedTuple):
    """A row of the table."""

    name: str
    missed: tuple[str, str]
    """A figure, and its interval."""
    coverage: tuple[str, str]
    share: Interval
    """The coverage, for drawing."""
    compared: list[str]


@dataclass(frozen=True, eq=False)
class Findings:
    now: Coverage
    last_year: Coverage | None = None
    peers: Peers | None = None
    world: Coverage | None = None

    @property
    def sentences(self) -> list[Message]:
        return [*self._in_all(), *self.by_group(), *self._make_up()]

    @property
    def remarks(self) -> list[Message]:
        """What a reader of the table must know."""
        now, said = self.now, []
        if not now.too_few_placed and now.unplaced > _WORTH_SAYING * now.gap(EVERYONE).notified:
            text = Message(
                "{count:count} notified cases have no age or sex, and count as missed here.",
                count=now.unplaced,
            )
            said.append(text)
        if any(now.gap(group).missed.best <= -LEAST_PEOPLE for group in self.groups):
            said.append(Message("A negative gap means that more were notified than estimated."))
        return said

    @property
    def groups(self) -> list[Group]:
        """Those whose gaps are known, and are findings."""
        shown = (EVERYONE,) if self.now.even is Even.EVERYWHERE else HEADLINE
        return list(filter(self.now.tells, shown))

    def header(self, language: Language) -> list[str]:
        names = [Message("Group"), Message("Missed"), Message("Coverage")]
        return [language.format_field(name, "") for name in (*names, *self._others())]

    def lines(self, language: Language) -> list[Line]:
        lines = []
        for group in self.groups:
            gap = self.now.gap(group)
            missed, share = gap.missed, gap.coverage
            people = [language.count(_people(n)) for n in (missed.best, missed.lo, missed.hi)]
            dash = " … " if _people(missed.lo) < 0 else "–"  # a dash would read as a minus
            bounds = f"({language.count(100 * share.lo)}–{language.percent(share.hi)})"
            lines.append(
                Line(
                    language.say(GROUP_NAMES[group]),
                    (people[0], "" if isnan(missed.lo) else f"({dash.join(people[1:])})"),
                    (language.percent(share.best), "" if isnan(share.lo) else bounds),
                    share,
                    [language.percent(_share(other, group)) for other in self._others().values()],
                )
            )
        return lines

    def _others(self) -> dict[Value, Peers | Coverage]:
        others: dict[Value, Peers | Coverage] = {}
        if self.peers:
            others[Message("Region")] = self.peers
        if self.world:
            others[REGION_NAMES[WORLD]] = self.world
        if self.last_year:
            others[self.last_year.year] = self.last_year
        return others

    def _in_all(self) -> list[Message]:
        year, (cases, notified, missed, _) = self.now.year, self.now.gap(EVERYONE)
        if not cases.known:
            return [Message("No total incidence is given for {year}.", year=year)]
        if isnan(notified):
            text = Message(
                "No notifications are known for {year}, so it is not known who is missed.",
                year=year,
            )
        elif missed.best < LEAST_PEOPLE / 2:
            text = Message(
                "In {year}, notified cases ({notified:exact}) reach the estimate ({cases:count}), "
                "so none count as missed.",
                year=year,
                notified=round(notified),
                cases=cases.best,
            )
        else:
            text = Message(
                "In {year}, about {missed:count} of {cases:count} cases were not notified.",
                year=year,
                missed=_people(missed.best),
                cases=cases.best,
            )
        return [text]

    def by_group(self) -> list[Message]:
        """The largest gap, or why none can be told."""
        now = self.now
        if not now.tells(EVERYONE) or now.best(EVERYONE) == 0:
            return []
        if now.even is not Even.NOWHERE:
            return [EVEN[now.even]]
        if now.too_few_placed:
            text = Message(
                "{share:percent} of notified cases have no age or sex, so it is not known who is "
                "missed.",
                share=now.unplaced / now.gap(EVERYONE).notified,
            )
            return [text]
        if not now.tells(*PARTS):
            return [Message("Counts by age and sex are lacking, so it is not known who is missed.")]
        gaps = {group: now.gap(group) for group in self.groups[1:] if now.best(group) > 0}
        most = max(PARTS, key=lambda group: now.gap(group).missed.best)
        if now.gap(most).missed.best < LEAST_PEOPLE:
            return []
        lowest = min(gaps, key=lambda group: gaps[group].coverage.best)
        text = Message(
            "The largest gap is {most} ({missed:count}), and coverage is lowest {lowest} "
            "({share:percent}).",
            most=_AMONG[most],
            missed=_people(gaps[most].missed.best),
            lowest=_AMONG[lowest],
            share=gaps[lowest].coverage.best,
        )
        over = tuple(_AMONG[group] for group in PARTS if now.gap(group).missed.best < 0)
        if not over or now.gap(most).missed.best < now.gap(EVERYONE).missed.best + LEAST_PEOPLE:
            return [text]
        why = Message(
            "That gap exceeds the total, as more were notified than estimated {groups}.",
            groups=over,
        )
        return [text, why]

    def _make_up(self) -> list[Message]:
        if isnan(self.now.children_share):
            return []
        # The year comes first, or it would read as the region's.
        others = sorted(self._others().items(), key=lambda side: side[1] is not self.last_year)
        sides = {"": self.now} | dict(others)
        children = {name: _percent(one.children_share) for name, one in sides.items()}
        men = {name: _ratio(one.men_per_woman) for name, one in sides.items()}
        text = Message(
            "Children's share of cases is {children}; men per woman, {men}.",
            children=_compared(children),
            men=_compared(men),
        )
        return [text]


def about_peers(peers: Peers | None, region: str) -> list[Message]:
    """What the comparison is made of."""
    if peers is None:
        return [Message("Too few of the region's countries can be added up to compare with it.")]
    text = Message(
        "{region}: the sum of {count} of its {size} countries, without those that are withheld "
        "or lack counts by age and sex.",
        region=REGION_NAMES[region],
        count=peers.countries,
        size=peers.size,
    )
    drafts = Message("Drafts in it: {count}.", count=peers.drafts)
    large = Message(
        "Large countries left out, because the sum would reveal their figures: {count}.",
        count=peers.too_large,
    )
    lack = Message("It lacks {share:percent} of last year's cases.", share=peers.lacking)
    further = (lack, peers.lacking), (large, peers.too_large), (drafts, peers.drafts)
    return [text, *(said for said, applies in further if applies)]


def about_sum(found: Sum, size: int) -> list[Message]:
    """What a region's or the world's gaps are made of. It has `size` countries."""
    year = max(found.years)
    members = [own[year] for own in found.members.values()]
    whole = found.years[year].best(EVERYONE) or 1.0
    said = [
        Message(
            "This adds up the {count} of {size} countries with counts by age and sex for {years}.",
            count=len(members),
            size=size,
            years=tuple(found.years),
        )
    ]
    if even := [one for one in members if one.even is not Even.NOWHERE]:
        text = Message(
            "Those that follow notifications, which evens out the gaps, have {share:percent} of "
            "its cases.",
            share=sum(one.best(EVERYONE) for one in even) / whole,
        )
        said.append(text)
    if silent := sum(not one.tells(UNDER_FIVES) for one in members):
        said.append(Message("Countries that do not report under-5s: {count}.", count=silent))
    return said


def _share(other: Peers | Coverage, group: Group) -> float:
    return other.coverage[group] if isinstance(other, Peers) else other.gap(group).coverage.best


def _people(count: float) -> float:
    """Whole people, and a zero without a sign."""
    return round(count, 0) + 0.0


def _percent(share: float) -> Value:
    return UNKNOWN if isnan(share) else Message("{value:percent}", value=share)


def _ratio(ratio: float) -> Value:
    return UNKNOWN if isnan(ratio) else Message("{value:ratio}", value=ratio)


def _compared(figures: dict[Value, Value]) -> Value:
    (_, own), *others = figures.items()
    known = tuple(
        Message("{group}: {part}", group=name, part=figure)
        for name, figure in others
        if figure != UNKNOWN
    )
    return Message("{name} ({source})", name=own, source=known) if known else own
