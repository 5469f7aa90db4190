"""Array types and small operations along the time axis, which is always the last."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Dates = NDArray[np.datetime64]


def read_only(array: NDArray) -> NDArray:
    view = array.view()
    view.flags.writeable = False
    return view


def ratio(numerator: Floats | float, denominator: Floats | float) -> Floats:
    """The quotient, unknown where the denominator is not positive."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.greater(denominator, 0), np.divide(numerator, denominator), np.nan)


def trailing_sum(values: Floats, window: int) -> Floats:
    """The sum of the known values among the last `window`, at each period."""
    total = np.nancumsum(values, axis=-1, dtype=float)
    total[..., window:] -= total[..., :-window].copy()
    return total


def trailing_mean(values: Floats, window: int, *, needed: int = 1) -> Floats:
    """The mean of the known values among the last `window`; unknown with fewer than `needed` of them."""
    known = trailing_sum(np.isfinite(values).astype(float), window)
    return ratio(trailing_sum(values, window), np.where(known >= needed, known, 0))


def known_sum(values: Floats) -> Floats:
    """The sum of the rows' known values; unknown in a period that has none."""
    return np.where(np.isfinite(values).any(axis=0), np.nansum(values, axis=0), np.nan)
