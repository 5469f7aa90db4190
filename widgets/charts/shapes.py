"""Pens, brushes and outlines of layers, shared by the screen and the page."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPen, QPolygonF

from engine.arrays import Flags, Floats
from widgets import colors
from widgets.charts.axes import heights
from widgets.charts.spec import Band, Dash, Heat, positions

LOG_FLOOR = -12.0  # stands for zero on a log scale
_STYLES = {
    "solid": Qt.PenStyle.SolidLine,
    "dash": Qt.PenStyle.DashLine,
    "dot": Qt.PenStyle.DotLine,
    "dashdot": Qt.PenStyle.DashDotLine,
    "dashdotdot": Qt.PenStyle.DashDotDotLine,
}
_PATTERNS = {"long": [8.0, 1.5], "pairs": [1.0, 1.0, 1.0, 3.5]}  # stroke and gap, in widths of the pen


def pen(color: str, width: float = 1.0, dash: Dash = "solid", *, cosmetic: bool = False) -> QPen:
    style = Qt.PenStyle.CustomDashLine if dash in _PATTERNS else _STYLES[dash]
    result = QPen(QColor(color), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.BevelJoin)
    if dash in _PATTERNS:
        result.setDashPattern(_PATTERNS[dash])
    result.setCosmetic(cosmetic)
    return result


def tint(color: str, opacity: float) -> QColor:
    result = QColor(color)
    result.setAlphaF(opacity)
    return result


def arrow(tip: QPointF) -> QPolygonF:
    """A small triangle that points up."""
    return QPolygonF([tip, tip + QPointF(4.5, 8), tip + QPointF(-4.5, 8), tip])


def runs(known: Flags) -> Iterator[slice]:
    """The unbroken stretches of known values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], known, [False]])))
    return (slice(start, stop) for start, stop in edges.reshape(-1, 2))


def band_outlines(band: Band, log: bool) -> Iterator[tuple[Floats, Floats]]:
    x, lower, upper = positions(band.x), heights(band.lower, log), heights(band.upper, log)
    if log:
        lower = np.where(np.asarray(band.lower, float) <= 0, LOG_FLOOR, lower)
    for run in runs(np.isfinite(lower + upper)):
        yield np.concatenate([x[run], x[run][::-1]]), np.concatenate([upper[run], lower[run][::-1]])


def scale_colors(values: Any, limits: tuple[float, float], scale: Sequence[str]) -> NDArray[np.uint8]:
    """RGBA bytes along a new last axis; unknown values are grey."""
    stops = np.array([QColor(color).getRgb() for color in scale], float)
    steps = np.linspace(0, len(scale) - 1, 255)
    table = np.column_stack([np.interp(steps, np.arange(len(scale)), channel) for channel in stops.T])
    table = np.vstack([table, np.array(QColor(colors.LINE).getRgb(), float)]).round().astype(np.uint8)
    share = (np.asarray(values, float) - limits[0]) / ((limits[1] - limits[0]) or 1.0)
    return table[np.nan_to_num(np.clip(share, 0, 1) * 254, nan=255).astype(np.uint8)]


def heat_colors(heat: Heat) -> NDArray[np.uint8]:
    if heat.log:
        low, high = np.log1p(np.maximum(heat.limits, 0))
        return scale_colors(np.log1p(np.maximum(heat.values, 0)), (low, high), heat.scale)
    return scale_colors(heat.values, heat.limits, heat.scale)


def heat_texts(heat: Heat) -> Iterator[tuple[float, float, float, str]]:
    """The position, value and legible text colour of each cell that shows its value."""
    if heat.text_spec:
        x, y, light = positions(heat.x), positions(heat.y), heat_colors(heat)[..., :3] @ [0.3, 0.59, 0.11] > 130
        for (row, column), value in np.ndenumerate(heat.values):
            yield float(x[column]), float(y[row]), float(value), colors.INK if light[row, column] else colors.SURFACE
