"""What is known each week about where a series is heading. Levels are log(count + 1); nothing looks ahead."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, ratio, trailing_mean
from engine.forecasting.weeks import Weeks

HORIZONS = np.arange(1, 5)
YEAR = 365.25 / 7
REAL_CHANGE = 0.2  # the usual size of a true weekly change in log incidence, against which noise is judged


@dataclass(frozen=True, eq=False)
class Series:
    """One measure, as arrays of regions × weeks."""

    level: Floats  # carried forward over unknown weeks
    age: Floats  # weeks since the last known one; infinite before the first
    history: Floats  # known weeks so far
    recent: Floats  # the level of the last three weeks' mean
    noise: Floats  # the variance of a week's level around its trend
    reliability: Floats  # near 1 where one week's change can be believed
    change: Floats  # since the week before
    growth: Floats  # weekly, from a longer stretch where single weeks are noisy
    late_growth: Floats


@dataclass(frozen=True, eq=False)
class Signal:
    """A predictor of the change in level, with its coefficient at each horizon before any data are seen."""

    values: Floats  # regions × weeks
    prior: tuple[float, float, float, float] = (0, 0, 0, 0)
    doubt: float = 1.0  # how freely the data may move the coefficient


def describe(weeks: Weeks) -> Series:
    known = np.isfinite(weeks.usable)
    index = np.arange(known.shape[1])
    latest = np.maximum.accumulate(np.where(known, index, -1), axis=1)
    level = np.log1p(np.take_along_axis(weeks.usable, np.maximum(latest, 0), axis=1))
    counts = np.expm1(level)
    recent = np.log1p(trailing_mean(counts, 3))
    bend = np.where(known, level - 2 * _lag(level, 1) + _lag(level, 2), np.nan)
    # White noise of variance v gives second differences of variance 6v.
    roughness = np.nan_to_num(fading_mean(np.minimum(bend**2, 4) / 6, 0.8), nan=REAL_CHANGE**2 / 2)
    noise = 0.5 * roughness + 0.75 / np.exp(recent)
    reliability = REAL_CHANGE**2 / (REAL_CHANGE**2 + noise)
    fortnight = np.log1p(trailing_mean(counts, 2))
    slow = _change(fortnight, 2) / 2 * REAL_CHANGE**2 / (REAL_CHANGE**2 + noise / 4)
    age = np.where(latest < 0, np.inf, index - latest)
    change = _change(level, 1) / (1 + np.nan_to_num(_lag(age, 1), posinf=0))  # a gap's change is shared among its weeks
    growth = reliability * change + (1 - reliability) * slow
    growth = np.take_along_axis(growth, np.maximum(latest, 0), axis=1)
    return Series(
        level, age, np.cumsum(known, axis=1, dtype=float), recent, noise, reliability, change, growth, weeks.late_growth
    )


def signals(own: Series, other: Series | None, *, follows: bool) -> list[Signal]:
    """The priors say that growth fades by about a third a week, and that noise returns to the recent mean.

    `follows` is for deaths, which take up the growth of the cases of one to three weeks before.
    """
    sure, unsure = own.reliability, 1 - own.reliability
    active = 1 - np.exp(-own.recent)  # log(count + 1) hardly moves when the count is near zero
    counts = np.expm1(own.level)
    change = own.change
    shared = _shared(own.growth, own)
    height = np.tanh((own.level - np.log1p(fading_mean(counts, 0.96))) / 2)
    trust = 0.5 if follows and other else 1.0
    fading = np.array([0.65, 1.1, 1.4, 1.55]) * trust
    found = [
        Signal(sure * change, _times(fading, 0.9)),
        Signal(sure * _lag(change, 1), _times(fading, 0.1)),
        Signal(sure * _lag(change, 2), doubt=0.5),
        Signal(sure * np.maximum(change, 0) ** 2, _times(fading, -0.2)),
        Signal(own.late_growth, _times(np.array([0.6, 0.9, 1.0, 1.0]), trust), doubt=2),
        Signal(unsure * (own.recent - own.level), (0.6, 0.6, 0.6, 0.6)),
        Signal(unsure * (np.log1p(trailing_mean(counts, 8)) - own.recent), (0.05, 0.05, 0.05, 0.05), doubt=0.5),
        Signal(unsure * own.growth, _times(fading, 1.2)),
        Signal(active * (shared - own.growth), _times(fading, 0.15)),
        Signal(active * unsure * shared, _times(fading, 0.2)),
        Signal(active * _change(shared, 1)),
        Signal(active * height, doubt=0.25),
        Signal(active * np.maximum(height, 0) * np.maximum(own.growth, 0), _times(HORIZONS, -0.1)),
        Signal(active * unsure, doubt=0.1),
        Signal(1 - active, doubt=0.05),
    ]
    if other:
        heard = active * (other.age == 0)
        lead = 1.0 if follows else 0.0
        gap = np.where(own.age + other.age == 0, _lag(other.recent, 1) - own.level, np.nan)
        found += [
            Signal(heard * other.growth, _times(np.array([0.25, 0.6, 0.95, 1.2]), lead)),
            Signal(heard * _lag(other.growth, 1), _times(np.array([0.2, 0.3, 0.3, 0.3]), lead)),
            Signal(heard * _lag(other.growth, 2), _times(np.array([0.1, 0.1, 0.1, 0.1]), lead)),
            Signal(heard * other.late_growth, _times(np.array([0.1, 0.3, 0.5, 0.7]), lead)),
            Signal(heard * np.tanh(gap - fading_mean(gap, 0.75)), _times(np.full(4, 0.2), lead)),
        ]
    return found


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
    weight = np.where(series.age == 0, series.reliability * (1 - np.exp(-series.recent)), 0)
    return np.nan_to_num(ratio(np.nansum(weight * values, axis=0), weight.sum(axis=0)))[None]


def _lag(values: Floats, weeks: int) -> Floats:
    lagged = np.full_like(values, np.nan)
    lagged[:, weeks:] = values[:, :-weeks]
    return lagged


def _change(level: Floats, weeks: int) -> Floats:
    """Bounded, because a jump of many times is seldom growth that will go on."""
    return np.nan_to_num(np.tanh((level - _lag(level, weeks)) / weeks) * weeks)


def _times(prior: np.ndarray, factor: float) -> tuple[float, float, float, float]:
    return tuple(prior * factor)
