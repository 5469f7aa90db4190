"""Noise that grows with the level of the counts, which a plain Kalman filter does not expect."""

import numpy as np

from engine.arrays import Floats, centred_mean, ratio

_DISPERSIONS = np.array([0, *np.geomspace(1e-3, 1, 13)])


def noise_shapes(values: Floats, factors: Floats, window: int) -> tuple[Floats, Floats]:
    """How Q and R vary with the local mean m: as m + αm², with the α that best explains the second differences.

    `values` are already divided by `factors`. Both shapes are 1 at the series' mean.
    """
    mean = centred_mean(np.maximum(values, 0), window)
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
