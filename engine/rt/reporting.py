"""Marks that reporting leaves on counts: unknown periods, the weekly cycle and an incomplete end."""

import numpy as np

from engine.analysis import View
from engine.arrays import Floats, Indices, trailing_sum

CLOSED_WEEKDAY = 0.1  # a weekday that reports less than this share of an average day says nothing
_WEEKS_AROUND = 6  # reporting habits drift, so the cycle is measured near each date
_PRIOR_CASES = 10.0  # with fewer cases than this, a weekday's factor stays near 1


def fill_unknown(values: Floats) -> Floats:
    """Straight lines across gaps and level ends. A row with nothing known becomes zeros."""
    filled, known = np.nan_to_num(values), np.isfinite(values)
    periods = np.arange(values.shape[1])
    for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        filled[row] = np.interp(periods, periods[known[row]], values[row, known[row]])
    return filled


def reported_share(view: View, rows: Indices) -> tuple[Floats, Floats]:
    """For every period, the share of its cases reported so far, and the standard deviation of that share's log."""
    shape = len(rows), view.dataset.calendar.length
    share, spread = np.ones(shape), np.zeros(shape)
    if tail := view.tail("cases"):
        share[:, -tail.periods :], spread[:, -tail.periods :] = tail.share[rows], tail.spread[rows]
    return share, spread


def weekday_factors(cases: Floats) -> Floats:
    """For each day, what its weekday reports in the weeks around it, as a share of an average day."""
    regions, days = cases.shape
    if days < 21:
        return np.ones_like(cases)
    centred = np.full_like(cases, np.nan)
    centred[:, 3:-3] = trailing_sum(fill_unknown(cases), 7)[:, 6:] / 7
    usable = np.isfinite(cases + centred)

    def same_weekday_sum(values: Floats) -> Floats:
        padded = np.pad(np.where(usable, values, 0), ((0, 0), (0, -days % 7 + 7 * _WEEKS_AROUND)))
        by_weekday = padded.reshape(regions, -1, 7).transpose(0, 2, 1)
        sums = trailing_sum(by_weekday, 2 * _WEEKS_AROUND + 1)[..., _WEEKS_AROUND:]
        return sums.transpose(0, 2, 1).reshape(regions, -1)[:, :days]

    return (same_weekday_sum(cases) + _PRIOR_CASES) / (same_weekday_sum(centred) + _PRIOR_CASES)
