"""The speed of WHO's approach of 2025, as ratios to a baseline timed in the same run."""

import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

from core.estimate import estimate_for_review
from core.inputs import Moments
from core.regions import Regions
from core.settings import Approach, Settings
from core.streams import stream
from core.who2025.incidence import density_of, route_of
from core.who2025.posterior import fit
from data.round_inputs import round_inputs
from data.rounds import open_round
from tests.benchmarks.engine import REPEATS, print_table, write_copies
from tests.benchmarks.measure import baseline, cost_of
from tests.support import REAL_DATA

SETTINGS = Settings.chosen(Approach.WHO_2025)


def run(source, out):
    return cost_of("run", source, "--approach", SETTINGS.approach, "--year", "all", "--out", out)


def with_evidence(country):
    """On every part of the split, which is the most work."""
    shares = {"child_share": 0.15, "under5_share": 0.5, "notified_men": 0.6}
    given = {quantity: Moments(share, 0.1 * share) for quantity, share in shares.items()}
    return replace(country, supplied_prior=given, survey_use="surveys_elsewhere")


def seconds(work, *arguments):
    started = perf_counter()
    work(*arguments)
    return perf_counter() - started


def fitting(density):
    return seconds(fit, density, stream(SETTINGS.seed))


def twice_as_long(density):
    """Its years, then the same backwards, so that they join without a jump."""
    return replace(
        density,
        incidence=np.concatenate([density.incidence, density.incidence[::-1]]),
        reported=density.reported + density.reported[::-1],
    )


def by_country(source):
    """Each modelled country's seconds, without evidence and with, and what twice the years cost."""
    regions = Regions(round_inputs(open_round(source)))
    modelled = [
        country
        for country in regions.round.countries.values()
        if country.earlier_cases and route_of(country, regions.round.year).method == 2
    ]
    whole = [seconds(estimate_for_review, regions, country, SETTINGS) for country in modelled]
    densities = [density_of(regions, country) for country in modelled]
    moved = [seconds(estimate_for_review, regions, with_evidence(c), SETTINGS) for c in modelled]
    return (
        whole,
        moved,
        [fitting(twice_as_long(density)) / fitting(density) for density in densities],
    )


def main():
    source = REAL_DATA / "rounds" / "2024"
    if not source.is_dir():
        source = "practice"
        print("WHO's data are not here. The targets are not meant for the small practice round.")
    with tempfile.TemporaryDirectory() as scratch:
        out, copies = Path(scratch, "out"), Path(scratch, "copies")
        costs = sorted((run(source, out) for _ in range(REPEATS)), key=lambda one: one.seconds)
        unit, cpu_unit = baseline()
        countries, moved, slowed = by_country(source)
        write_copies(source, copies)
        larger = run(copies, out)

    typical, country = costs[REPEATS // 2], median(countries)
    rows = [
        (
            f"One modelled country, all years (median of {len(countries)})",
            f"{1000 * country:.0f} ms",
            f"1/{unit / country:.1f}",
            "1/8",
        ),
        ("The slowest, with evidence", f"{max(moved):.2f} s", f"{max(moved) / unit:.1f}", "1 s"),
        (
            "Whole round, all years",
            f"{typical.seconds:.1f} s (CPU {typical.cpu_seconds:.1f} s)",
            f"{typical.seconds / unit:.0f} (CPU {typical.cpu_seconds / cpu_unit:.0f})",
            "12",
        ),
        ("Its peak memory", f"{max(one.megabytes for one in costs):.0f} MB", "", "500 MB"),
        ("Twice the years", "", f"{median(slowed):.1f} × the fit", "2.5 ×"),
    ]
    print_table(rows, unit, cpu_unit, typical, larger)
