"""Whole-round runs of the child and adolescent models: each made once, and kept."""

import threading
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Final

from core.messages import UserError
from core.models.opinions import Model, ModelRun, Opinions
from data.workspace.workspace import Progress

_SECONDS_BETWEEN_REPORTS: Final = 0.3


@dataclass
class _Job:
    steps: tuple[int, int]
    result: Future[ModelRun] = field(default_factory=Future)


class ModelRuns:
    """A run has a thread of its own, so that it goes on when the visitor leaves the page."""

    def __init__(self, opinions: Opinions) -> None:
        self.opinions = opinions
        self._jobs: dict[Model, _Job] = {}
        self._lock = threading.Lock()

    def run(self, model: Model, progress: Progress | None = None) -> ModelRun:
        """Wait for it. `progress` is called in the caller's thread, and may raise."""
        with self._lock:
            if (job := self._jobs.get(model)) is None:
                job = self._jobs[model] = _Job((0, len(self.opinions.round.countries)))
                threading.Thread(target=self._work, args=(model, job), daemon=True).start()
        while not job.result.done():
            if progress:
                progress(*job.steps)
            wait([job.result], _SECONDS_BETWEEN_REPORTS)
        return job.result.result()

    def ended(self) -> list[Model]:
        """Those for which `run` answers, or refuses, at once."""
        with self._lock:
            return [m for m in Model if m in self._jobs and self._jobs[m].result.done()]

    def _work(self, model: Model, job: _Job) -> None:
        def report(done: int, total: int) -> None:
            job.steps = done, total

        try:
            job.result.set_result(self.opinions.run(model, report))
        except Exception as error:
            if not isinstance(error, UserError):  # the next visit tries again
                with self._lock:
                    del self._jobs[model]
            job.result.set_exception(error)
