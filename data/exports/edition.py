"""What one export holds, whatever its format: countries, totals, and what must be said of them."""

from dataclasses import dataclass, replace
from itertools import product
from math import isnan
from typing import Final

from core.cells import Floats
from core.estimate import Measure
from core.inputs import REGIONS, WORLD, Country
from core.lacking import Lack, lacks
from core.messages import Language, Message, UserError
from core.settings import IntervalRule
from core.uncertainty import Row, Split, add_rows, figures_of
from data.practice import PRACTICE_NOTICE
from data.readers.text import squashed
from data.store.records import RoundInfo
from data.workspace.desk import Desk
from data.workspace.publishing import Release, Released

DRAFT_NOTICE: Final = Message("Includes drafts, which are not approved. Do not publish or cite.")


@dataclass(frozen=True, eq=False)
class Total:
    """A region or the world, for one measure."""

    group: str
    members: tuple[Released, ...]
    size: int
    """How many countries the group has in the round."""
    rows: list[Row]
    unbounded: int
    """How many members have no bounds, and so add nothing to the interval."""
    lack: Lack | None = None
    """Where it is over 1% of last year's cases."""
    language: str = "en"

    @property
    def lacking(self) -> int:
        return self.size - len(self.members)

    @property
    def drafts(self) -> int:
        return sum(one.approval is None for one in self.members)

    @property
    def coverage(self) -> list[Message]:
        """What it lacks, even if nothing, and then any other reason for caution."""
        said = [
            Message(
                "Countries lacking from this total: {lacking} of {size}.",
                lacking=self.lacking,
                size=self.size,
            )
        ]
        if self.lack:
            said.append(self.lack.message(self.language))
        if self.drafts:
            said.append(Message("Drafts in it: {count}.", count=self.drafts))
        if self.unbounded:
            said.append(Message("Countries in it without bounds: {count}.", count=self.unbounded))
        return said


