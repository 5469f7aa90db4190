"""Rt over time, as a chart and as a table."""

import numpy as np

from engine.arrays import Dates
from engine.rt.analysis import RtResult
from engine.rt.estimate import RtEstimate
from widgets.charts.spec import Band, Chart, Layer, Level, Line, series_style
from widgets.columns import Column
from widgets.i18n import tr, words


def rt_layers(dates: Dates, estimate: RtEstimate, position: int) -> list[Layer]:
    """One region's band and path, and the line between growth and decline."""
    return [
        Band(dates, estimate.lower[position], estimate.upper[position], tr("rt.interval")),
        Level(1.0),
        Line(dates, estimate.rt[position], tr("rt.rt")),
    ]


def rt_chart(result: RtResult) -> Chart:
    layers = rt_layers(result.dates, result.estimate, result.position)
    for index, comparison in enumerate(result.comparisons.values(), 1):
        color, dash = series_style(index)
        layers.append(Line(result.dates, comparison.estimate.rt[0], words(comparison.label), color, 1.6, dash))
    title = tr("rt.title", region=result.regions[result.position])
    if np.isnan(result.estimate.rt[result.position]).all():
        title = tr("rt.nothing")
    return Chart(layers, title, tr("rt.axis"), y_range=(0.0, _ceiling(result)), weeks=result.weeks)


def _ceiling(result: RtResult) -> float | None:
    """A comparison's wild week may run off the top, but may not flatten the estimate itself."""
    limit = 1.25 * float(np.nanmax(result.estimate.upper[result.position], initial=1))
    return limit if any((other.estimate.rt > limit).any() for other in result.comparisons.values()) else None


def probability(p_growth: float) -> str:
    """Never "0%" or "100%": no estimate is that sure."""
    if p_growth > 0.99 or p_growth < 0.01:
        return tr("rt.almost_sure" if p_growth > 0.5 else "rt.almost_none")
    return tr("rt.share", share=p_growth)


def p_growth_column() -> Column:
    return Column(
        "p_growth", tr("rt.p_growth"), tip=tr("rt.p_growth_tip"), text=lambda row: probability(row["p_growth"])
    )


def rt_columns(result: RtResult) -> list[Column]:
    columns = [
        Column("date", tr("rt.date")),
        Column("rt", tr("rt.rt"), ".2f", tr("rt.rt_tip")),
        Column("lower", tr("rt.lower"), ".2f", tr("rt.interval")),
        Column("upper", tr("rt.upper"), ".2f", tr("rt.interval")),
        p_growth_column(),
    ]
    if "recovery_rate" in result.tables["rt"]:
        columns.append(Column("recovery_rate", tr("rt.recovery_rate"), ".3f", tr("rt.recovery_rate_tip")))
    return columns + [Column(f"rt_{name}", words(other.label), ".2f") for name, other in result.comparisons.items()]
