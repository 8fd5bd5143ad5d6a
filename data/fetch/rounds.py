"""The front door: a real round from its public sources."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final

import pandas as pd

from core.messages import Message, UserError
from data.fetch.current import DATASETS, current_downloads, is_optional, no_comparison
from data.fetch.download import Damaged, cache_folder, mirror_address, pinned_file
from data.fetch.model_tables import model_tables
from data.fetch.report_tables import report_tables
from data.fetch.sources import MODELS_YEAR, SourceFiles, model_sources, sources_of
from data.importing.plan import plan_import
from data.readers.findings import listed
from data.readers.parts import keys_of
from data.schema import TABLES
from data.table_years import year_label
from data.tables import RoundTables, conform

LATEST: Final = "latest"
_YEARS: Final = {"2023": 2023, "2019": 2019, LATEST: 2023}
FETCHABLE: Final = tuple(_YEARS)

_REPORT_CREDIT: Final = Message(
    "Data: WHO Global Tuberculosis Programme, WHO Mortality Database, WHO Global Health "
    "Observatory, UN World Population Prospects, UNAIDS, and WHO/UNICEF estimates of BCG coverage."
)
_MODEL_CREDIT: Final = Message(
    "Data for the child and adolescent models: IHME Global Burden of Disease 2019, NCD-RisC, "
    "Prem et al. 2021, and P. J. Dodd's repositories adotb, PINT and LTBIest."
)


@dataclass
class _Steps:
    total: int
    report: Callable[[int, int], None] | None
    done: int = 0

    def take(self) -> None:
        self.done += 1
        if self.report:
            self.report(self.done, self.total)

    def finish(self) -> None:
        self.done = self.total - 1
        self.take()


def fetch_round(
    which: str,
    *,
    base_url: str | None = None,
    cache: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> RoundTables:
    """Download the sources of round `2023`, `2019` or `latest`, and derive its tables.

    `base_url` is a mirror and `cache` a folder; they default to TBSPLIT_BASE_URL and
    TBSPLIT_CACHE. `progress` is told the steps done and their total. Only the cache is written.
    """
    if which not in _YEARS:
        raise UserError(
            Message(
                'There is no round "{round}" to fetch. Choose one of: {choices}.',
                round=which,
                choices=FETCHABLE,
            )
        )
    mirror, year = mirror_address(base_url), _YEARS[which]
    sources = sources_of(year) | model_sources()
    # Each file is downloaded, then read; the last step is the finished round.
    steps = _Steps(2 * len(sources) + (len(DATASETS) if which == LATEST else 0) + 1, progress)
    notes: list[Message] = []
    current = current_downloads(mirror, notes, steps.take) if which == LATEST else []
    downloaded, lacking = {}, None
    for role, source in sources.items():
        try:
            downloaded[role] = source.name, pinned_file(source, mirror, cache or cache_folder())
        except UserError as error:
            # A mirror, or a cache used offline, may hold only the report's files. No main
            # estimate needs more.
            if role in sources_of(year) or isinstance(error, Damaged):
                raise
            lacking = error
            break
        steps.take()
    files = SourceFiles(downloaded, steps.take)
    round_ = _derived(files, year)
    if current:
        round_ = _brought_up_to_date(round_, current, notes)
    round_ = _without_models(round_, lacking) if lacking else _with_models(round_, files)
    steps.finish()
    return round_


def _derived(files: SourceFiles, year: int) -> RoundTables:
    notes = [_REPORT_CREDIT]
    frames = report_tables(files, year, notes)
    tables = _of_countries(frames, frames["countries"], year, notes)
    source = f"World Health Organization, Global tuberculosis report {year + 1}"
    return RoundTables(f"who-{year}", year, source, tables, notes=tuple(notes))


def _with_models(round_: RoundTables, files: SourceFiles) -> RoundTables:
    notes = [*round_.notes, _MODEL_CREDIT]
    frames = model_tables(files, MODELS_YEAR, notes)
    notes += [year_label(name, MODELS_YEAR) for name in frames]
    tables = {
        **round_.tables,
        **_of_countries(frames, round_.table("countries"), round_.year, notes),
    }
    in_order = {name: tables[name] for name in TABLES if name in tables}
    return replace(round_, tables=in_order, notes=tuple(dict.fromkeys(notes)))


def _without_models(round_: RoundTables, error: UserError) -> RoundTables:
    note = Message(
        "The tables of the child and adolescent models could not be had, so only the community "
        "model can run. {cause}",
        cause=error.messages[0],
    )
    return replace(round_, notes=(*round_.notes, note))


def _of_countries(
    frames: dict[str, pd.DataFrame], countries: pd.DataFrame, year: int, notes: list[Message]
) -> dict[str, pd.DataFrame]:
    tables, outside = {}, set[str]()
    for name in (name for name in TABLES if name in frames):
        known = frames[name]["iso3"].isin(countries["iso3"])
        outside |= set(frames[name].loc[~known, "iso3"])
        tables[name] = _sorted(name, frames[name][known])
    if outside:
        notes.append(
            Message(
                "Data were left out for places that have no estimate of their own for {year}: "
                "{countries}.",
                year=year,
                countries=listed(sorted(outside)),
            )
        )
    return tables


def _sorted(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    return conform(name, frame).sort_values(keys_of(name), kind="stable", ignore_index=True)


def _brought_up_to_date(
    base: RoundTables, files: list[tuple[str, bytes]], notes: list[Message]
) -> RoundTables:
    try:
        plan = plan_import(base, files)
    except UserError as error:
        needed = [(name, content) for name, content in files if not is_optional(name)]
        if len(needed) == len(files):
            raise
        # If the fault lies in a file that is needed, this raises it again.
        plan = plan_import(base, needed)
        notes.append(no_comparison(error))
    rounded = Message(
        "Incidence and deaths come from WHO's public download, which rounds them to two or three "
        "significant figures."
    )
    everything = (*plan.round.notes, *plan.notes, rounded, *notes)
    return replace(plan.round, notes=tuple(dict.fromkeys(everything)))
