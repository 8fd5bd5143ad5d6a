"""Table 1, and Figures 2 and 3, of Chiang et al. 2025."""

from dataclasses import astuple

import streamlit as st

from core.cells import BOTH_SEXES, FEMALE, MALE, SEXES, age_label
from core.inputs import WORLD
from core.messages import Message
from core.models.adolescents import RANDOM_MIXING
from core.models.inputs import ADOLESCENT_AGES
from core.models.opinions import Model, ModelRun
from core.models.papers import exhibits
from core.models.papers.exhibits import FOUR_SCENARIOS, results
from core.models.tallies import MAIN
from dashboard.charts.dots import Axis, Series, dot_chart
from dashboard.charts.pyramid import CASES
from dashboard.charts.style import SEX_NAMES, Table, column_name, with_bounds
from dashboard.parts import show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.papers import shared

_SCENARIO_NAMES = (
    Message("Risk factors, assortative mixing"),
    Message("Risk factors, random mixing"),
    Message("No risk factors, assortative mixing"),
    Message("No risk factors, random mixing"),
)
_SCENARIOS = dict(zip(FOUR_SCENARIOS, _SCENARIO_NAMES, strict=True))


def render(visit: Visit) -> None:
    run = shared.run(visit, Model.ADOLESCENTS)
    if run is None:
        return
    group = shared.pick_group(run, WORLD)
    sizes = {
        iso3: opinion.estimates[ADOLESCENT_AGES[-1], BOTH_SEXES].best
        for iso3, opinion in run.countries.items()
    }
    countries = shared.country_rows(run, group, sizes)
    _table_1(run, group, len(countries))
    _figure_2(run, countries)
    _figure_3(run, countries)
    shared.footer(visit, "chiang-2025", [run])


def _label(age: str, sex: str) -> str:
    return column_name(spoken(), SEXES.index(sex), age_label(age))


def _unbroken(ages: str) -> str:
    """A wide table would break the line at the dash."""
    return ages.replace("–", "–\N{WORD JOINER}")


def _table_1(run: ModelRun, group: str, countries: int) -> None:
    title = _("Table 1. Adolescents' cases in four scenarios")
    cells = {
        (f.age_group, f.sex, f.scenario): with_bounds(spoken(), *astuple(f.interval))
        for f in (r.figure for r in results(exhibits.CHIANG_TABLE_1, run) if r.area == group)
    }
    sexes = {BOTH_SEXES: _("Both sexes")} | {
        SEXES[sex]: say(SEX_NAMES[sex]) for sex in (FEMALE, MALE)
    }
    rows = [
        [_unbroken(age_label(age)), name, *(cells[age, sex, scenario] for scenario in _SCENARIOS)]
        for age in ADOLESCENT_AGES
        for sex, name in sexes.items()
    ]
    show.heading(title)
    show.paragraph(
        _(
            "Only the countries that have this model's tables are counted: {count} in this area.",
            count=countries,
        )
    )
    show.table(Table([_("Age"), _("Sex"), *map(say, _SCENARIO_NAMES)], rows), title)
    show.paragraph(
        _(
            "Medians with 95% intervals. The first scenario is the main one. The risk factors are "
            "low body mass, HIV and pregnancy. Under assortative mixing, those aged 15 or more "
            "meet more adults, and more of their own sex."
        ),
        quiet=True,
    )


def _figure_2(run: ModelRun, countries: dict[str, str]) -> None:
    show.heading(_("Figure 2. The scenarios against notifications"))
    iso3 = st.selectbox(_("Country"), list(countries), format_func=countries.__getitem__, width=320)
    found = {
        (_label(r.figure.age_group, r.figure.sex), r.figure.scenario): r
        for r in results(exhibits.CHIANG_FIGURE_2, run)
        if r.area == iso3 and r.figure.sex != BOTH_SEXES
    }
    rows = [_label(age, SEXES[sex]) for age in ADOLESCENT_AGES[:2] for sex in (FEMALE, MALE)]
    series = [
        Series.nth(at, say(name), {row: found[row, scenario].figure.interval for row in rows})
        for at, (scenario, name) in enumerate(_SCENARIOS.items())
    ]
    notified = Series.notified(_("Notified"), {row: found[row, MAIN].notified for row in rows})
    axis = Axis(say(CASES), spoken().count)
    chart = dot_chart({row: row for row in rows}, _("Age"), [*series, notified], axis, spoken())
    show.chart(chart, "chiang_figure_2")
    if not notified.values:
        show.paragraph(_("This country has no notifications in 5-year bands."), quiet=True)


def _figure_3(run: ModelRun, countries: dict[str, str]) -> None:
    show.heading(_("Figure 3. Male to female ratios"))
    found, (younger, older, _both) = results(exhibits.CHIANG_FIGURE_3, run), ADOLESCENT_AGES
    lines = {
        age_label(younger): (younger, MAIN),
        _("{ages}, random mixing", ages=age_label(older)): (older, RANDOM_MIXING),
        _("{ages}, assortative mixing", ages=age_label(older)): (older, MAIN),
    }
    series = []
    for at, (name, (age, scenario)) in enumerate(lines.items()):
        own = shared.where(found, age_group=age, scenario=scenario)
        series.append(Series.nth(at, name, {iso3: r.figure.interval for iso3, r in own.items()}))
    axis = Axis(_("Males' incidence rate ÷ females'"), spoken().ratio, guide=1, from_zero=False)
    show.chart(dot_chart(countries, _("Country"), series, axis, spoken()), "chiang_figure_3")
    show.paragraph(_("Lines are 95% intervals."), quiet=True)
