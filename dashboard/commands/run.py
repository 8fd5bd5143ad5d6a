"""`tbsplit run`: estimates as CSV files, with no store."""

import gc
from pathlib import Path
from typing import Annotated, Literal

import typer

from core.messages import Message, UserError
from core.settings import Approach, Fatality, IntervalRule, Method3Rule, Sampler, Settings
from core.streams import DEFAULT_SEED
from dashboard.commands.options import (
    OutOption,
    RoundArgument,
    SeedOption,
    codes_in,
    progress_bar,
    say,
)


def run(
    source: RoundArgument,
    out: OutOption,
    country: Annotated[str, typer.Option(metavar="A,B", help="Only these countries.")] = "",
    year: Annotated[
        str, typer.Option(metavar="Y|all", help="Another year than the round's, or all from 2013.")
    ] = "",
    seed: SeedOption = DEFAULT_SEED,
    method3: Annotated[
        str, typer.Option(metavar="A,B", help="Countries whose Method 2 result is implausible.")
    ] = "",
    method3_rule: Annotated[
        Method3Rule,
        typer.Option(
            help="What follows notifications there: all ages (the paper) or adults (WHO)."
        ),
    ] = Method3Rule.NOTIFICATIONS,
    sampler: Annotated[
        Sampler, typer.Option(help="`rejection` is the paper's own: slower and noisier.")
    ] = Sampler.ADAPTIVE,
    priors: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own evidence: iso3, quantity, mean, sd."),
    ] = None,
    intervals: Annotated[
        IntervalRule | None,
        typer.Option(
            help="By default the approach's own: `proportional` or `who2025`. `relative` is "
            "WHO's until 2024; `simulated` also holds the uncertainty of the split."
        ),
    ] = None,
    fine_ages: Annotated[
        bool, typer.Option("--fine-ages", help="Add incidence in 5-year bands from 5 to 24.")
    ] = False,
    approach: Annotated[
        Approach,
        typer.Option(help="The paper's, or WHO's since its 2025 report: all years together."),
    ] = Approach.DODD_2021,
    fatality: Annotated[
        Fatality, typer.Option(help="`by-age` lets adults' case fatality rise as in registers.")
    ] = Fatality.FLAT,
) -> None:
    """Split a round, and write estimates.csv, groups.csv, methods.csv and warnings.csv.

    For example: tbsplit run practice --out results --method3 XEA,XEC
    """
    gc.set_threshold(500_000)  # a run keeps nearly all that it makes, so a search frees nothing
    from core.batch import estimate_all
    from core.evidence.given import unused, with_evidence
    from core.lacking import lacking_notes
    from core.regions import Regions
    from data.earlier_splits import own_year_splits
    from data.fast_csv import write_csv
    from data.practice import PRACTICE_NOTICE
    from data.readers.priors import read_priors
    from data.results import (
        estimates_frame,
        group_notes,
        groups_frame,
        methods_frame,
        outside_frame,
        warning_summary,
        warnings_frame,
    )
    from data.round_inputs import round_inputs
    from data.rounds import open_round

    years = _years(year)
    settings = Settings.chosen(approach, intervals, fatality, seed, sampler)
    if out.exists() and not out.is_dir():
        raise UserError(Message("{out} is a file. Give --out a folder.", out=str(out)))
    tables = open_round(source)
    round_ = round_inputs(tables)
    given = read_priors(priors) if priors else {}
    if given:
        round_ = with_evidence(round_, given)
    with progress_bar(round_.name) as progress:
        estimates = estimate_all(
            Regions(round_),
            settings,
            codes_in(country),
            years,
            codes_in(method3),
            method3_rule,
            progress,
        )
    frames = {
        "estimates.csv": estimates_frame(estimates, settings.intervals, fine_ages),
        "groups.csv": groups_frame(round_, estimates, settings.intervals, fine_ages),
        "methods.csv": methods_frame(round_, estimates, fine_ages),
        "warnings.csv": warnings_frame(estimates),
    }
    if (outside := own_year_splits(tables)) and years in (None, "all", round_.year):
        frames["outside_split.csv"] = outside_frame(round_, outside, estimates)
    out.mkdir(parents=True, exist_ok=True)
    (out / "outside_split.csv").unlink(missing_ok=True)  # or an earlier run's would stay
    for name, frame in frames.items():
        write_csv(frame, out / name)

    # The columns of groups.csv are fixed, so what its sums lack stands beside it.
    (beside := out / "groups_lacking.txt").unlink(missing_ok=True)
    if lacking := lacking_notes(round_.countries.values(), estimates):
        beside.write_text("".join(f"{note}\n" for note in lacking), "utf-8")

    notes = [*[PRACTICE_NOTICE] * round_.practice, *round_.notes, *group_notes(round_, estimates)]
    notes += [] if country else lacking
    if unflagged := tuple(
        sorted(set(codes_in(method3)) - {e.iso3 for e in estimates if e.incidence.method == 3})
    ):
        notes.append(
            Message(
                "--method3 has no effect on {codes}: it applies to this run's Method 2 countries.",
                codes=unflagged,
            )
        )
    if not approach.uses_surveys and (
        sampler is not Sampler.ADAPTIVE or method3_rule is Method3Rule.ADULTS
    ):
        notes.append(
            Message("--sampler and the rule adults apply only under the paper's approach.")
        )
    for taken in Approach:
        methods = {e.iso3: e.incidence.method for e in estimates if e.incidence.approach is taken}
        notes += unused(given, taken, methods)
    notes += [
        Message("{group}: {part}", group=one.iso3, part=outcome.in_words)
        for one in estimates
        for outcome in one.incidence.evidence
        if outcome.stopped
    ]
    for note in notes:
        say(note, err=True)
    say(Message("Wrote {files} in {folder}.", files=tuple(frames), folder=str(out)))
    for line in warning_summary(estimates):
        say(line, err=True)


def _years(text: str) -> int | Literal["all"] | None:
    if text.lower() == "all":
        return "all"
    if text and not text.isdecimal():
        raise UserError(Message('--year takes a year or "all", not "{text}".', text=text))
    return int(text) if text else None
