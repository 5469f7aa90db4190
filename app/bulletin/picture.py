"""The first page's picture: the map, or else the heat map, or for a single region its curve."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from app.bulletin.document import Figure
from app.bulletin.findings import Findings
from engine.comparison.heatmap import ordered
from engine.comparison.indicators import Indicators, weekly_indicators
from engine.messages import Refusal
from engine.progress import Progress
from widgets.charts.heatmap import heatmap_chart
from widgets.charts.late import with_late_reports
from widgets.charts.situation import RECENT_WEEKS, cases_chart
from widgets.charts.spec import Chart
from widgets.i18n import tr, words

LEAST_HEIGHT = 200
MOST_ROWS = 40
_ROW, _AROUND = 14, 88  # the height of a labelled row of the heat map, and of its title, legend and axis


def picture(found: Findings, progress: Progress) -> Figure | None:
    if len(found.main) > 1:
        with suppress(Refusal):
            return _heat_map(found, progress)
    if found.situation is None:
        return None
    chart = cases_chart(found.situation, found.root, recent=False)
    return Figure([with_late_reports(chart, found.dataset, found.selection)], LEAST_HEIGHT)


def _heat_map(found: Findings, progress: Progress) -> Figure:
    """On paper it keeps as many of the highest regions as have room for their names."""
    view, options = found.view, found.options("heatmap")
    rows, disease = np.array(sorted(found.main)), found.selection.disease
    values = weekly_indicators(view, rows, options.indicator, disease, progress, found.options("situation"))
    if found.selection.start is None:
        values = _last_weeks(values, RECENT_WEEKS)
    values = ordered(values, "latest")

    def chart(count: int) -> Chart:
        drawn = heatmap_chart(values.take(np.arange(min(count, len(rows)))))
        if count >= len(rows):
            return drawn
        return replace(drawn, title=tr("bulletin.picture.some", title=drawn.title, shown=count, count=len(rows)))

    def fitted(height: float) -> Chart:
        return chart(min(int((height - _AROUND) // _ROW), MOST_ROWS))

    notes = [each for each in values.notes if each.code.endswith(("open_week", "no_population", "no_rt"))]
    note = " ".join([tr("bulletin.picture.order"), *map(words, notes)])
    return Figure([chart(MOST_ROWS)], LEAST_HEIGHT, note, stretch=True, fitted=fitted)


def _last_weeks(values: Indicators, count: int) -> Indicators:
    arrays = ("values", "lower", "upper", "counts", "unstable", "incomplete")
    return replace(values, dates=values.dates[-count:], **{name: getattr(values, name)[:, -count:] for name in arrays})
