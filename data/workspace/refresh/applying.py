"""An administrator's refresh of a round."""

from collections.abc import Iterator

from core.messages import Message
from core.review import Right, Step
from data.store.database import now
from data.store.records import Event
from data.tables import RoundTables
from data.workspace.access import Door, checked_text
from data.workspace.deciding import Conflict
from data.workspace.refresh.plan import RefreshPlan, plan_refresh
from data.workspace.workspace import Progress


class Refreshing(Door):
    def plan_refresh(
        self, round_name: str, tables: RoundTables, progress: Progress | None = None
    ) -> RefreshPlan:
        """What these newer inputs would do to the round. Nothing is stored."""
        self._require(Right.ADMINISTER)
        return plan_refresh(self._workspace, round_name, tables, progress)

    def plan_again(self, plan: RefreshPlan) -> RefreshPlan:
        """The preview, with any work done since it was made."""
        self._require(Right.ADMINISTER)
        self._require_latest(plan)
        return plan.as_of_now(self._workspace)

    def refresh(
        self, plan: RefreshPlan, note: str = "", progress: Progress | None = None
    ) -> RefreshPlan:
        """Apply it in one transaction, with any work done since. Gives what was applied."""
        workspace = self._workspace
        self._sign(Right.ADMINISTER)
        note = checked_text(note, Message("Reason"), needed=False)
        self._require_possible(plan)
        if not plan:
            return plan
        plan = plan.as_of_now(workspace, progress)  # first outside, so that nobody waits for it
        with workspace.database.paused():
            self._require_possible(plan)
            if workspace.backups:
                workspace.backups.write("before-refresh")
            with workspace.database.transaction():
                who, ledger = self._sign(Right.ADMINISTER), workspace.ledger
                plan, at = plan.as_of_now(workspace), now()
                ledger.add_revision(plan.round, plan.revision, plan.loaded.tables.notes, plan.texts)
                ids = ledger.add_runs(plan.round, [move.run for move in plan.versions])
                steps = self._steps(plan, ids)
                ledger.add_events(plan.round, [Event(*step, who, at, note) for step in steps])
            workspace.refreshed(plan.loaded, plan.revision)
        return plan

    def _steps(self, plan: RefreshPlan, ids: list[int]) -> Iterator[tuple[str, Step, int | None]]:
        yield "", Step.ROUND_REFRESHED, None
        for move, run_id in zip(plan.versions, ids, strict=True):
            yield move.run.iso3, Step.REFRESHED if move.state else Step.COMPUTED, run_id
        renewed = {move.run.iso3 for move in plan.versions}
        outdated = {move.run.iso3 for move in plan.outdated}
        # Without a new version no prior has moved, and earlier marks hold.
        for iso3, state in self._workspace.states(plan.round).items() if renewed else ():
            if iso3 not in renewed and (iso3 in outdated) != state.standing.outdated:
                step = Step.OUTDATED if iso3 in outdated else Step.NO_LONGER_OUTDATED
                yield iso3, step, state.run.id

    def _require_possible(self, plan: RefreshPlan) -> None:
        self._require_open(plan.round)
        self._require_latest(plan)

    def _require_latest(self, plan: RefreshPlan) -> None:
        if self._workspace.board(plan.round).revision != plan.revision.number - 1:
            raise Conflict(
                Message(
                    "Nothing was changed: the round has been refreshed since this preview. Look "
                    "at a new preview."
                )
            )
