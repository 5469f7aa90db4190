"""The table of all regions, and the charts of one of them."""

import numpy as np
import pandas as pd

from engine.arrays import trailing_mean
from engine.rt.trend import NOT_ESTIMATED, TRENDS
from engine.situation import SPARKLINE_WEEKS, SituationResult
from widgets import colors
from widgets.charts.rt import p_growth_column, rt_layers
from widgets.charts.spec import Bars, Chart, Layer, Line
from widgets.columns import Column, Row
from widgets.i18n import tr

RECENT_WEEKS = 26

# Background and text. The words carry the meaning, so colour is never the only sign.
TREND_COLORS = {
    "growing": ("#a82a12", colors.SURFACE),
    "likely_growing": ("#fbd9c0", "#6b2408"),
    "not_changing": ("#e2e8ea", colors.INK),
    "likely_declining": ("#d3e8f6", "#0f4068"),
    "declining": ("#14568f", colors.SURFACE),
    NOT_ESTIMATED: (colors.BACKGROUND, colors.MUTED),
}


def cases_chart(result: SituationResult, position: int, *, recent: bool = True) -> Chart:
    cases = result.cases[position]
    layers: list[Layer] = [Bars(result.dates, cases, tr("measure.cases"))]
    if not result.weeks:
        layers.append(Line(result.dates, trailing_mean(cases, 7, needed=7), tr("situation.mean"), colors.ACCENT))
    title = tr("situation.weekly_cases" if result.weeks else "situation.daily_cases")
    title = tr("situation.chart", what=title, region=result.short_names[position])
    return Chart(layers, title, x_range=_recent(result) if recent else None, weeks=result.weeks)


def trend_chart(result: SituationResult, position: int, *, recent: bool = True) -> Chart:
    title = tr("situation.chart", what=tr("rt.rt"), region=result.short_names[position])
    layers = rt_layers(result.dates, result.estimate, position)
    return Chart(layers, title, x_range=_recent(result) if recent else None, weeks=result.weeks)


def _recent(result: SituationResult) -> tuple[np.datetime64, np.datetime64] | None:
    start = result.dates[-1] - np.timedelta64(7 * RECENT_WEEKS, "D")
    return (
        (start, result.dates[-1] + np.timedelta64(4 if result.weeks else 1, "D")) if start > result.dates[0] else None
    )


def situation_table(result: SituationResult) -> pd.DataFrame:
    """The main table with what `situation_columns` needs besides."""
    table = result.tables["situation"]
    return table.assign(rank=table["trend"].map(TRENDS.index), recent_weeks=list(result.recent_weeks))


def situation_columns(result: SituationResult) -> list[Column]:
    def column(key: str, spec: str) -> Column:
        return Column(key, tr(f"situation.column.{key}"), spec, tr(f"situation.column.{key}_tip"))

    has_rates = result.tables["situation"]["rate_per_100k"].notna().any()
    return [
        Column("region", tr("situation.column.region")),
        Column(
            "trend",
            tr("situation.column.trend"),
            tip=tr("situation.column.trend_tip"),
            text=lambda row: tr(f"trend.label.{row['trend']}"),
            sort_key="rank",
            badge=lambda row: TREND_COLORS[row["trend"]],
        ),
        column("cases_week", ".0f"),
        *([column("rate_per_100k", ".1f")] if has_rates else []),
        column("change", "+.0%"),
        Column("rt", tr("situation.column.rt"), tip=tr("rt.rt_tip"), text=_rt_with_interval),
        p_growth_column(),
        Column("recent_weeks", tr("situation.column.recent_weeks", weeks=SPARKLINE_WEEKS), sparkline=True),
    ]


def _rt_with_interval(row: Row) -> str:
    if row["reason"]:
        return tr(f"trend.short_reason.{row['reason']}")
    return tr("situation.rt_interval", rt=row["rt"], lower=row["lower"], upper=row["upper"])
