"""Children and adolescents in the world and its regions, for staff."""

from dashboard.parts import pickers, show
from dashboard.parts.visit import Visit
from dashboard.parts.words import _
from dashboard.views.papers import by_region, chiang, dodd, yerramsetti

VIEWS = {
    "regions": by_region.render,
    "dodd": dodd.render,
    "yerramsetti": yerramsetti.render,
    "chiang": chiang.render,
}


def render(visit: Visit) -> None:
    visit.desk.all_countries(visit.round.name)  # refuses whoever is not staff
    show.title(_("Models for children"))
    titles = (_("Children by region"), "Dodd 2014", "Yerramsetti 2022", "Chiang 2025")
    VIEWS[pickers.view("paper", dict(zip(VIEWS, titles, strict=True)))](visit)
