"""Scores of quantile forecasts. The last axis of `quantiles` runs over `LEVELS`; an unknown input scores NaN."""

import numpy as np

from engine.arrays import Floats

LEVELS = np.round([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99], 3)  # those of the forecast hubs
MEDIAN = len(LEVELS) // 2


def interval(quantiles: Floats, probability: float) -> tuple[Floats, Floats]:
    """The ends of the central interval that holds this probability."""
    lower = LEVELS.tolist().index(round((1 - probability) / 2, 3))
    return quantiles[..., lower], quantiles[..., -1 - lower]


def weighted_interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """Twice the mean pinball loss, in the units of the counts. Lower is better."""
    error = np.asarray(observed)[..., None] - quantiles
    return 2 * np.maximum(LEVELS * error, (LEVELS - 1) * error).mean(axis=-1)


def log_weighted_interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """The score of log(count + 1), on which small and large regions weigh alike."""
    return weighted_interval_score(np.log1p(quantiles), np.log1p(np.maximum(observed, 0)))


def covered(quantiles: Floats, observed: Floats, probability: float = 0.95) -> Floats:
    """1 where the central interval held the count, else 0. Its mean is the coverage."""
    lower, upper = interval(quantiles, probability)
    return np.where(np.isnan(lower + observed), np.nan, (lower <= observed) & (observed <= upper))
