"""A small pyramid as an image. Ten of them draw at once, where ten Plotly charts take seconds."""

from base64 import b64encode
from html import escape

import numpy as np

from core.cells import age_label
from core.messages import Language
from dashboard.charts import style
from dashboard.charts.pyramid import Pyramid

_WIDTH, _ROW, _TOP, _LABELS, _MARK = 270, 14, 15, 36, 12
_MIDDLE = (_LABELS + _WIDTH) / 2
_HATCHING = (
    '<pattern id="h" width="4" height="4" patternUnits="userSpaceOnUse" '
    f'patternTransform="rotate(45)"><path d="M0 0h2v4h-2z" fill="{style.ALERT}"/></pattern>'
)


def thumbnail(pyramid: Pyramid, language: Language) -> str:
    """The address of an SVG, drawn like the large pyramid but without intervals or an axis."""
    notified = np.nan_to_num(0 * pyramid.best if pyramid.notified is None else pyramid.notified)
    scale = (_WIDTH - _MIDDLE - _MARK) / max(pyramid.best.max(), notified.max(), 1e-9)
    tops = _TOP + _ROW * np.arange(len(pyramid.ages))[::-1]
    short, parts = pyramid.short, [_HATCHING]
    for top, band in zip(tops, pyramid.ages, strict=True):
        parts.append(_text(age_label(band), _LABELS - 3, top + 10, style.GREY, "end"))
    for sex, side in style.SIDES.items():
        name = language.say(style.SEX_NAMES[sex])
        parts.append(_text(name, _MIDDLE + side * 55, 10, style.LINES[sex]))
        for age, top in enumerate(tops):
            best, reported = (side * scale * v[age, sex] for v in (pyramid.best, notified))
            parts.append(_bar(0, reported, top, f'fill="{style.FILLS[sex]}"'))
            if short[age, sex]:
                parts.append(_bar(best, reported, top, 'fill="url(#h)"'))
                parts.append(_text("▲", _MIDDLE + reported + side * 6, top + 10, style.ALERT))
            parts.append(_bar(0, best, top, f'fill="none" stroke="{style.LINES[sex]}"'))
    return address("".join(parts), _WIDTH, tops[0] + _ROW)


def address(drawing: str, width: int, height: int) -> str:
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" preserveAspectRatio="none" '
        f'font-family="sans-serif" font-size="10">{drawing}</svg>'
    )
    return "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()


def _bar(start: float, end: float, top: float, paint: str) -> str:
    x = f"{_MIDDLE + start:.1f}"
    return f'<path d="M{x} {top}h{end - start:.1f}v{_ROW - 2}H{x}z" {paint}/>'


def _text(text: str, x: float, y: float, colour: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y}" fill="{colour}" text-anchor="{anchor}">{escape(text)}</text>'
