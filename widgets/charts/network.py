"""The neural ensemble: its loss curves, its members' forecasts of β, and its record on unseen days."""

import numpy as np
import pandas as pd

from engine.forecasting.network.analysis import NetworkResult
from engine.forecasting.scoring import interval
from widgets import colors
from widgets.charts.spec import Band, Chart, Dash, Layer, Level, Line, Marker, Points
from widgets.charts.titles import region_title
from widgets.columns import Column
from widgets.i18n import tr

CURVES: tuple[tuple[str, str, Dash], ...] = (
    ("loss", colors.BLUE, "solid"),
    ("validation_loss", colors.VERMILION, "dash"),
)
PAST_DAYS = 45


def loss_chart(losses: pd.DataFrame) -> Chart:
    epochs = losses["epoch"].to_numpy()
    layers: list[Layer] = []
    for name, color, dash in CURVES:
        median, lower, upper = (losses[name + suffix].to_numpy() for suffix in ("", "_lower", "_upper"))
        layers += [
            Band(epochs, lower, upper, color=color, opacity=0.15),
            Line(epochs, median, tr(f"network.{name}"), color, dash=dash),
        ]
    return Chart(
        layers,
        tr("network.loss_title"),
        y_label=tr("network.squared_error"),
        x_label=tr("network.epoch"),
        y_range=(None, None),
        log=bool(losses["loss_upper"].max() > 20 * losses["loss_lower"].min()),
    )


def members_chart(result: NetworkResult) -> Chart:
    fan, spread = result.fans["beta"], result.tables["spread"]
    if "band_lower" in spread:
        limits = spread["band_lower"].to_numpy(), spread["band_upper"].to_numpy()
        band = Band(fan.dates, *limits, tr("network.thesis_band"), colors.VERMILION, 0.4)
    else:
        band = Band(fan.dates, *interval(fan.quantiles, 0.95), tr("forecast.band", probability=0.95), opacity=0.12)
    # Every line starts from the last known β, so that a forecast of one day shows too.
    dates = np.append(fan.past_dates[-1], fan.dates)
    members = np.insert(result.members, 0, fan.past[-1], axis=1)
    layers: list[Layer] = [
        *(Line(dates, member, color=colors.GREY, width=1.0) for member in members),
        band,
        Line(fan.past_dates[-PAST_DAYS:], fan.past[-PAST_DAYS:], tr("beta.past"), colors.BLACK, 1.6),
        Line(dates, members.mean(axis=0), tr("network.mean"), dash="dash"),
        Marker(fan.past_dates[-1]),
        Level(result.summary["gamma"], tr("beta.threshold")),
    ]
    title = region_title(tr("network.members_title", members=len(members)), result)
    return Chart(layers, title, y_label=tr("unit.per_day"), y_range=(None, None))


def check_chart(result: NetworkResult) -> Chart:
    days = result.tables["one_day"]
    dates = days["date"].to_numpy()
    layers: list[Layer] = [
        Line(dates, days["unchanged"].to_numpy(), tr("network.unchanged"), colors.ORANGE, 1.4, "dot"),
        Line(dates, days["forecast"].to_numpy(), tr("network.mean")),
        Points(dates, days["observed"].to_numpy(), tr("beta.past"), size=5),
    ]
    return Chart(
        layers, region_title(tr("network.check_title"), result), y_label=tr("unit.per_day"), y_range=(None, None)
    )


def columns(table: pd.DataFrame) -> list[Column]:
    """For the tables "spread", "members" and "errors"."""
    return [Column(name, tr(f"network.column.{name}"), _spec(table[name])) for name in table]


def _spec(values: pd.Series) -> str:
    if values.dtype.kind != "f":
        return ""
    return {"ratio": ".2f", "validation_loss": ".3g"}.get(str(values.name), ".4f")
