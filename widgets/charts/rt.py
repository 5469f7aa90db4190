"""Rt over time, as a chart and as a table."""

import numpy as np

from engine.arrays import Dates
from engine.rt.analysis import RtResult
from engine.rt.estimate import RtEstimate
from widgets.charts.spec import Band, Chart, Layer, Level, Line, series_style
from widgets.columns import Column, Row
from widgets.i18n import UNKNOWN, number, tr, words

_STYLES = ("cori", "kalman", "sir", "blocks", "fixed", "recommended")  # a curve keeps its colour as others come and go
_BANDED = ("cori", "recommended")  # how much their bands differ is the point of comparing them


def rt_layers(dates: Dates, estimate: RtEstimate, position: int, name: str = "") -> list[Layer]:
    """One region's band and path, and the line between growth and decline."""
    return [
        Band(dates, estimate.lower[position], estimate.upper[position], tr("rt.interval")),
        Level(1.0),
        Line(dates, estimate.rt[position], name or tr("rt.rt")),
    ]


def rt_chart(result: RtResult) -> Chart:
    name = tr(f"rt.curve.{result.method}") if result.comparisons else ""
    layers = rt_layers(result.dates, result.estimate, result.position, name)
    for key, comparison in result.comparisons.items():
        color, dash = series_style(_STYLES.index(key.split("_")[0]) + 1)
        dash, other = "dash" if dash == "solid" else dash, comparison.estimate
        if key in _BANDED:
            label = tr("rt.curve.band", method=comparison.label)
            layers.append(Band(result.dates, other.lower[0], other.upper[0], label, color))
        layers.append(Line(result.dates, other.rt[0], words(comparison.label), color, 1.6, dash))
    title = tr("rt.title", region=result.regions[result.position])
    if np.isnan(result.estimate.rt[result.position]).all():
        title = tr("rt.nothing")
    return Chart(layers, title, tr("rt.axis"), y_range=(0.0, _ceiling(result)), weeks=result.weeks)


def _ceiling(result: RtResult) -> float | None:
    """A comparison's wild week, or the wild start of Cori's method, may run off the top but not flatten the rest."""
    upper = result.estimate.upper[result.position]
    upper = upper[np.isfinite(upper)]
    settled = upper[min(len(upper) // 2, 4 if result.weeks else 21) :] if result.method == "cori" else upper
    limit = 1.25 * float(settled.max(initial=1))
    highest = [upper, *(other.estimate.upper for other in result.comparisons.values())]
    return limit if any((values > limit).any() for values in highest) else None


def probability(p_growth: float) -> str:
    """Never "0%" or "100%": no estimate is that sure."""
    if p_growth > 0.99 or p_growth < 0.01:
        return tr("rt.almost_sure" if p_growth > 0.5 else "rt.almost_none")
    return tr("rt.share", share=p_growth)


def p_growth_column() -> Column:
    return Column(
        "p_growth", tr("rt.p_growth"), tip=tr("rt.p_growth_tip"), text=lambda row: probability(row["p_growth"])
    )


def _daily_change(row: Row) -> str:
    return number(np.expm1(row["growth"]), "+.1%")


def _pace(row: Row) -> str:
    for way in ("doubling", "halving"):
        if (days := row[f"{way}_days"]) > 0:
            return tr(f"rt.pace.{way}_cell", days=max(round(days), 1))
    return UNKNOWN


def rt_columns(result: RtResult) -> list[Column]:
    columns = [
        Column("date", tr("rt.date")),
        Column("rt", tr("rt.rt"), ".2f", tr("rt.rt_tip")),
        Column("lower", tr("rt.lower"), ".2f", tr("rt.interval")),
        Column("upper", tr("rt.upper"), ".2f", tr("rt.interval")),
        p_growth_column(),
    ]
    if np.isfinite(result.estimate.growth[result.position]).any():
        columns += [
            Column("growth", tr("rt.pace.growth"), tip=tr("rt.pace.growth_tip"), text=_daily_change),
            Column("doubling_days", tr("rt.pace.days"), tip=tr("rt.pace.days_tip"), text=_pace, sort_key="growth"),
        ]
    if "recovery_rate" in result.tables["rt"]:
        columns.append(Column("recovery_rate", tr("rt.recovery_rate"), ".3f", tr("rt.recovery_rate_tip")))
    return columns + [Column(f"rt_{name}", words(other.label), ".2f") for name, other in result.comparisons.items()]
