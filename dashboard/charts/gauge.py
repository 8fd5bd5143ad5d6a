"""A share of 100% with its interval, as an image small enough for a table's cell."""

from math import isnan

from core.inputs import Interval
from dashboard.charts import style
from dashboard.charts.thumbnail import address

_WIDTH, _HEIGHT = 100, 14


def gauge(share: Interval) -> str:
    """As in the pyramid, what is notified is filled, and what is missed is left empty."""
    best, lo, hi = (1 + (_WIDTH - 2) * min(end, 1) for end in (share.best, share.lo, share.hi))
    parts = [
        f'<path d="M1 1H{best:.1f}V{_HEIGHT - 1}H1z" fill="#b6bcc6"/>',
        f'<path d="M1 1H{_WIDTH - 1}V{_HEIGHT - 1}H1z" fill="none" stroke="{style.INK}"/>',
    ]
    if not isnan(share.lo):
        line = f"M{lo:.1f} {_HEIGHT / 2}H{hi:.1f}"
        parts.append(f'<path d="{line}" stroke="{style.GREY}"/>')
    return address("".join(parts), _WIDTH, _HEIGHT)
