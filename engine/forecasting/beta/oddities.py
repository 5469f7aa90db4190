"""Where a forecast of β misleads: after a backlog, and when the first burst of a wave is carried on for weeks."""

import numpy as np

from engine.arrays import Floats
from engine.forecasting.beta.compartments import FEW_CASES, Compartments
from engine.forecasting.scoring import MEDIAN
from engine.forecasting.weeks import to_weeks
from engine.forecasting.zeros import closing_zeros
from engine.messages import Message, warning

DAYS_READ = 28
ODD_SHARE = 0.2  # of a week's cases
RUNAWAY = 10  # times the last week's cases


def odd_days(past: Compartments, step: int) -> list[Message]:
    """A warning if either of the last two weeks is not what the recommended forecast takes it for, or ends in zeros."""
    weeks = to_weeks(past.counts[None, -DAYS_READ::step] * step, 7 // step)
    reported, usable = weeks.reported[0, -2:], weeks.usable[0, -2:]
    ordinary = np.abs(reported - usable) <= ODD_SHARE * usable
    return closing_zeros(past.counts[::step] * step, step) if ordinary.all() else [warning("beta.odd_days")]


def runaway(past: Compartments, weekly: Floats) -> list[Message]:
    """A warning if the median multiplies the last week's cases. Such growth is rarely kept up for four weeks."""
    times = weekly[:, MEDIAN].max() / max(past.counts[-7:].sum(), FEW_CASES)
    return [warning("beta.runaway", times=round(times))] if times > RUNAWAY else []
