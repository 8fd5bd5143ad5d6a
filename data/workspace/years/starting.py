"""An administrator starts next year's round."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from core.review import Right, Step
from data.store.database import now
from data.store.records import Event
from data.store.shelf import Choice, add_choice
from data.tables import RoundTables
from data.workspace.access import Door
from data.workspace.workspace import PROGRAM, Progress
from data.workspace.years.plan import Arrival, YearPlan, plan_year


class Starting(Door):
    def plan_year(
        self,
        round_name: str,
        tables: RoundTables,
        progress: Progress | None = None,
        before: YearPlan | None = None,
    ) -> YearPlan:
        """The round that these inputs would make of this round's work. Nothing is stored."""
        self._require(Right.ADMINISTER)
        return plan_year(self._workspace, round_name, tables, progress, before)

    def start_year(self, plan: YearPlan, progress: Progress | None = None) -> YearPlan:
        """Apply it in one transaction, with any work done since. Gives what was applied."""
        workspace, ledger = self._workspace, self._workspace.ledger
        self._sign(Right.ADMINISTER)
        # First outside the transaction, so that nobody waits for it.
        plan = plan_year(workspace, plan.earlier, plan.given, progress, plan)
        given = plan.given_checksum
        with workspace.database.transaction():
            who, at = self._sign(Right.ADMINISTER), now()
            plan = plan_year(workspace, plan.earlier, plan.given, None, plan)
            info = replace(plan.loaded.info, added_by=who, added_at=at)
            ledger.add_round(info, plan.loaded.tables, plan.texts)
            runs = [run for one in plan.arrivals for run in one.versions.values()]
            ids = iter(ledger.add_runs(plan.name, runs))
            events = [e for one in plan.arrivals for e in _events(one, ids, who, at)]
            ledger.add_events(plan.name, events)
            add_choice(workspace.database, plan.name, Choice.STARTED, who, plan.earlier, given)
        return plan


def _events(arrival: Arrival, ids: Iterator[int], who: str, at: datetime) -> Iterator[Event]:
    """What an expert did stays theirs, so that a reviewer sees it before approving again."""
    iso3, last = arrival.country.iso3, arrival.handover
    yield Event(iso3, Step.COMPUTED, next(ids), PROGRAM, at)
    if last is None:
        return

    def event(step: Step, run: int | None, why: str, *origins: Event) -> Event:
        by_expert = any(origin.by_expert for origin in origins)
        return Event(iso3, step, run, who, at, why, last.state.round, by_expert=by_expert)

    if Step.CARRIED_OVER in arrival.versions:
        yield event(Step.CARRIED_OVER, next(ids), last.reason, *last.made_in)
    if last.flag and Step.FLAG_CARRIED in arrival.versions:
        yield event(Step.FLAG_CARRIED, next(ids), last.flag.event.why, last.flag.event)
    if withheld := last.state.standing.withheld:
        yield event(Step.WITHHELD, None, withheld.why)
