"""What each period's count says about incidence, once the habits of reporting are allowed for."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from engine.arrays import Flags, Floats, ratio
from engine.late.tail import USABLE
from engine.weekdays import CLOSED_WEEKDAY, nearby_weekday_factors

_COMPLETE = 0.9  # a day with less than this share reported does not shape the weekday pattern
_LONGEST_POOL_DAYS = 21  # after a longer silence, nobody can tell how many days the next count covers
_SILENT_FROM = 5.0  # cases expected in a period for its zero to be suspect
_LOST_FROM = 12.0  # and for it to be unknown when nothing catches up
_SUSPECT_RUN = 5, 2.0  # so many zeros in a row are suspect with fewer cases expected in each
_BACKLOG_TIMES = 3.0


@dataclass(frozen=True, eq=False)
class Readings:
    """Regions × periods. A count is expected to be incidence × `exposure`; both are zero where nothing is known."""

    counts: Floats
    exposure: Floats


def read_counts(counts: Floats, share: Floats, step: int) -> Readings:
    """`share` is how much of each count has been reported so far."""
    counts = np.where((counts >= 0) & (share >= USABLE), counts, np.nan)  # a downward revision is not a day's cases
    counts[~np.maximum.accumulate(counts > 0, axis=1)] = np.nan  # before the first case there is nothing to grow from
    exposure = share
    if step == 1:
        # A first look finds the odd days, which would otherwise bend the weekday pattern by which they are judged.
        usual = (_settle(counts, share, step)[0] == counts) & (share > _COMPLETE)
        exposure = share * nearby_weekday_factors(np.where(usual, ratio(counts, share), np.nan))
    counts, exposure = _settle(counts, exposure, step)
    known = np.isfinite(counts) & ((exposure >= CLOSED_WEEKDAY) | (counts > 0))
    return Readings(np.where(known, counts, 0), np.where(known, exposure, 0))


def _settle(counts: Floats, exposure: Floats, step: int) -> tuple[Floats, Floats]:
    counts, exposure = _pool_silences(counts, exposure, step)
    counts[_backlogs(counts, exposure, step)] = np.nan
    return counts, exposure


def _pool_silences(counts: Floats, exposure: Floats, step: int) -> tuple[Floats, Floats]:
    """Unlikely zeros and the count that makes up for them become one reading, at their middle.

    Where nothing makes up for them, the zeros are unknown.
    """
    known, length = np.isfinite(counts), counts.shape[1]
    counts, exposure, window = counts.copy(), exposure.copy(), 15 if step == 1 else 5
    sums = (uniform_filter1d(np.where(known, each, 0), window, mode="constant") for each in (counts, exposure))
    level = np.nan_to_num(ratio(next(sums).round(9), next(sums).round(9)))
    edges = np.diff((counts == 0).astype(np.int8), prepend=0, append=0)
    (rows, begin), (_, end) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    after, closed = np.minimum(end, length - 1), end < length
    before = level[rows, np.maximum(begin - 1, 0)]
    usual = np.where(closed, np.minimum(before, level[rows, after]), before)
    running = np.pad(np.cumsum(exposure, axis=1), ((0, 0), (1, 0)))
    missed = running[rows, end] - running[rows, begin]
    expected = usual * missed / (end - begin)
    suspect = (expected >= _SILENT_FROM) | ((end - begin >= _SUSPECT_RUN[0]) & (expected >= _SUSPECT_RUN[1]))
    suspect &= missed >= 3 * CLOSED_WEEKDAY
    made_up = suspect & closed & (counts[rows, after] > usual * (exposure[rows, after] + 0.4 * missed**0.75))
    silent = made_up | (suspect & (expected * np.sqrt(end - begin) >= _LOST_FROM))
    too_long = silent & ((end - begin) * step > _LONGEST_POOL_DAYS)
    counts[rows[too_long], after[too_long]] = np.nan
    made_up &= ~too_long

    marks = np.zeros(edges.shape, np.int8)
    marks[rows[silent], begin[silent]], marks[rows[silent], end[silent]] = 1, -1
    counts[np.cumsum(marks, axis=1)[:, :-1] > 0] = np.nan
    rows, middle, end = rows[made_up], (begin + end + 1)[made_up] // 2, end[made_up]
    total, pooled = counts[rows, end], exposure[rows, end] + missed[made_up]
    counts[rows, end] = np.nan
    counts[rows, middle], exposure[rows, middle] = total, pooled
    return counts, exposure


def _backlogs(counts: Floats, exposure: Floats, step: int) -> Flags:
    """Periods far above every neighbour on both sides, and beyond chance."""
    reach = 7 if step == 1 else 2
    pace = np.nan_to_num(counts / np.maximum(exposure, 0.5))
    padded = np.pad(pace, ((0, 0), (reach, reach)))
    highest = maximum_filter1d(padded, reach, origin=-(reach // 2))  # of each period and those after it
    around = np.maximum(highest[:, : -2 * reach], highest[:, reach + 1 : pace.shape[1] + reach + 1])
    odd = (around > 0) & (pace > _BACKLOG_TIMES * around + 5 * np.sqrt(around + 1))
    if step > 1:
        odd[:, -1] = False  # an outbreak can triple in a week, and nothing after it says otherwise
    return odd
