"""The fan chart and the table of a forecast."""

from engine.forecasting.analysis import ForecastResult
from widgets import colors
from widgets.charts.spec import Band, Bars, Chart, Layer, Line, Marker, Points
from widgets.columns import Column
from widgets.i18n import tr

BANDS = ((0.95, 0.14), (0.8, 0.2), (0.5, 0.3))  # probability and opacity; they overlap, so the middle is darkest
COLORS = {"cases": colors.BLUE, "deaths": colors.VERMILION}


def fan_chart(result: ForecastResult, measure: str = "cases") -> Chart:
    """Past weekly totals and the forecast. Only a title if `measure` is not among the result's outlooks."""
    name = tr(f"measure.{measure}")
    title = tr("forecast.title_simulated" if result.simulated else "forecast.title", measure=name, region=result.region)
    if measure not in result.outlooks:
        return Chart((), title)
    outlook, color = result.outlooks[measure], COLORS[measure]
    layers: list[Layer] = [Bars(outlook.past_dates, outlook.past, tr("forecast.reported"))]
    if outlook.expected is not None:
        layers.insert(0, Bars(outlook.past_dates, outlook.expected, tr("late.expected"), colors.PURPLE))
    for probability, opacity in BANDS:
        label = tr("forecast.band", probability=probability)
        layers.append(Band(outlook.dates, *outlook.interval(probability), label, color, opacity))
    layers += [
        Line(outlook.dates, outlook.median, tr("forecast.median"), color),
        Points(outlook.dates, outlook.median, color=color),
        Marker(outlook.past_dates[-1] + 4),
    ]
    return Chart(
        layers,
        title,
        y_label=tr("forecast.per_week", measure=name),
        x_label="" if result.weeks else tr("forecast.week_ending"),
        x_range=(outlook.past_dates[0] - 4, outlook.dates[-1] + 3),
        weeks=result.weeks,
    )


def forecast_columns(result: ForecastResult) -> list[Column]:
    """For the result's table `weeks`."""
    if not result.outlooks:
        return []
    columns = [Column(key, tr(f"forecast.column.{key}")) for key in ("from", "to")]
    for measure in result.outlooks:
        columns.append(Column(measure, tr(f"forecast.column.{measure}"), ".0f", tr("forecast.column.median_tip")))
        columns += [
            Column(f"{measure}_{end}", tr(f"forecast.column.{measure}_{end}"), ".0f", tr("forecast.column.range_tip"))
            for end in ("lower", "upper")
        ]
    return columns
