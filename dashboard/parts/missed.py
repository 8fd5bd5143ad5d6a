"""Who is missed, as the pages of a country and of the world show it."""

from math import isnan

from core.messages import Message
from core.missed.words import CAUTION, MEANING, TITLE, Findings
from dashboard.charts.gauge import gauge
from dashboard.charts.style import Table
from dashboard.parts import show
from dashboard.parts.words import say, spoken


def render(findings: Findings, *made_of: Message) -> None:
    figures(findings)
    small_print(findings, *made_of)


def figures(findings: Findings) -> None:
    show.heading(TITLE)
    show.paragraph(*findings.sentences)
    if lines := findings.lines(spoken()):
        rows = [
            [line.name, *(" ".join(pair) for pair in (line.missed, line.coverage)), *line.compared]
            for line in lines
        ]
        drawn = {
            (at, 2): gauge(one.share) for at, one in enumerate(lines) if not isnan(one.share.best)
        }
        show.table(Table(findings.header(spoken()), rows, drawn), say(TITLE))
    show.paragraph(CAUTION, *findings.remarks, quiet=True)


def small_print(findings: Findings, *made_of: Message) -> None:
    """`made_of` says what the sums among the findings hold."""
    show.paragraph(*[MEANING] * bool(findings.groups), *made_of, quiet=True)
