"""The weekly cycle of reporting, as a factor for each day: what its weekday reports, over an average day.

The three estimates differ in the weeks that they read. Only `past_weekday_factors` never looks ahead.
"""

import numpy as np

from engine.arrays import Floats, centred_mean, fill_unknown, trailing_sum

CLOSED_WEEKDAY = 0.1  # a weekday with a smaller factor is one without reporting: its counts say nothing
PAST_WEEKS = 8
_WEEKS_AROUND = 6  # reporting habits drift, so the cycle is measured near each date
_NEARBY_PRIOR, _PAST_PRIOR = 10.0, 3.0  # with fewer cases than this a factor stays near 1, and it is never 0
_CHI2_6_DEGREES_99 = 16.81


def overall_weekday_factors(values: Floats) -> Floats:
    """Each day's usual share of its week's mean; all 1 under four weeks, or if chance explains the differences."""
    mean = centred_mean(np.maximum(values, 0), 7, needed=5)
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


def nearby_weekday_factors(cases: Floats) -> Floats:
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

    return (same_weekday_sum(cases) + _NEARBY_PRIOR) / (same_weekday_sum(centred) + _NEARBY_PRIOR)


def past_weekday_factors(cases: Floats) -> Floats:
    """What each day's weekday reported in the weeks before it, as a share of an average day."""
    centred = centred_mean(cases, 7, needed=5)
    usable = np.isfinite(cases + centred)
    pair = np.where(usable, [cases, centred], 0)
    sums = np.full_like(pair, _PAST_PRIOR)
    for lag in range(7, 7 * PAST_WEEKS + 1, 7):
        sums[..., lag:] += pair[..., :-lag]
    return sums[0] / sums[1]
