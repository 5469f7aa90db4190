"""The filter's curves, its diagnostics and its table."""

import numpy as np

from engine.filtering.analysis import FilterResult
from widgets import colors
from widgets.charts.spec import Band, Bars, Chart, Heat, Layer, Level, Line
from widgets.columns import Column
from widgets.i18n import tr


def filter_chart(result: FilterResult) -> Chart:
    dates, filtering = result.dates, result.filtering
    column = tr(f"filter.column.{result.column}")
    layers: list[Layer] = [
        Bars(dates, result.raw, tr("filter.raw")),
        Band(dates, *filtering.chosen.band, tr("filter.band")),
        Line(dates, filtering.filtered.value, tr("filter.filtered"), colors.VERMILION, 1.0),
        Line(dates, filtering.smoothed.value, tr("filter.smoothed")),
    ]
    floor = 0.0
    if result.column == "susceptible":  # bars from zero would hide all change
        layers[0] = Line(dates, result.raw, tr("filter.raw"), colors.GREY, 4.0)
        floor = float(np.nanmin([result.raw, filtering.filtered.value]))
    return Chart(
        layers,
        tr("situation.chart", what=column, region=result.region),
        column,
        y_range=(floor, None),
        weeks=result.weeks,
    )


def innovation_chart(result: FilterResult) -> Chart:
    bars = Bars(result.dates, result.filtering.innovations, tr("filter.innovation"), colors.BLUE)
    layers: list[Layer] = [bars, Level(2.0), Level(-2.0)]
    return Chart(layers, tr("filter.innovations"), tr("filter.deviations"), y_range=(None, None), weeks=result.weeks)


def gain_chart(result: FilterResult) -> Chart:
    line = Line(result.dates, result.filtering.gain, tr("filter.gain"), width=1.0)
    return Chart([line], tr("filter.gain"), y_range=(0.0, 1.0), weeks=result.weeks)


def variance_chart(result: FilterResult) -> Chart:
    line = Line(result.dates, result.filtering.filtered.variance, tr("filter.variance"), width=1.0)
    return Chart([line], tr("filter.variance"), weeks=result.weeks)


def correlation_chart(result: FilterResult) -> Chart:
    table = result.tables["correlation"].set_index("column")
    places = np.arange(len(table), dtype=float)
    names = [(float(place), f"{place + 1}. {tr(f'filter.column.{name}')}") for place, name in enumerate(table)]
    heat = Heat(places, places, table.to_numpy(), (-1, 1), tr("filter.correlation"), colors.DIVERGING, ".2f")
    across = names if len(names) <= 5 else [(place, f"{place + 1:.0f}") for place, _ in names]
    return Chart([heat], tr("filter.correlation_title"), y_range=(None, None), x_ticks=across, y_ticks=names)


def filter_columns() -> list[Column]:
    columns = [Column("date", tr("filter.date")), Column("raw", tr("filter.raw"))]
    for name in ("filtered", "smoothed"):
        columns.append(Column(name, tr(f"filter.{name}"), ".1f", tr(f"filter.{name}_tip")))
        columns += [
            Column(f"{name}_{end}", tr(f"filter.{end}"), ".1f", tr("filter.band")) for end in ("lower", "upper")
        ]
    return columns
