"""Each series' level, noise and growth as known in each week. Levels are log(count + 1); nothing looks ahead."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Flags, Floats, lagged, latest_known, ratio, trailing_mean
from engine.forecasting.weeks import Weeks

LONE = 3.0  # a week this many times above or below both its neighbours was an accident of reporting
BEYOND_CHANCE = 20  # cases
REAL_CHANGE = 0.2  # the usual size of a true weekly change in log incidence, against which noise is judged


@dataclass(frozen=True, eq=False)
class Series:
    """One measure, as arrays of regions × weeks."""

    level: Floats  # carried forward over unknown weeks
    age: Floats  # weeks since the last known one; infinite before the first
    history: Floats  # known weeks so far
    recent: Floats  # the level of the last three weeks' mean
    longer: Floats  # and of the last eight
    noise: Floats  # the variance of a week's level around its trend
    reliability: Floats  # near 1 where one week's change can be believed
    change: Floats  # since the week before
    settled_change: Floats  # the same once the next week is known, so to be used only with a lag
    growth: Floats  # weekly, from a longer stretch where single weeks are noisy
    late_growth: Floats
    usual: Floats  # the level of the last half year or so
    pooled: Flags  # by region: whether the others learn from it

    @cached_property
    def active(self) -> Floats:
        """Near 0 where the count is, since log(count + 1) then hardly moves; otherwise 1."""
        return 1 - np.exp(-self.recent)

    @cached_property
    def height(self) -> Floats:
        """From -1 to 1: how far the level is above the usual."""
        return np.tanh((self.level - self.usual) / 2)


def describe(weeks: Weeks) -> Series:
    known = np.isfinite(weeks.usable)
    index = np.arange(known.shape[1])
    latest = latest_known(weeks.usable)
    counts = np.take_along_axis(weeks.usable, np.maximum(latest, 0), axis=1)
    settled = _settled(counts)
    level, before = np.log1p(counts), lagged(np.log1p(settled), 1)
    recent = _mean_level(counts, settled, 3)
    bend = np.where(known, level - 2 * before + lagged(before, 1), np.nan)
    # White noise of variance v gives second differences of variance 6v.
    roughness = np.nan_to_num(fading_mean(np.minimum(bend**2, 4) / 6, 0.8), nan=REAL_CHANGE**2 / 2)
    noise = 0.5 * roughness + 0.75 / np.exp(recent)
    reliability = REAL_CHANGE**2 / (REAL_CHANGE**2 + noise)
    fortnights = _mean_level(counts, settled, 2) - lagged(np.log1p(trailing_mean(settled, 2)), 2)
    slow = np.nan_to_num(np.tanh(fortnights / 2)) * REAL_CHANGE**2 / (REAL_CHANGE**2 + noise / 4)
    age = np.where(latest < 0, np.inf, index - latest)
    # A gap's change is shared among its weeks.
    span = 1 + np.nan_to_num(lagged(age, 1), posinf=0)
    change, settled_change = (np.nan_to_num(np.tanh(each - before)) / span for each in (level, np.log1p(settled)))
    growth = reliability * change + (1 - reliability) * slow
    growth = np.take_along_axis(growth, np.maximum(latest, 0), axis=1)
    return Series(
        level=level,
        age=age,
        history=np.cumsum(known, axis=1, dtype=float),
        recent=recent,
        longer=_mean_level(counts, settled, 8),
        noise=noise,
        reliability=reliability,
        change=change,
        settled_change=settled_change,
        growth=growth,
        late_growth=weeks.late_growth,
        usual=np.log1p(fading_mean(counts, 0.96)),
        pooled=np.arange(len(level)) < (weeks.pooled or len(level)),
    )


def _settled(counts: Floats) -> Floats:
    """Each week as it is seen a week later, and so to be used only with a lag: lone spikes and dips are gone."""
    before, after = lagged(counts, 1), np.full_like(counts, np.nan)
    after[:, :-1] = counts[:, 1:]
    least, most = np.minimum(before, after), np.maximum(before, after)
    lone = ((counts > LONE * most + BEYOND_CHANCE) & (least > 0)) | (least > LONE * counts + BEYOND_CHANCE)
    return np.where(lone, (before + after) / 2, counts)


def _mean_level(counts: Floats, settled: Floats, weeks: int) -> Floats:
    """Of this week and the settled ones before it."""
    values = np.array([counts, *(lagged(settled, back) for back in range(1, weeks))])
    return np.log1p(ratio(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0)))


def fading_mean(values: Floats, keep: float) -> Floats:
    """The mean of the known values so far, each week weighing `keep` times the next."""
    total, weight = np.nan_to_num(values), np.isfinite(values).astype(float)
    for week in range(1, values.shape[1]):
        total[:, week] += keep * total[:, week - 1]
        weight[:, week] += keep * weight[:, week - 1]
    return ratio(total, weight)
