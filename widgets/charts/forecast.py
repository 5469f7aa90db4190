"""The fan chart and the table of a forecast."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.arrays import Dates, Floats
from engine.forecasting.backtest.truth import WeeklyCounts
from engine.forecasting.recommended.analysis import ForecastResult, Outlook
from engine.forecasting.scoring import MEDIAN, interval
from widgets import colors
from widgets.charts.spec import Band, Bars, Chart, Dash, Layer, Line, Marker, Points
from widgets.columns import Column
from widgets.i18n import tr

Others = Mapping[str, Mapping[str, Floats]]  # weekly quantiles by method and measure

BANDS = ((0.95, 0.14), (0.8, 0.2), (0.5, 0.3))  # probability and opacity; they overlap, so the middle is darkest
COLORS = {"cases": colors.BLUE, "deaths": colors.VERMILION}
METHOD_STYLES: dict[str, tuple[str, Dash]] = {
    "forecast": (colors.BLUE, "solid"),
    "arima": (colors.GREEN, "dash"),
    "network": (colors.PURPLE, "dashdot"),
    "waves": (colors.ORANGE, "dot"),
    "projection": (colors.BLACK, "dash"),
    "baseline": (colors.MUTED, "dot"),
}
EDGE_DAYS = 4  # a week's bar is centred on its last day, so the line that ends it stands this much later
HEADROOM = 2.5  # another method's range may leave the chart rather than flatten the rest of it


def fan_chart(
    result: ForecastResult, measure: str = "cases", happened: WeeklyCounts | None = None, others: Others | None = None
) -> Chart:
    """Past weekly totals and the forecast. Only a title if `measure` is not among the result's outlooks."""
    name = tr(f"measure.{measure}")
    title = tr("forecast.title_simulated" if result.simulated else "forecast.title", measure=name, region=result.region)
    if measure not in result.outlooks:
        return Chart((), title)
    outlook, color = result.outlooks[measure], COLORS[measure]
    layers: list[Layer] = [Bars(outlook.past_dates, outlook.past, tr("forecast.reported"))]
    if outlook.expected is not None:
        layers.insert(0, Bars(outlook.past_dates, outlook.expected, tr("late.expected"), colors.PURPLE))
    truth = happened.after(result.origin) if happened else np.zeros(0)
    if happened:
        shown = happened.dates >= outlook.past_dates[0]
        later = np.where(happened.dates > outlook.past_dates[-1], happened.reported, np.nan)
        layers.append(Bars(happened.dates[shown], later[shown], tr("hindsight.afterwards"), colors.LINE))
    for probability, opacity in BANDS:
        label = tr("forecast.band", probability=probability)
        layers.append(Band(outlook.dates, *outlook.interval(probability), label, color, opacity))
    rivals = {method: weekly[measure] for method, weekly in (others or {}).items() if measure in weekly}
    for method, quantiles in rivals.items():
        layers += _rival_layers(method, outlook.dates, quantiles)
    layers += [
        Line(outlook.dates, outlook.median, tr("forecast.median"), color),
        Points(outlook.dates, outlook.median, color=color),
        Marker(outlook.past_dates[-1] + EDGE_DAYS),
    ]
    if np.isfinite(truth).any():
        layers.append(Points(outlook.dates, truth, tr("hindsight.happened"), size=9))
    return Chart(
        layers,
        title,
        y_label=tr("forecast.per_week", measure=name),
        x_label="" if result.weeks else tr("forecast.week_ending"),
        x_range=_stretch(outlook, happened),
        y_range=(0.0, _ceiling(outlook, truth, rivals)),
        weeks=result.weeks,
    )


def forecast_table(
    result: ForecastResult, happened: Mapping[str, WeeklyCounts], others: Others
) -> tuple[pd.DataFrame, list[Column]]:
    """The result's table `weeks`, with what happened and the other methods' cases."""
    table = result.tables["weeks"].copy()
    if not result.outlooks:
        return table, []
    columns = [Column(key, tr(f"forecast.column.{key}")) for key in ("from", "to")]
    if happened or others:  # to make room for them
        columns = [Column("to", tr("hindsight.column_week"))]
    for measure in result.outlooks:
        columns.append(Column(measure, tr(f"forecast.column.{measure}"), ".0f", tr("forecast.column.median_tip")))
        columns += [
            Column(f"{measure}_{end}", tr(f"forecast.column.{measure}_{end}"), ".0f", tr("forecast.column.range_tip"))
            for end in ("lower", "upper")
        ]
        if measure in happened:
            table[f"{measure}_observed"] = happened[measure].after(result.origin)
            columns.append(Column(f"{measure}_observed", tr(f"hindsight.column_{measure}"), ".0f"))
    for method, weekly in others.items():
        if "cases" in weekly:
            table[method] = weekly["cases"][:, MEDIAN]
            columns.append(Column(method, tr(f"backtest.method.{method}"), ".0f", tr("overlay.column_tip")))
    return table, columns


def _rival_layers(method: str, dates: Dates, quantiles: Floats) -> list[Layer]:
    """The range is outlined, since several filled ones would hide the recommended forecast's."""
    (color, dash), name = METHOD_STYLES[method], tr(f"backtest.method.{method}")
    edges = [Line(dates, edge, color=color, width=1, dash=dash) for edge in interval(quantiles, 0.95)]
    band = Band(dates, *interval(quantiles, 0.95), tr("backtest.band", method=name), color, 0.06)
    return [band, *edges, Line(dates, quantiles[:, MEDIAN], name, color, 2.5, dash)]


def _stretch(outlook: Outlook, happened: WeeklyCounts | None) -> tuple[np.datetime64, np.datetime64]:
    """It stands still while the forecast's date moves within it, until half of the past shown would be lost."""
    past = outlook.past_dates
    later = int((happened.dates > past[-1]).sum()) if happened else 0
    shift = min(later, len(past) // 2)
    return past[shift] - EDGE_DAYS, outlook.dates[-1] + 7 * shift + 3


def _ceiling(outlook: Outlook, truth: Floats, rivals: Mapping[str, Floats]) -> float | None:
    limit = HEADROOM * np.nanmax([1, *outlook.past, *outlook.interval()[1], *truth])
    return float(limit) if any(interval(quantiles, 0.95)[1].max() > limit for quantiles in rivals.values()) else None
