"""A page can ask how far its file has been built."""

import json
from contextvars import copy_context
from types import SimpleNamespace

from anyio.from_thread import start_blocking_portal

from dashboard.server import downloads


def share_of(offer_code):
    request = SimpleNamespace(path_params={"code": offer_code})
    # In a thread of its own, since the browser tests leave an event loop running in this one.
    with start_blocking_portal() as server:
        return json.loads(server.call(downloads.progress, request).body)


def test_each_offer_has_its_own_share_while_it_is_built():
    seen = []

    def build(desk):
        for done in (1, 3):
            downloads.report_progress(done, 4)
            seen.append((share_of(offer.code), share_of(other.code)))
        return b"whole"

    file = SimpleNamespace(build=build)
    offer, other = downloads.Offer(file), downloads.Offer(file)

    assert copy_context().run(downloads._build, offer, file, None) == b"whole"
    assert seen == [(0.25, 0), (0.75, 0)]
    assert share_of(offer.code) == share_of("lapsed") == 0
