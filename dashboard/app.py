"""The dashboard's entry point: `tbsplit serve`, or `streamlit run dashboard/app.py`.

Imported, this file is the web server. Run by that server as a script, it draws a page.
"""

from collections.abc import Callable

import streamlit as st
from starlette.middleware import Middleware
from starlette.routing import Route

from dashboard.server import capacity, cookies, downloads, gate, lifetime, static


def _load_pages() -> Callable[[], None]:
    """Apart, since the server listens before the engine and the pages are imported."""
    from dashboard.frame import draw

    return draw


if __name__ == "__main__":
    _load_pages()()
else:
    _OURS = "/{base:path}_tbsplit"  # under any `server.baseUrlPath`
    app = st.App(
        __file__,
        routes=[
            Route(_OURS + "/cookies", cookies.redeem, methods=["POST"]),
            Route(_OURS + "/download/{code}", downloads.download, methods=["GET", "POST"]),
            Route(_OURS + "/download/{code}/progress", downloads.progress),
        ],
        middleware=[
            Middleware(gate.Gate),
            Middleware(capacity.Capacity),
            Middleware(static.SlowLine),
        ],
        lifespan=lambda _: lifetime.running(_load_pages),
    )
