"""A busy series that ends in zeros, which a forecast would take for the end of transmission."""

import numpy as np

from engine.arrays import Floats
from engine.forecasting.weeks import BUSY_WEEK
from engine.messages import Message, note, warning

SHORTEST_DAYS, LONGEST_DAYS = (
    3,
    28,
)  # a shorter run may be a holiday, and a longer one is mostly believed
DOUBTED_WEEKS = 26  # after a dead stop


def closing_zeros(counts: Floats, step: int, measure: str = "cases") -> list[Message]:
    """Of one region's counts. The same weekdays of the week before must have been busy, or the stop dead."""
    week, run = 7 // step, int(np.cumprod(counts[::-1] == 0).sum())
    if run * step < SHORTEST_DAYS:
        return []
    values = {"measure": note(f"measure.{measure}"), "days": run * step}
    before = counts[:-run][-week:].clip(0)
    if run * step <= LONGEST_DAYS and len(before) == week and np.nansum(before[:run]) >= BUSY_WEEK:
        return [warning("forecast.zeros", **values, before=round(np.nansum(before)))]
    fortnight = np.nansum(counts[:-run][-2 * week :].clip(0))
    if 1 <= run // week <= DOUBTED_WEEKS and fortnight >= BUSY_WEEK:
        return [warning("forecast.dead_stop", **values, before=round(fortnight))]
    return []


def least_upper_limits(reported: Floats) -> Floats:
    """Weeks × regions, from regions × weeks: how far a forecast's 95% range must reach.

    One case is always possible. Outbreaks taper off, so after a dead stop it may be the reports that ended, and the
    range reaches the weekly mean of the two weeks before it.
    """
    limits = np.ones(reported.T.shape)
    fortnight, previous, silent_weeks = np.zeros((3, len(reported)))
    for week, counts in enumerate(reported.T):
        some = counts > 0
        fortnight = np.where(some, counts + previous, fortnight)
        previous = np.where(some, counts, 0)
        silent_weeks = np.where(some, 0, silent_weeks + (counts == 0))
        doubted = (silent_weeks >= 1) & (silent_weeks <= DOUBTED_WEEKS) & (fortnight >= BUSY_WEEK)
        limits[week, doubted] = np.round(fortnight[doubted] / 2)
    return limits
