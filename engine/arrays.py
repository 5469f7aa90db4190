"""Array types and small operations along the time axis, which is always the last."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Dates = NDArray[np.datetime64]

Z_95 = 1.959963984540054  # standard deviations on each side that hold 95% of a Gaussian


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


def centred_mean(values: Floats, window: int, *, needed: int = 1) -> Floats:
    """As `trailing_mean`, over an odd `window` around each period. It looks ahead."""
    padded = np.concatenate([values, np.full((*values.shape[:-1], window // 2), np.nan)], axis=-1)
    return trailing_mean(padded, window, needed=needed)[..., window // 2 :]


def lagged(values: Floats, periods: int) -> Floats:
    """The value so many periods before each; unknown at the start."""
    earlier = np.full_like(values, np.nan)
    earlier[..., periods:] = values[..., :-periods]
    return earlier


def latest_known(values: Floats) -> Indices:
    """At each period, the latest one so far with a known value; -1 before the first."""
    return np.maximum.accumulate(np.where(np.isfinite(values), np.arange(values.shape[-1]), -1), axis=-1)


def carried_on(values: Floats, window: int) -> Floats:
    """An unknown period takes the trailing mean at the latest known one. It stays unknown before the first."""
    means = np.take_along_axis(trailing_mean(values, window), latest_known(values).clip(0), -1)
    return np.where(np.isfinite(values), values, means)


def known_quantiles(values: Floats, levels: Floats) -> Floats:
    """As `np.nanquantile`, without its Python loop over the cells. The levels take the place of the last axis."""
    ordered, place = np.sort(values), levels * np.maximum(np.isfinite(values).sum(axis=-1, keepdims=True) - 1, 0)
    below, above = (np.take_along_axis(ordered, side(place).astype(int), -1) for side in (np.floor, np.ceil))
    return np.minimum(below + place % 1 * (above - below), above)


def fill_unknown(values: Floats) -> Floats:
    """Straight lines across gaps and level ends. A row with nothing known becomes zeros."""
    filled, known = np.nan_to_num(values), np.isfinite(values)
    periods = np.arange(values.shape[1])
    for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        filled[row] = np.interp(periods, periods[known[row]], values[row, known[row]])
    return filled
