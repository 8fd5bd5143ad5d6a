"""The preview of a new year. Making it stores nothing."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from core.edits.apply import regional_part
from core.edits.fields import METHOD_3, Entries
from core.inputs import Country
from core.messages import Message, UserError
from core.review import Step
from data.importing.faults import faults_between
from data.importing.withdrawn import withdrawal_warnings
from data.store.database import now
from data.store.records import RoundInfo, Run, texts_checksum, texts_of
from data.store.shelf import read_shelf
from data.tables import RoundTables, to_csv
from data.workspace.board import Board
from data.workspace.rounds import LoadedRound
from data.workspace.state import reaching
from data.workspace.workspace import Progress, Workspace
from data.workspace.years.handover import Handover, handover
from data.workspace.years.tables import next_years_tables


@dataclass(frozen=True, eq=False)
class Arrival:
    """One country in the new round."""

    country: Country
    versions: Mapping[Step, Run]
    """Its first estimate, then one with what it carries, then one with its flag."""
    handover: Handover | None
    """None where last year's round has no run for it."""

    @property
    def taken(self) -> list[Message]:
        return self.handover.taken(Step.FLAG_CARRIED in self.versions) if self.handover else []

    @property
    def left(self) -> list[Message]:
        if self.handover is None:
            return []
        said = list(self.handover.left)
        if self.handover.flag and Step.FLAG_CARRIED not in self.versions:
            said.append(Message("The flag is not carried over: Method 2 no longer applies."))
        if self.handover.state.standing.dispute:
            said.append(Message("A dispute was left open. Its history will show that."))
        return said


@dataclass(frozen=True, eq=False)
class YearPlan:
    earlier: str
    """The round that it follows."""
    given: RoundTables
    loaded: LoadedRound
    arrivals: tuple[Arrival, ...]
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    as_of: int
    """The last event of the earlier round."""
    texts: Mapping[str, str] = field(repr=False)
    """The new round's tables as they will be stored. Writing them takes a while."""
    _computed: dict[str, Run] = field(default_factory=dict, repr=False)

    @property
    def name(self) -> str:
        return self.loaded.info.name

    @property
    def given_checksum(self) -> str:
        given, own = self.given, self.loaded.tables.tables
        texts = {
            name: self.texts[name] if name in own and frame.equals(own[name]) else to_csv(frame)
            for name, frame in given.tables.items()
        }
        return texts_checksum(given.year, given.practice, texts)

    @property
    def summary(self) -> list[Message]:
        handovers = [one.handover for one in self.arrivals if one.handover]
        return [
            Message(
                "Round {round}, for {year}, follows {earlier} with the same settings, and becomes "
                "the current round. Its {count} countries start as drafts.",
                round=self.name,
                year=self.loaded.info.year,
                earlier=self.earlier,
                count=len(self.arrivals),
            ),
            *self._priors(),
            Message(
                "Countries that keep corrections or evidence: {edits}. Flags: {flags}. Withheld: "
                "{withheld}.",
                edits=sum(Step.CARRIED_OVER in one.versions for one in self.arrivals),
                flags=sum(Step.FLAG_CARRIED in one.versions for one in self.arrivals),
                withheld=sum(bool(one.state.standing.withheld) for one in handovers),
            ),
            Message(
                "Countries that leave something behind: {count}.",
                count=sum(bool(one.left) for one in self.arrivals),
            ),
        ]

    @property
    def done(self) -> Message:
        return Message("Round {round} has started, and everyone now lands in it.", round=self.name)

    def _priors(self) -> Iterator[Message]:
        if self.loaded.info.settings.approach.uses_surveys:
            yield Message("The paper's approach starts from no earlier split.")
            return
        splits = (one.country.earlier_cases for one in self.arrivals)
        counts = Counter((split.year, split.approved_in) if split else (0, "") for split in splits)
        for (year, approved_in), count in sorted(counts.items(), reverse=True):
            if approved_in:
                source = Message("their approved run of {year}", year=year)
            elif year:
                source = Message("the published split of {year}", year=year)
            else:
                source = Message("the paper's approach, for want of a split")
            yield Message(
                "Countries that start from {source}: {count}.", source=source, count=count
            )


