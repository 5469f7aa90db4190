"""What is known each week about where a series is heading. Levels are log(count + 1); nothing looks ahead."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Flags, Floats, ratio, trailing_mean
from engine.forecasting.outcome import HORIZONS
from engine.forecasting.weeks import Weeks

FOLLOWING = 0.55  # what deaths keep of their own growth's priors where cases speak for them too
LONE = 3.0  # a week this many times above or below both its neighbours was an accident of reporting
BEYOND_CHANCE = 20  # cases
YEAR = 365.25 / 7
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


@dataclass(frozen=True, eq=False)
class Signal:
    """A predictor of the change in level, with its coefficient at each horizon before any data are seen."""

    values: Floats  # regions × weeks
    prior: tuple[float, ...] = (0, 0, 0, 0)
    doubt: float = 1.0  # how freely the data may move the coefficient


def describe(weeks: Weeks) -> Series:
    known = np.isfinite(weeks.usable)
    index = np.arange(known.shape[1])
    latest = np.maximum.accumulate(np.where(known, index, -1), axis=1)
    counts = np.take_along_axis(weeks.usable, np.maximum(latest, 0), axis=1)
    settled = _settled(counts)
    level, before = np.log1p(counts), _lag(np.log1p(settled), 1)
    recent = _mean_level(counts, settled, 3)
    bend = np.where(known, level - 2 * before + _lag(before, 1), np.nan)
    # White noise of variance v gives second differences of variance 6v.
    roughness = np.nan_to_num(fading_mean(np.minimum(bend**2, 4) / 6, 0.8), nan=REAL_CHANGE**2 / 2)
    noise = 0.5 * roughness + 0.75 / np.exp(recent)
    reliability = REAL_CHANGE**2 / (REAL_CHANGE**2 + noise)
    fortnights = _mean_level(counts, settled, 2) - _lag(np.log1p(trailing_mean(settled, 2)), 2)
    slow = np.nan_to_num(np.tanh(fortnights / 2)) * REAL_CHANGE**2 / (REAL_CHANGE**2 + noise / 4)
    age = np.where(latest < 0, np.inf, index - latest)
    # A gap's change is shared among its weeks.
    span = 1 + np.nan_to_num(_lag(age, 1), posinf=0)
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
    before, after = _lag(counts, 1), np.full_like(counts, np.nan)
    after[:, :-1] = counts[:, 1:]
    least, most = np.minimum(before, after), np.maximum(before, after)
    lone = ((counts > LONE * most + BEYOND_CHANCE) & (least > 0)) | (least > LONE * counts + BEYOND_CHANCE)
    return np.where(lone, (before + after) / 2, counts)


def _mean_level(counts: Floats, settled: Floats, weeks: int) -> Floats:
    """Of this week and the settled ones before it."""
    values = np.array([counts, *(_lag(settled, back) for back in range(1, weeks))])
    return np.log1p(ratio(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0)))


def signals(own: Series, other: Series | None, *, follows: bool) -> list[Signal]:
    """The priors say that growth fades, soonest at a height, and that noise returns to the recent mean.

    `follows` is for deaths, which take up the growth of the cases of one to three weeks before.
    """
    trust = FOLLOWING if follows and other else 1.0
    course = [*_momentum(own), *_wave(own), *_neighbours(own)]
    found = [*_chance(own), *(replace(signal, prior=_times(signal.prior, trust)) for signal in course)]
    return [*found, *_other_measure(own, other, lead=float(follows))] if other else found


def _chance(own: Series) -> list[Signal]:
    unsure, longer = 1 - own.reliability, own.longer
    return [
        Signal(unsure * (own.recent - own.level), (0.75, 0.85, 0.9, 0.95)),
        Signal(unsure * (longer - own.recent), doubt=0.5),
        Signal((longer - own.recent) / (1 + np.expm1(longer) / 5), (0.4, 0.4, 0.4, 0.4), doubt=0.5),
        Signal(own.active * unsure, (-0.02, -0.02, -0.02, -0.02), doubt=0.1),
        Signal(1 - own.active, doubt=0.05),
    ]


def _momentum(own: Series) -> list[Signal]:
    sure, change = own.reliability, own.change
    return [
        Signal(sure * change, (0.3, 0.65, 0.95, 1.1)),
        Signal(sure * _lag(own.settled_change, 1), (0.45, 0.68, 0.8, 0.95)),
        Signal(sure * _lag(own.settled_change, 2), (0.03, 0.05, 0.05, 0.05), doubt=0.5),
        Signal(sure * np.maximum(change, 0) ** 2, (-0.15, -0.37, -0.6, -0.8)),
        Signal((1 - sure) * own.growth, (0.65, 1.0, 1.2, 1.4)),
        Signal(own.late_growth, (0.65, 1.0, 1.2, 1.3), doubt=2),
        Signal(_lag(own.late_growth, 1), (0.4, 0.5, 0.65, 0.7), doubt=2),
    ]


def _wave(own: Series) -> list[Signal]:
    """Where the series stands in its wave. Growth that slows at a height is the sign of a peak."""
    active, counts = own.active, np.expm1(own.level)
    high, rising = np.maximum(own.height, 0), np.maximum(own.growth, 0)
    bend = own.reliability * (own.change - _lag(own.settled_change, 1))
    trough = np.fmin.reduce([own.recent, *(_lag(own.recent, weeks) for weeks in range(1, 10))])
    rise = np.tanh(np.maximum(own.level - trough, 0) / 3)
    spent = np.tanh(np.log1p(fading_mean(counts, 0.75)) - np.log1p(fading_mean(counts, 0.98)))
    return [
        Signal(active * own.height, (-0.02, -0.03, -0.05, -0.06), doubt=0.25),
        Signal(active * high * rising, (-0.08, -0.2, -0.3, -0.39)),
        Signal(np.minimum(bend, 0) * high, (0.28, 0.59, 0.77, 0.91), doubt=2),
        Signal(bend * rising, (0.07, 0.17, 0.24, 0.28), doubt=2),
        Signal(active * rise * rising, (0.21, 0.32, 0.35, 0.35)),
        Signal(active * _change(own.recent, 6) / 6, (-0.05, -0.1, -0.17, -0.28)),
        Signal(active * spent, (-0.05, -0.1, -0.15, -0.2), doubt=0.25),
    ]


def _neighbours(own: Series) -> list[Signal]:
    shared, heard = _shared(own.growth, own), own.active * _breadth(own)
    return [
        Signal(own.active * (shared - own.growth), (0.17, 0.42, 0.62, 0.75)),
        Signal(heard * (1 - own.reliability) * shared, (0.85, 1.3, 1.6, 1.8)),
        Signal(heard * _change(shared, 1), (0.16, 0.42, 0.62, 0.85)),
        Signal(heard * _shared(own.late_growth, own), (0.5, 0.95, 1.3, 1.7), doubt=2),
        Signal(heard * _shared(own.height, own), (0.07, 0.09, 0.09, 0.09), doubt=0.25),
    ]


def _other_measure(own: Series, other: Series, lead: float) -> list[Signal]:
    heard = own.active * (other.age == 0)
    gap = np.where(own.age + other.age == 0, _lag(other.recent, 1) - own.level, np.nan)
    return [
        Signal(heard * other.growth, _times((0.25, 0.6, 0.95, 1.2), lead)),
        Signal(heard * _lag(other.growth, 1), _times((0.2, 0.3, 0.3, 0.3), lead)),
        Signal(heard * _lag(other.growth, 2), _times((0.1, 0.1, 0.1, 0.1), lead)),
        Signal(heard * other.late_growth, _times((0.1, 0.3, 0.5, 0.7), lead)),
        Signal(heard * np.tanh(gap - fading_mean(gap, 0.75)), _times((0.2, 0.2, 0.2, 0.2), lead)),
    ]


def seasonal_change(own: Series) -> Floats:
    """Horizons × regions × weeks: the change that followed this week in past years, as far as they agree."""
    regions, length = own.level.shape
    total, squares, years = np.zeros((3, len(HORIZONS), regions, length))
    # The centred mean reaches a week ahead, which is still a year before the forecast.
    smooth = np.roll(own.recent, -1, axis=1)
    base = (own.level + smooth) / 2
    for year in range(1, min(int(length / YEAR), 8) + 1):
        back = round(year * YEAR)
        for slot, horizon in enumerate(HORIZONS.tolist()):
            change = _lag(base, back - horizon) - _lag(base, back)
            years[slot] += np.isfinite(change)
            total[slot] += np.nan_to_num(change)
            squares[slot] += np.nan_to_num(change) ** 2
    agreement = ratio(total**2 - squares, (years - 1) * squares)
    return np.nan_to_num(ratio(total, years) * np.sqrt(np.clip(agreement, 0, 1)) * (years - 1) / (years + 1))


def fading_mean(values: Floats, keep: float) -> Floats:
    """The mean of the known values so far, each week weighing `keep` times the next."""
    total, weight = np.nan_to_num(values), np.isfinite(values).astype(float)
    for week in range(1, values.shape[1]):
        total[:, week] += keep * total[:, week - 1]
        weight[:, week] += keep * weight[:, week - 1]
    return ratio(total, weight)


def _shared(values: Floats, series: Series) -> Floats:
    """The mean over the regions that reported, in which the noisy ones count little."""
    weight = _say(series)
    return np.nan_to_num(ratio(np.nansum(weight * values, axis=0), weight.sum(axis=0)))[None]


def _say(series: Series) -> Floats:
    return np.where((series.age == 0) & series.pooled[:, None], series.reliability * series.active, 0)


def _breadth(series: Series) -> Floats:
    """From 0, where the regions' mean is just one series and its total, to 1 where it is that of many."""
    weight = _say(series)
    voices = np.nan_to_num(ratio(weight.sum(axis=0) ** 2, (weight**2).sum(axis=0)))
    return (np.maximum(voices - 2, 0) / (voices + 1))[None]


def _lag(values: Floats, weeks: int) -> Floats:
    lagged = np.full_like(values, np.nan)
    lagged[:, weeks:] = values[:, :-weeks]
    return lagged


def _change(level: Floats, weeks: int) -> Floats:
    """Bounded, because a jump of many times is seldom growth that will go on."""
    return np.nan_to_num(np.tanh((level - _lag(level, weeks)) / weeks) * weeks)


def _times(prior: tuple[float, ...], factor: float) -> tuple[float, ...]:
    return tuple(each * factor for each in prior)
