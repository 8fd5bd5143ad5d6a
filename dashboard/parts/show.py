"""Output. Whatever may hold people's text goes through here, escaped, and never as Markdown."""

import logging
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from html import escape
from typing import Any, Literal, NamedTuple

import streamlit as st

from core.messages import Message, UserError
from dashboard.charts.style import Chart, Table
from dashboard.parts.words import _, say
from dashboard.server.static import NARROW_COOKIE

_INTERVAL = re.compile(r"\([−\d][\d\s.,%–−…]*\)$")

Tone = Literal["info", "success", "warning", "error"]
Text = Message | str


def _html(text: Text) -> str:
    return escape(text if isinstance(text, str) else say(text))


def _items(texts: Iterable[Text]) -> str:
    return "<ul>" + "".join(f"<li>{_html(text)}</li>" for text in texts) + "</ul>"


def title(text: Text, *tags: Text) -> None:
    badges = "".join(f'<span class="tb-tag">{_html(tag)}</span>' for tag in tags)
    st.html(f'<div class="tb-title"><h1>{_html(text)}</h1>{badges}</div>')


def heading(text: Text) -> None:
    st.html(f'<h2 class="tb-heading">{_html(text)}</h2>')


def paragraph(*texts: Text, quiet: bool = False) -> None:
    st.html(f'<p class="tb-text{" tb-quiet" * quiet}">{" ".join(map(_html, texts))}</p>')


def statement(lead: Text, more: Iterable[Text], lines: Iterable[Text]) -> None:
    """A sentence in bold, what follows it, and further lines. If it is long, it scrolls."""
    first = " ".join((f"<strong>{_html(lead)}</strong>", *map(_html, more)))
    text = "\n".join((first, *map(_html, lines)))
    st.html(f'<p class="tb-text tb-statement" tabindex="0">{text}</p>')


def tags(texts: Iterable[Text]) -> None:
    if drawn := "".join(f'<span class="tb-tag tb-mark">{_html(text)}</span>' for text in texts):
        st.html(f'<div class="tb-title">{drawn}</div>')


def bullets(texts: Iterable[Text]) -> None:
    st.html(f'<div class="tb-text">{_items(texts)}</div>')


class Card(NamedTuple):
    name: Text
    facts: Text
    text: Text = ""
    items: Collection[Text] = ()


def cards(many: Iterable[Card]) -> None:
    """As one element, since a history has many."""
    drawn = "".join(
        f'<section class="tb-card"><h2 class="tb-heading">{_html(name)}</h2>'
        f'<p class="tb-text tb-quiet">{_html(facts)}</p><div class="tb-text">{_html(text)}'
        f"{_items(items) if items else ''}</div></section>"
        for name, facts, text, items in many
    )
    st.html(f"<div>{drawn}</div>")


def notice(tone: Tone, *texts: Text, lead: Text = "") -> None:
    if texts:
        body = _html(texts[0]) if len(texts) == 1 and not lead else _html(lead) + _items(texts)
        role = "alert" if tone == "error" else "status"
        st.html(f'<div class="tb-text tb-notice tb-{tone}" role="{role}">{body}</div>')


def notes(messages: Iterable[Message]) -> None:
    """Repairs and fallbacks, counted on the outside so that none is silent."""
    if found := list(dict.fromkeys(messages)):
        with st.expander(_("Notes on the inputs ({count})", count=len(found))):
            bullets(found)


def table(content: Table, label: str, prose: Collection[int] = ()) -> None:
    """The columns numbered in `prose` hold text, which wraps, and not figures."""
    kinds = [' class="tb-prose"' * (column in prose) for column in range(len(content.header))]
    header = "".join(
        f'<th scope="col"{kind}>{escape(name)}</th>'
        for name, kind in zip(content.header, kinds, strict=True)
    )
    drawn = {at: f'<img src="{address}" alt="">' for at, address in content.pictures.items()}
    rows = "".join(
        f'<tr><th scope="row">{escape(first)}</th>'
        + "".join(
            f"<td{kind}>{drawn.get((row, column), '')}{_unbroken(cell)}</td>"
            for column, (cell, kind) in enumerate(zip(rest, kinds[1:], strict=False), 1)
        )
        + "</tr>"
        for row, (first, *rest) in enumerate(content.rows)
    )
    st.html(
        f'<div class="tb-table" tabindex="0" role="group" aria-label="{escape(label)}">'
        f"<table><thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table></div>"
    )


def _unbroken(cell: str) -> str:
    """On a phone a cell wraps before its interval, and not at the dash inside it."""
    return _INTERVAL.sub(r'<span class="tb-interval">\g<0></span>', escape(cell))


def narrow() -> bool:
    """Whether the window was as narrow as a phone's when it was opened."""
    return NARROW_COOKIE in st.context.cookies


def chart(drawn: Chart, key: str, clickable: bool = False) -> str | None:
    """A figure, its image download and its table. Gives the code that was clicked, if any."""
    if narrow():
        drawn.figure.update_layout(drawn.on_phone, font_size=11)
    elif st.session_state.get("presenting"):
        drawn.figure.update_layout(font_size=19, height=drawn.figure.layout.height * 1.15)
    config = {
        "displayModeBar": True,
        "displaylogo": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": {"filename": st.session_state.get("image_name", key), "scale": 2},
    }
    options: dict[str, Any] = {"theme": None, "config": config, "key": key}
    if clickable:
        options |= {"on_select": "rerun", "selection_mode": "points"}
    event = st.plotly_chart(drawn.figure, alt=drawn.description, **options)
    with st.expander(_("Table"), type="compact"):
        table(drawn.table, drawn.description)
    points = event.selection.points if clickable else []
    return str(points[0]["customdata"][0]) if points else None


def image(address: str, description: str) -> None:
    st.html(f'<img class="tb-image" src="{address}" alt="{escape(description)}">', width="content")


def flash(*messages: Message) -> None:
    """Confirm an action at the top of the next page that is drawn."""
    st.session_state["flash"] = messages


def flashed() -> None:
    notice("success", *st.session_state.pop("flash", ()))


def estimating() -> AbstractContextManager[object]:
    """Around a re-run. It shows only if that is slow."""
    text = _("Estimating again. With notifications near or above incidence, this takes longer…")
    return st.spinner(text, show_time=True)


@contextmanager
def problems() -> Iterator[None]:
    """Show what went wrong in words. A traceback goes to the server's log, never the screen."""
    try:
        yield
    except UserError as error:
        notice("error", *error.messages)
    except Exception:
        logging.getLogger("tbsplit").exception("A page failed")
        fault = Message(
            "tbsplit met a fault of its own. Saved work is safe. Reload the page; if it happens "
            "again, the server's log has the details."
        )
        notice("error", fault)
