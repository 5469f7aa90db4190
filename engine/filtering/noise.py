"""What counts do that a plain Kalman filter does not expect: a weekly rhythm, and noise that grows with the level."""

import numpy as np

from engine.arrays import Floats, ratio, trailing_mean

_CHI2_6_DEGREES_99 = 16.81
_DISPERSIONS = np.array([0, *np.geomspace(1e-3, 1, 13)])


def _local_mean(values: Floats, window: int, needed: int = 1) -> Floats:
    padded = np.concatenate([np.maximum(values, 0), np.full(window // 2, np.nan)])
    return trailing_mean(padded, window, needed=needed)[window // 2 :]


def weekday_factors(values: Floats) -> Floats:
    """Each day's usual share of its week's mean; all 1 under four weeks, or if chance explains the differences."""
    mean = _local_mean(values, 7, needed=5)
    usable = np.isfinite(values) & (mean > 0)
    if usable.sum() < 28:
        return np.ones(values.size)
    weekday = np.arange(values.size) % 7
    day, seen, expected = weekday[usable], np.maximum(values[usable], 0), mean[usable]
    weight = 1 / (1 + expected / 20)  # or the tallest wave alone would set the pattern
    exposure = np.bincount(day, weight * expected, 7)
    factors = (np.bincount(day, weight * seen, 7) + 1) / (exposure + 1)
    scatter = np.sum((weight * (seen - factors[day] * expected)) ** 2) / exposure.sum()
    if np.sum(exposure * (factors - 1) ** 2) <= _CHI2_6_DEGREES_99 * scatter or np.ptp(factors) < 0.05:
        return np.ones(values.size)
    return (factors / factors[exposure > 0].mean())[weekday]


def noise_shapes(values: Floats, factors: Floats, window: int) -> tuple[Floats, Floats]:
    """How Q and R vary with the local mean m: as m + αm², with the α that best explains the second differences.

    `values` are already divided by `factors`. Both shapes are 1 at the series' mean.
    """
    mean = _local_mean(values, window)
    known = np.flatnonzero(np.isfinite(mean))
    mean = np.interp(np.arange(values.size), known, mean[known]) + 1
    shapes = mean / factors + _DISPERSIONS[:, None] * mean**2
    seen = np.flatnonzero(np.isfinite(values))
    squares = np.diff(values[seen], 2) ** 2
    usable = mean[seen[1:-1]] > 1.5
    best = 0
    if squares[usable].any():
        spread = (shapes[:, seen[:-2]] + 4 * shapes[:, seen[1:-1]] + shapes[:, seen[2:]])[:, usable]
        best = int(np.argmin(np.log(ratio(squares[usable], spread).mean(axis=1)) + np.log(spread).mean(axis=1)))
    typical = mean.mean() + _DISPERSIONS[best] * mean.mean() ** 2
    return (mean + _DISPERSIONS[best] * mean**2) / typical, shapes[best] / typical