@dataclass(frozen=True, eq=False)
class Edition:
    release: Release
    drafts: bool
    language: Language
    fine_ages: bool
    intervals: IntervalRule | None
    all_years: bool = False
    for_publication: bool = False
    """Whether the release has lost what only the consultation may see."""
    everyone: tuple[Country, ...] = ()
    """All the round's countries, to size what a total lacks."""

    @property
    def years(self) -> list[int]:
        """Those that the tables of figures hold."""
        series = (one.run.estimate.series for one in self.release.countries if self.all_years)
        return sorted({self.round.year}.union(*series))

    @property
    def whole_series(self) -> bool:
        return self.round.settings.approach.whole_series

    @property
    def round(self) -> RoundInfo:
        return self.release.round

    @property
    def countries(self) -> list[Released]:
        """In the reader's alphabetical order."""
        return sorted(self.release.countries, key=lambda one: squashed(self.name(one)))

    @property
    def notices(self) -> tuple[Message, ...]:
        drafts = any(one.approval is None for one in self._counted)
        return (*[PRACTICE_NOTICE] * self.round.practice, *[DRAFT_NOTICE] * drafts)

    @property
    def omissions(self) -> tuple[Message, ...]:
        """What it leaves out: countries, and newer inputs."""
        size = len(self.release.regions)
        lacking = size - len(self._counted)
        text = Message(
            "Countries left out because they are not approved: {lacking} of {size}.",
            lacking=lacking,
            size=size,
        )
        said = [text] * (lacking > 0)
        if withheld := tuple(sorted(map(self.name, self.release.withheld), key=squashed)):
            said.append(
                Message(
                    "Withheld from publication, but counted in regional and world totals: "
                    "{countries}.",
                    countries=withheld,
                )
            )
        if held := tuple(self.name(one) for one in self.countries if one.withheld):
            said.append(
                Message(
                    "Do not publish this file. It holds withheld countries: {countries}.",
                    countries=held,
                )
            )
        if older := tuple(one.run.iso3 for one in self._counted if one.on_older_inputs):
            said.append(
                Message(
                    "Approved on older inputs than the round now has: {countries}.", countries=older
                )
            )
        return tuple(said)

    @property
    def _counted(self) -> tuple[Released, ...]:
        """In the order of their codes, so that withholding changes no digit of a total."""
        everyone = (*self.release.countries, *self.release.withheld)
        return tuple(sorted(everyone, key=lambda one: one.run.iso3))

    def name(self, one: Released) -> str:
        return one.country.name_in(self.language.code)

    def rule(self, one: Released) -> IntervalRule:
        return self.intervals or one.run.settings.intervals

    def split(self, one: Released, measure: Measure, year: int | None = None) -> Split | None:
        return one.run.estimate.series.get(year or self.round.year, {}).get(measure)

    def rows(self, one: Released, measure: Measure, year: int | None = None) -> list[Row]:
        """Empty where the measure has no national total."""
        split = self.split(one, measure, year)
        return split.rows(self.rule(one), self.fine_ages) if split else []

    def figures(self, one: Released) -> dict[tuple[int, Measure], Floats]:
        """Those of `rows`, for each year and measure that the country has."""
        keys = product(self.years, Measure)
        splits = {key: split for key in keys if (split := self.split(one, key[1], key[0]))}
        found = figures_of(list(splits.values()), self.rule(one), self.fine_ages)
        return dict(zip(splits, found, strict=True))

    def notes(self, one: Released) -> tuple[Message, ...]:
        estimate = one.run.estimate
        return (*estimate.notes, *(estimate.fine_age_notes if self.fine_ages else ()))

    def totals(self, measure: Measure) -> list[Total]:
        """The world, then its regions. Empty for an expert, or for a choice of countries."""
        regions = self.release.regions
        rows = {one: self.rows(one, measure) for one in self._counted if regions}
        found = lacks(self.everyone, {o.run.iso3 for o in rows if rows[o]}, self.round.year)
        totals = []
        for group in (WORLD, *REGIONS):
            if codes := {iso3 for iso3, region in regions.items() if group in (WORLD, region)}:
                members = {one: own for one, own in rows.items() if own and one.run.iso3 in codes}
                unbounded = sum(isnan(own[0].sd) for own in members.values())
                sums = add_rows(members.values(), self.intervals or self.round.settings.intervals)
                lack = found.get(group), self.language.code
                totals.append(Total(group, tuple(members), len(codes), sums, unbounded, *lack))
        return totals


def edition_of(
    desk: Desk,
    round_name: str,
    drafts: bool,
    only: tuple[str, ...],
    language: Language,
    fine_ages: bool,
    intervals: IntervalRule | None,
    all_years: bool = False,
    *,
    public: bool = True,
) -> Edition:
    """Only what is not `public` holds withheld countries."""
    release = desk.release(round_name, drafts, only, intervals)
    if not public:
        release = replace(release, countries=(*release.countries, *release.withheld), withheld=())
    if release.withheld and (only or not release.countries):
        raise UserError(
            Message(
                "Withheld from publication: {countries}. A reviewer can end that on the country's "
                "page.",
                countries=tuple(one.run.iso3 for one in release.withheld),
            )
        )
    if all_years and not release.round.settings.approach.whole_series:
        raise UserError(
            Message(
                "In round {round} an approval covers {year} alone, so other years cannot be "
                "exported. `tbsplit run --year all` computes them.",
                round=round_name,
                year=release.round.year,
            )
        )
    if unapproved := tuple(sorted(set(only) - {one.run.iso3 for one in release.countries})):
        raise UserError(
            Message(
                "Not approved yet: {countries}. Wait for approval, or include drafts (--drafts).",
                countries=unapproved,
            )
        )
    if not release.countries:
        raise UserError(
            Message(
                "There is no approved estimate to export from round {round}. Approve a country "
                "first, or include drafts (--drafts).",
                round=round_name,
            )
        )
    fine_ages = fine_ages or release.round.settings.approach.whole_series
    states = desk.all_countries(round_name) if release.regions else ()
    everyone = tuple(
        replace(s.imported, region=release.regions.get(s.iso3, s.imported.region)) for s in states
    )
    return Edition(release, drafts, language, fine_ages, intervals, all_years, everyone=everyone)
