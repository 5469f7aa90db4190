"""Every region's quantiles as a table, plain or as the forecast hubs take it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.analysis import View
from engine.arrays import Floats
from engine.forecasting.outcome import HORIZONS
from engine.forecasting.scoring import LEVELS


def quantile_table(view: View, quantiles: Mapping[str, Floats]) -> pd.DataFrame:
    values = np.stack(list(quantiles.values()), axis=1)
    region, measure, week, level = np.nonzero(np.isfinite(values))
    return pd.DataFrame(
        {
            "region": pd.Index([view.dataset.regions.names[row] for row in view.rows]).take(region),
            "measure": pd.Index(list(quantiles)).take(measure),
            "origin": np.full(len(region), np.datetime64(view.dataset.calendar.last, "s")),
            "week": HORIZONS[week],
            "quantile": LEVELS[level],
            "value": values[region, measure, week, level],
        }
    )


def hub_table(plain: pd.DataFrame) -> pd.DataFrame:
    """The same rows in the columns of the COVID-19 forecast hubs' submissions."""
    week = plain["week"].to_numpy()
    targets = pd.Index([f"{ahead} wk ahead inc {target}" for target in ("case", "death") for ahead in HORIZONS])
    return pd.DataFrame(
        {
            "forecast_date": plain["origin"],
            "target": targets.take((plain["measure"] == "deaths").to_numpy() * len(HORIZONS) + week - 1),
            "target_end_date": plain["origin"].to_numpy() + week * np.timedelta64(7, "D"),
            "location": plain["region"],
            "type": "quantile",
            "quantile": plain["quantile"],
            "value": plain["value"],
        }
    )
