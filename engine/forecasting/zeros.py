"""The warning for a busy series that ends in zeros, which a forecast would take for the end of transmission."""

import numpy as np

from engine.arrays import Floats
from engine.forecasting.weeks import BUSY_WEEK
from engine.messages import Message, note, warning

SHORTEST_DAYS, LONGEST_DAYS = 3, 28  # a shorter run may be a holiday, and a longer one is believed


def closing_zeros(counts: Floats, step: int, measure: str = "cases") -> list[Message]:
    """Of one region's counts. The same weekdays of the week before must have been busy."""
    week, run = 7 // step, int(np.cumprod(counts[::-1] == 0).sum())
    if not SHORTEST_DAYS <= run * step <= LONGEST_DAYS:
        return []
    before = counts[:-run][-week:].clip(0)
    if len(before) < week or np.nansum(before[:run]) < BUSY_WEEK:
        return []
    values = {"measure": note(f"measure.{measure}"), "days": run * step, "before": round(np.nansum(before))}
    return [warning("forecast.zeros", **values)]
