"""The tables of docs/validation.md."""

from collections import Counter

import numpy as np

from core.inputs import REGIONS, WORLD
from core.mortality.deaths import ROUTE_NAMES, MortalityRoute
from core.settings import IntervalRule
from tests.published import figures, ours, who
from tests.support import REAL_YEARS

YEARS = (2021, 2023)
SPREAD = ("Countries", "Median", "90th percentile", "Largest")
VITAL, FATALITY = MortalityRoute.VITAL_REGISTRATION, MortalityRoute.CASE_FATALITY


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def largest(values, count, style=".1%"):
    codes = sorted(values, key=values.get, reverse=True)[:count]
    differing = codes[:1] + [code for code in codes[1:] if values[code] > 1e-3]
    return ", ".join(f"{code} {values[code]:{style}}" for code in differing)


def spread(values, style=".2%"):
    middle = np.quantile(list(values.values()), [0.5, 0.9])
    return [len(values), *(f"{value:{style}}" for value in middle), largest(values, 1, style)]


def incidence():
    rows = []
    for year in YEARS:
        first = figures.incidence_distances(year, 1)
        complete = {iso3: d for iso3, d in first.items() if figures.has_all_cells(year, iso3)}
        repaired = {iso3: d for iso3, d in first.items() if iso3 not in complete}
        gap = max(figures.method_1_share_gaps(year).values())
        rows += [
            [year, "1, all 16 cells reported", *spread(complete)[:-1], f"{gap:.0e} in a share"],
            [year, "1, repaired", *spread(repaired)],
            [year, "2", *spread(figures.incidence_distances(year, 2))],
            [year, "3", *spread(figures.incidence_distances(year, 3))],
        ]
    rows.append([2021, "2, with WHO's priors", *spread(figures.incidence_distances(2021, 2, True))])
    return markdown(("Year", "Method", *SPREAD), rows)


def regions_and_world():
    groups = (*REGIONS, WORLD)
    found = {year: figures.group_distances(year) for year in YEARS}
    rows = [[year, *(f"{found[year][group]:.2%}" for group in groups)] for year in YEARS]
    return markdown(("Year", *REGIONS, "World"), rows)


def deaths():
    found = [
        (2021, "Vital registration, all", figures.death_distances(2021, VITAL)),
        (2021, "Vital registration, as WHO", figures.death_distances_on_whos_route(VITAL)),
        (2021, "Case fatality, all", figures.death_distances(2021, FATALITY)),
        (2021, "Case fatality, as WHO", figures.death_distances_on_whos_route(FATALITY)),
        (2023, "Vital registration, all", figures.death_distances(2023, VITAL)),
        (2023, "Case fatality, all", figures.death_distances(2023, FATALITY)),
    ]
    rows = [
        [year, route, *spread(values, ".1%"), sum(d < figures.IDENTICAL for d in values.values())]
        for year, route, values in found
    ]
    return markdown(("Year", "Route", *SPREAD, "Identical"), rows)


def ceiling():
    rows = []
    for year in YEARS:
        found = ours.child_shares_as_totals_move(year)
        steps = {iso3: np.abs(np.diff(shares, axis=0)).max() for iso3, shares in found.items()}
        most = {iso3: shares.max() for iso3, shares in found.items()}
        rows.append([year, len(found), largest(steps, 1, ".2%"), largest(most, 1)])
    return markdown(("Year", "Countries", "Largest step", "Largest share"), rows)


def fatality_by_age():
    found = ours.distances_from_left_out_registers(2023)
    flat, by_age = ({iso3: pair[side] for iso3, pair in found.items()} for side in (0, 1))
    losses = [f"{iso3} {a:.0%} to {b:.0%}" for iso3, (a, b) in found.items() if b > a]
    rows = [
        ["flat", *spread(flat, ".1%"), ""],
        ["by-age", *spread(by_age, ".1%"), ", ".join(losses)],
    ]
    return markdown(("Fatality", *SPREAD, "Worse than flat"), rows)


def simulated_intervals():
    gaps = ours.gaps_from_plain_rejection(2023, least_acceptance=0.01)
    sound = [
        f"{ours.share_of_sound_rows(2023, rule):.1%}"
        for rule in (ours.SIMULATED, IntervalRule.PROPORTIONAL)
    ]
    header = (
        "Rows above zero",
        "With the paper's rule",
        "Against rejection: countries",
        *SPREAD[1:],
    )
    return markdown(header, [[*sound, *spread(gaps, ".1%")]])


def routes_for_deaths():
    theirs = who.methods("mortality_methods")
    pairs = Counter((e.deaths.route, theirs[iso3]) for iso3, e in who.ours(2021).items())
    rows = [
        [name, *(pairs[own, other] for other in ROUTE_NAMES)] for own, name in ROUTE_NAMES.items()
    ]
    return markdown(("Ours (down), WHO's (across), 2021", *ROUTE_NAMES.values()), rows)


def finer_ages():
    return markdown(("Year", *SPREAD), [[2023, *spread(figures.fine_age_gaps(2023), ".3f")]])


def review_queue():
    rows = []
    for year in figures.QUEUE_YEARS:
        ranks = figures.ranks_of_moved(year)
        missed = [f"{iso3} at {rank}" for iso3, rank in ranks.items() if rank > figures.QUEUE_HEAD]
        rows.append([year, len(ranks), len(ranks) - len(missed), ", ".join(missed) or "none"])
    return markdown(("Year", "Moved by WHO", "In the first 20", "Missed"), rows)


def stability():
    rows = [[year, "Seed", *spread(figures.seed_distances(year), ".3%")] for year in REAL_YEARS]
    rows += [
        [year, "Fixed streams", *spread(figures.fixed_stream_distances(year), ".3%")]
        for year in REAL_YEARS
    ]
    return markdown(("Year", "Changed", *SPREAD), rows)


def largest_differences():
    rows = [
        [year, f"Incidence, Method {method}", largest(figures.incidence_distances(year, method), 5)]
        for method in (1, 2, 3)
        for year in YEARS
    ]
    for route in (VITAL, FATALITY):
        found = figures.death_distances_on_whos_route(route)
        rows.append([2021, f"Deaths, {route.replace('_', ' ')}, as WHO", largest(found, 5)])
    return markdown(("Year", "Split", "Countries"), rows)


def coverage_of_the_prior():
    found = {region: figures.left_out_coverage(2023, region) for region in REGIONS}
    found["All"] = {iso3: hits for region in REGIONS for iso3, hits in found[region].items()}
    rows = []
    for region, surveys in found.items():
        if surveys:
            hits = np.hstack(list(surveys.values()))
            coverage = [f"{share:.0%}" for share in hits.mean(axis=1)]
            rows.append([region, len(surveys), hits.shape[1], *coverage])
    return markdown(("Region", "Surveys", "Log ratios", "Prior alone", "With survey error"), rows)


TABLES = {
    "Incidence": incidence,
    "Regions and the world": regions_and_world,
    "Deaths": deaths,
    "Ceiling on children's deaths": ceiling,
    "Case fatality by age": fatality_by_age,
    "Simulated intervals": simulated_intervals,
    "Routes for deaths": routes_for_deaths,
    "Finer ages": finer_ages,
    "Review queue": review_queue,
    "Stability": stability,
    "Largest differences": largest_differences,
    "Coverage of the prior": coverage_of_the_prior,
}
