"""A projected compartment, or β, after its past."""

from collections.abc import Iterable

from engine.forecasting.beta.paths import Fan
from engine.forecasting.scoring import MEDIAN, interval
from widgets import colors
from widgets.charts.spec import Band, Chart, Layer, Level, Line, Marker
from widgets.columns import Column
from widgets.i18n import tr

BANDS = ((0.95, 0.14), (0.5, 0.28))  # probability and opacity
PAST_DAYS = 120  # shown at first
FROM_ZERO = ("new", "infected", "beta")


def compartment_chart(fan: Fan, name: str, region: str, *, simulated: bool = False, gamma: float = 0.0) -> Chart:
    """`name` is one of `compartments.NAMES`, or "beta", which is drawn against `gamma` if that is given."""
    title = tr(f"beta.name.{name}")
    layers: list[Layer] = [
        Band(fan.dates, *interval(fan.quantiles, share), tr("forecast.band", probability=share), opacity=opacity)
        for share, opacity in BANDS
    ]
    layers += [
        Line(fan.past_dates, fan.past, tr("beta.past"), colors.BLACK, 1.6),
        Line(fan.dates, fan.quantiles[:, MEDIAN], tr("forecast.median"), dash="dash"),
        Marker(fan.past_dates[-1]),
    ]
    if name == "beta" and gamma:
        layers.append(Level(gamma, tr("beta.threshold")))
    # A far upper limit would flatten the past and the median.
    inner = max(fan.past[-PAST_DAYS:].max(), interval(fan.quantiles, 0.5)[1].max())
    top = 2 * inner if name in FROM_ZERO and interval(fan.quantiles, 0.95)[1].max() > 2 * inner > 0 else None
    return Chart(
        layers,
        tr("forecast.title_simulated" if simulated else "forecast.title", measure=title, region=region),
        y_label=tr({"new": "beta.cases_a_day", "beta": "unit.per_day"}.get(name, "unit.people")),
        x_range=(fan.past_dates[-PAST_DAYS:][0], fan.dates[-1]),
        y_range=(0.0 if name in FROM_ZERO else None, top),
    )


def compartment_columns(names: Iterable[str]) -> list[Column]:
    """For `compartments.fan_table`: the date, and each name's median and limits."""
    columns = [Column("date", tr("beta.date"))]
    for name in names:
        spec = ".4f" if name == "beta" else ".1f" if name == "new" else ".0f"
        columns.append(Column(name, tr(f"beta.name.{name}"), spec, tr(f"beta.tip.{name}")))
        columns += [Column(f"{name}_{end}", tr(f"beta.{end}"), spec) for end in ("lower", "upper")]
    return columns
