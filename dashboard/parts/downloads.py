"""Buttons that download a file, which is built on the click."""

from collections.abc import Callable

import streamlit as st

from dashboard.parts.visit import Visit
from data.workspace.desk import Desk


def button(
    visit: Visit,
    label: str,
    build: Callable[[Desk], bytes],
    file_name: str,
    *,
    primary: bool = False,
    help: str | None = None,
) -> None:
    """`build` reads through the desk that it is given, which checks the person's rights."""
    st.download_button(
        label,
        lambda: build(visit.desk),
        file_name,
        help=help,
        on_click="ignore",
        type="primary" if primary else "secondary",
    )
