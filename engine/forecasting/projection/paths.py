"""What both methods produce, and the bounds and weekly quantiles that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.forecasting.projection.history import History
from engine.forecasting.scoring import LEVELS
from engine.messages import Message
from engine.regression import Regression, regress

DAYS = 28  # the page shows 21; the comparison of methods needs four weeks
CEILING = 1e10  # keeps a runaway path finite


@dataclass(frozen=True, eq=False)
class Course:
    """One count from today (day 0) on, with 95% bounds that enclose it."""

    estimate: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, paths: Floats) -> "Course":
        """From paths × days. The first path is the estimate."""
        lower, upper = np.quantile(paths, [0.025, 0.975], axis=0)
        return cls(paths[0], np.minimum(lower, paths[0]), np.maximum(upper, paths[0]))


@dataclass(frozen=True, eq=False)
class Projection:
    courses: Mapping[str, Course]  # active, recovered, deaths (if known) and cumulative
    weekly: Mapping[str, Floats]
    fits: Mapping[str, Regression]
    gamma: float
    notes: tuple[Message, ...] = ()


def weekly_counts(totals: Floats) -> Floats:
    """Paths × weeks from paths × days of a running total."""
    return np.diff(totals[:, ::7], axis=1).clip(0, CEILING)


def quantiles(counts: Floats) -> Floats:
    """Weeks × levels from paths × weeks."""
    return np.quantile(counts[1:], LEVELS, axis=0, method="inverted_cdf").T.astype(float)


def outcome_fits(history: History, days: int) -> dict[str, Regression]:
    """Recovered and deaths as lines in their sum; none without deaths, or if no case has ended."""
    if history.deaths is None:
        return {}
    window = history.window(days, history.step)
    totals = {"recovered": history.recovered, "deaths": history.deaths}
    return {name: fit for name, total in totals.items() if (fit := regress(history.removed[window], total[window]))}
