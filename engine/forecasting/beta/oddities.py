"""A method that forecasts β takes a backlog or a correction in the latest mean for a change in transmission."""

import numpy as np

from engine.forecasting.beta.compartments import Compartments
from engine.forecasting.weeks import to_weeks
from engine.messages import Message, warning

DAYS_READ = 28
ODD_SHARE = 0.2  # of a week's cases


def odd_days(past: Compartments, step: int) -> list[Message]:
    """A warning if either of the last two weeks is not what the recommended forecast would take it for."""
    weeks = to_weeks(past.counts[None, -DAYS_READ::step] * step, 7 // step)
    reported, usable = weeks.reported[0, -2:], weeks.usable[0, -2:]
    ordinary = np.abs(reported - usable) <= ODD_SHARE * usable
    return [] if ordinary.all() else [warning("beta.odd_days")]
