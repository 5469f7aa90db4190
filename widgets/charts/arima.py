"""The charts and tables that explain an ARIMA order."""

import numpy as np

from engine.forecasting.arima.analysis import ArimaResult
from engine.forecasting.arima.search import best
from widgets import colors
from widgets.charts.forecast import measure_columns
from widgets.charts.spec import Band, Bars, Chart, Layer, Line, Marker, Points
from widgets.columns import Column, Row, limit_columns
from widgets.i18n import format_value, has, tr

SPECS = {
    **dict.fromkeys(("statistic", "critical", "p_value"), ".3f"),
    **dict.fromkeys(("log_likelihood", "aic"), ".1f"),
    **dict.fromkeys(("estimate", "error"), ".4g"),
    "mse": ".2e",
}


def correlation_chart(result: ArimaResult, *, partial: bool) -> Chart:
    found, title = result.correlogram, tr("arima.pacf" if partial else "arima.acf")
    lags = np.arange(len(found.acf)) + 1
    values, limits = (found.pacf, np.full(len(lags), found.pacf_limit)) if partial else (found.acf, found.acf_limits)
    layers = (
        Band(lags, -limits, limits, tr("arima.chance"), colors.ORANGE),
        Bars(lags, values, title, colors.BLUE, 0.5),
    )
    return Chart(layers, title, x_label=tr("arima.lag"), y_range=(None, None))


def error_chart(result: ArimaResult) -> Chart:
    """The axis spans every order to be tried, so the bars fill it as the search goes."""
    chosen, last = best(result.trials), result.orders[-1].q
    orders, errors = np.array([(trial.model.order.q, trial.error**0.5) for trial in result.trials]).T
    layers = (
        Bars(orders, errors, tr("arima.error")),
        Points([chosen.model.order.q], [chosen.error**0.5], str(chosen.model.order), colors.BLUE, 11),
    )
    ticks = [(order.q, str(order.q)) for order in result.orders[:: 1 + len(result.orders) // 12]]
    return Chart(layers, tr("arima.errors"), tr("unit.per_day"), "q", (result.orders[0].q - 1, last + 1), x_ticks=ticks)


def held_out_chart(result: ArimaResult) -> Chart:
    chosen, past = best(result.trials), result.past
    days = len(chosen.forecast)
    dates, shown = past.beta_dates[-days:], slice(-3 * days, None)
    others = [trial for trial in result.trials if trial is not chosen]
    layers: tuple[Layer, ...] = (
        *(
            Line(dates, trial.forecast, "" if index else tr("arima.other_orders"), colors.GREY, 1)
            for index, trial in enumerate(others)
        ),
        Line(past.beta_dates[shown], past.beta[shown], tr("beta.past"), colors.BLACK, 1.6),
        Line(dates, chosen.forecast, str(chosen.model.order), width=2.5, dash="dash"),
        Marker(dates[0] - 1),
    )
    return Chart(layers, tr("arima.held_out", days=days), tr("beta.name.beta"), y_range=(None, None))


def columns(result: ArimaResult, table: str) -> list[Column]:
    """For the tables `stationarity`, `orders` and `coefficients`."""
    limits = {column.key: column for column in limit_columns(SPECS["estimate"])}
    texts = {"term": _term, "p_value": _p_value}
    return [
        limits.get(key) or Column(key, tr(f"arima.column.{key}"), SPECS.get(key, ""), text=texts.get(key))
        for key in map(str, result.tables[table])
    ]


def week_columns() -> list[Column]:
    return [Column("to", tr("forecast.column.week")), *measure_columns("cases")]


def _p_value(row: Row) -> str:
    return format_value(row["p_value"], "p")


def _term(row: Row) -> str:
    term = row["term"]
    return tr(f"arima.term.{term}") if has(f"arima.term.{term}") else f"{term[:2].upper()} {term[2:]}"