def plan_year(
    workspace: Workspace,
    earlier: str,
    given: RoundTables,
    progress: Progress | None = None,
    before: YearPlan | None = None,
) -> YearPlan:
    """With a plan from `before`, only what has changed since is computed again."""
    board, name = workspace.board(earlier), workspace.ledger.free_name(given.name)
    asked = given, earlier, board.last_event, name
    if before and (before.given, before.earlier, before.as_of, before.name) == asked:
        return before
    last = workspace.round(earlier, board.revision)
    approved = [state.approved.estimate for state in board.states.values() if state.approved]
    tables, notes = next_years_tables(replace(last.tables, name=earlier), given, approved)
    texts = texts_of(tables)
    checksum = texts_checksum(tables.year, tables.practice, texts)
    header = name, tables.year, tables.source, tables.practice, checksum
    new = LoadedRound(RoundInfo(*header, last.info.settings, "", now()), replace(tables, name=name))
    same = before and (before.earlier, before.loaded.info.checksum) == (earlier, new.info.checksum)
    computed = before._computed if before and same else {}
    warnings = (
        *_doubts(workspace, board, new),
        *withdrawal_warnings(last.tables, tables),
        *faults_between(last.inputs, new.inputs),
    )
    arrivals = tuple(_arrivals(workspace, board, new, computed, progress))
    return YearPlan(
        earlier, given, new, arrivals, tuple(notes), warnings, board.last_event, texts, computed
    )


def _doubts(workspace: Workspace, board: Board, new: LoadedRound) -> Iterator[Message]:
    shelf = read_shelf(workspace.database)
    for name in (name for name, last in shelf.started_from.items() if last == board.round):
        if workspace.revisions(name)[0].checksum == new.info.checksum:
            if name not in shelf.put_away:
                raise UserError(
                    Message(
                        "Round {round} was already started from these files. Nothing was changed.",
                        round=name,
                    )
                )
        elif name not in shelf.put_away:
            yield Message(
                "Round {round} already follows this one, and its work would stay there. To give "
                "it newer files, refresh it instead.",
                round=name,
            )
    if not board.closed:
        yield Message(
            "Round {round} is still open. What is done there later will not reach the new round.",
            round=board.round,
        )
    if not (new.tables.table("notifications")["year"] == new.info.year).any():
        yield Message(
            "There are no notifications for {year}. Import them before you publish estimates.",
            year=new.info.year,
        )


def _arrivals(
    workspace: Workspace,
    board: Board,
    new: LoadedRound,
    computed: dict[str, Run],
    progress: Progress | None,
) -> Iterator[Arrival]:
    countries = new.inputs.countries
    handovers = {
        iso3: handover(workspace, board, state, new)
        for iso3, state in board.states.items()
        if iso3 in countries
    }
    surveys = {
        c: part for c, one in handovers.items() if (part := regional_part(one.carried.edits))
    }

    def run(iso3: str, edits: Entries) -> Run:
        regional = reaching(iso3, new.inputs, surveys)
        if (key := json.dumps([iso3, edits, regional], sort_keys=True)) not in computed:
            try:
                computed[key] = new.compute(iso3, edits, regional)
            except UserError as error:
                text = Message(
                    "Nothing was changed: {country} cannot be estimated from these files.",
                    country=countries[iso3].name,
                )
                raise UserError(text, *error.messages) from error
        return computed[key]

    for done, (iso3, country) in enumerate(countries.items()):
        if progress:
            progress(done, len(countries))
        versions = {Step.COMPUTED: (latest := run(iso3, {}))}
        if own := handovers.get(iso3):
            edits, undecided = own.carried.edits, own.carried.undecided
            if edits:
                latest = versions[Step.CARRIED_OVER] = replace(
                    run(iso3, edits), undecided=undecided
                )
            if own.flag and latest.estimate.incidence.method == 2:
                flagged = run(iso3, {**edits, METHOD_3: own.flag.rule.value})
                versions[Step.FLAG_CARRIED] = replace(flagged, undecided=undecided)
        yield Arrival(country, versions, own)
