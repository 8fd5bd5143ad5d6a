"""Table 1 and Figure 3 of Dodd et al. 2014."""

from core.cells import age_label
from core.messages import Message
from core.models.dodd import TWO_HIV_RATE_RATIOS
from core.models.inputs import CHILD_AGES
from core.models.opinions import Model, ModelRun
from core.models.papers.exhibits import DODD_FIGURE_3, DODD_TABLE_1, results
from core.models.tallies import Quantity
from dashboard.charts.dots import Axis, Series, dot_chart
from dashboard.charts.pyramid import CASES
from dashboard.charts.style import Table, with_bounds
from dashboard.parts import show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _, say, spoken
from dashboard.views.papers import shared

_ROWS = {
    Quantity.EXPOSED: Message("Living with a case"),
    Quantity.NEWLY_INFECTED: Message("Infected in the year"),
    Quantity.EVER_INFECTED: Message("Ever infected"),
    Quantity.INCIDENCE: Message("Falling ill in the year"),
}


def render(visit: Visit) -> None:
    community = shared.run(visit, Model.COMMUNITY)
    if community is None:
        return
    runs = [one for one in (shared.run(visit, Model.HOUSEHOLD), community) if one]
    group = shared.pick_group(community)
    _table_1(runs, group)
    show.paragraph(TWO_HIV_RATE_RATIOS, quiet=True)
    _figure_3(community, group)
    shared.footer(visit, "dodd-2014", runs)


def _table_1(runs: list[ModelRun], group: str) -> None:
    title = _("Table 1. Exposure, infection and disease in children")
    found = [r for one in runs for r in results(DODD_TABLE_1, one) if r.area == group]
    cells = {
        (f.quantity, f.age_group): with_bounds(spoken(), f.interval.best, *f.quartiles)
        for f in (result.figure for result in found)
    }
    rows = [
        [say(name), *(cells[quantity, age] for age in CHILD_AGES)]
        for quantity, name in _ROWS.items()
        if (quantity, CHILD_AGES[0]) in cells
    ]
    show.heading(title)
    show.table(Table([_("Children"), *map(age_label, CHILD_AGES)], rows), title)
    show.paragraph(
        _(
            "Medians with quartiles, as in the paper; medians do not add up. Children living with "
            "a case are from the household model, and the rest from the community model. "
            "Countries: {count}.",
            count=found[-1].countries,
        ),
        quiet=True,
    )


def _figure_3(community: ModelRun, group: str) -> None:
    show.heading(_("Figure 3. The community model against notifications"))
    age = shared.pick_age(CHILD_AGES, "dodd_age")
    found = shared.where(results(DODD_FIGURE_3, community), age_group=age)
    series = [
        Series.nth(0, _("Model"), {iso3: r.figure.interval for iso3, r in found.items()}),
        Series.notified(_("Notified"), {iso3: r.notified for iso3, r in found.items()}),
    ]
    sizes = {iso3: result.figure.interval.best for iso3, result in found.items()}
    rows = shared.country_rows(community, group, sizes)
    axis = Axis(_("{quantity} (logarithmic scale)", quantity=CASES), spoken().count, True)
    show.chart(dot_chart(rows, _("Country"), series, axis, spoken()), "dodd_figure_3")
    show.paragraph(
        _("Lines are 95% intervals."),
        _("A country that notified no children of these ages has its count only in the table."),
        quiet=True,
    )
