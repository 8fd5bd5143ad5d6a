"""Someone else's split of the round's own year, against the round's current versions."""

from core.checks.outside import Outside, judge, least_plausible_first
from data.workspace.reading import Reading


class OutsideSplits(Reading):
    def outside_split(self, round_name: str) -> list[Outside]:
        """The least plausible first. Empty where the round holds no such split."""
        states, loaded = self.all_countries(round_name), self._workspace.round(round_name)
        splits = loaded.own_year_splits
        return least_plausible_first(
            judge(
                loaded.country(state.iso3, state.run.edits),
                loaded.info.year,
                splits[state.iso3],
                state.run.estimate.cells(),
            )
            for state in states
            if state.iso3 in splits
        )
