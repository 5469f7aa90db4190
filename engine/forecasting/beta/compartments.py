"""Compartments and β from new cases, and the way back: from future β to compartments and weekly counts.

    δA  trailing mean of new cases     A = ΣδA     S = N - A     R_t = A_{t-21}     I = A - R
    β_t = N·δA_{t+1} / (S_t·I_t)

Everything is daily; a week's count is shared evenly among its days.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from engine.analysis import View
from engine.arrays import Dates, Floats, ratio, trailing_mean, trailing_sum
from engine.forecasting.scoring import LEVELS
from engine.late.notes import tail_notes
from engine.late.nowcast import corrected, last_week_total
from engine.messages import Message, Refusal, note, warning

if TYPE_CHECKING:
    import pandas as pd

MEAN_DAYS = 14
ILLNESS_DAYS = 21
NAMES = ("new", "cumulative", "susceptible", "infected", "removed")  # δA, A, S, I, R
WEEKLY_DAYS = 42  # paths this long give four weeks of counts, for means of up to 28 days
STALE_DAYS = 14  # with nothing known for this long, the counts no longer describe the present
FEW_CASES = 10  # a week
SCATTER_DAYS = 182  # the past from which a week's scatter around the mean is learnt
CEILING = 1e9  # new cases a day; keeps a runaway path finite where there is no population
Removal = Literal["delay", "rate"]  # everyone after `illness_days`, as in the past, or the share γ of I each day


@dataclass(frozen=True, eq=False)
class Compartments:
    """One region's past, a value for each of `dates`. Without a population S is unknown, and S/N counts as 1."""

    dates: Dates
    counts: Floats  # the day's own cases
    new: Floats
    cumulative: Floats
    removed: Floats
    population: float
    first: int = 0  # the first day that a fit may use
    mean_days: int = MEAN_DAYS
    illness_days: int = ILLNESS_DAYS
    doubt: float = 0.0  # the relative error of the last week's count, where it is a nowcast
    notes: tuple[Message, ...] = ()

    @property
    def infected(self) -> Floats:
        return self.cumulative - self.removed

    @property
    def susceptible(self) -> Floats:
        return self.population - self.cumulative

    @property
    def gamma(self) -> float:
        return 1 / self.illness_days

    @property
    def beta(self) -> Floats:
        """From `first` to the day before the last, since β_t needs the next day's cases."""
        force = self.infected * susceptible_share(self.cumulative, self.population)
        return ratio(self.new[self.first + 1 :], force[self.first : -1])

    @property
    def beta_dates(self) -> Dates:
        return self.dates[self.first : -1]

    def future_dates(self, days: int) -> Dates:
        return self.dates[-1] + np.arange(1, days + 1)


@dataclass(frozen=True, eq=False)
class Fan:
    """One projected quantity: `quantiles` are days × `scoring.LEVELS`."""

    past_dates: Dates
    past: Floats
    dates: Dates
    quantiles: Floats


def susceptible_share(cumulative: Floats, population: float) -> Floats:
    return (1 - cumulative / population).clip(0) if population > 0 else np.ones_like(cumulative)


def from_counts(
    counts: Floats,
    last: np.datetime64,
    population: float,
    *,
    mean_days: int = MEAN_DAYS,
    illness_days: int = ILLNESS_DAYS,
    opening: float = 0.0,
) -> Compartments:
    """From daily counts without gaps. `opening` cases came before them, and are long removed."""
    new = (trailing_sum(counts, mean_days) / mean_days).clip(0)
    new[new < 1e-9] = 0  # what the running sum's rounding leaves
    cumulative = opening + np.cumsum(new)
    removed = np.concatenate([np.full(illness_days, opening), cumulative])[: len(new)]
    dates = last + np.arange(1 - len(new), 1)
    return Compartments(dates, counts, new, cumulative, removed, population, 0, mean_days, illness_days)


def read_compartments(
    view: View,
    *,
    needed: int = 28,
    mean_days: int = MEAN_DAYS,
    illness_days: int = ILLNESS_DAYS,
    population: float | None = None,
) -> Compartments:
    """The selected region, corrected for late reports, with at least `needed` values of β, all finite.

    β starts once I has filled: `mean_days + illness_days` after the last day on which nobody was ill.
    """
    dataset, region, step = view.dataset, view.short_name, view.dataset.calendar.step
    counts = np.repeat(corrected(view, "cases")[view.row] / step, step)
    if np.isnan(counts[-STALE_DAYS:]).all():
        raise Refusal("beta.no_recent_data", region=region, days=STALE_DAYS)
    found = from_counts(
        _filled(counts),
        np.datetime64(dataset.calendar.last, "D"),
        float(population or dataset.population()[view.row]),
        mean_days=mean_days,
        illness_days=illness_days,
        opening=max(dataset.cumulative("cases")[view.row, -1] - np.nansum(dataset.spread("cases")[view.row]), 0.0),
    )
    if found.infected[-1] <= 0:
        raise Refusal("beta.no_cases", region=region, days=mean_days + illness_days - 1)
    if 0 < found.population <= found.cumulative[-1]:
        raise Refusal("beta.nobody_susceptible", region=region, population=found.population)
    warm_up = mean_days + illness_days
    settled = int(np.flatnonzero(found.infected <= 0).max(initial=-1)) + warm_up
    first = max(view.first * step, settled)
    if len(counts) - 1 - first < needed:
        if first > settled:
            raise Refusal("beta.short_period", days=needed + 1)
        raise Refusal("beta.too_short", region=region, days=needed + warm_up)

    notes = tail_notes(view)
    if not found.population > 0:
        found = replace(found, population=np.nan)
        notes.append(note("beta.no_population"))
    if unknown := int(np.isnan(counts[first:]).sum()):
        notes.append((warning if np.isnan(counts[-mean_days:]).any() else note)("beta.filled", days=unknown))
    if step > 1:
        notes.append(note("beta.weekly"))
    if 7 * found.new[-1] < FEW_CASES:
        notes.append(warning("beta.few_cases"))
    week = last_week_total(view, "cases")
    doubt = np.nan_to_num(np.sqrt(week.variance[view.row]) / (max(week.estimate[view.row], 0) + 1))
    return replace(found, first=first, doubt=float(doubt), notes=tuple(notes))


def _filled(counts: Floats) -> Floats:
    """An unknown day takes the latest weekly mean; before the first known day there are no cases."""
    mean = trailing_mean(counts, 7)
    latest = np.maximum.accumulate(np.where(np.isfinite(counts), np.arange(len(counts)), 0))
    return np.nan_to_num(np.where(np.isfinite(counts), counts, mean[latest]))


def step_paths(past: Compartments, beta: Floats, removal: Removal = "delay") -> dict[str, Floats]:
    """Each of `NAMES` as paths × days after the last date. `beta` is paths × days, and starts on the last date."""
    beta = np.atleast_2d(beta).clip(0)
    (count, days), delay = beta.shape, past.illness_days
    totals = np.empty((delay + 1 + days, count))  # A, from `delay` days before the last date
    totals[: delay + 1] = np.concatenate([past.removed[:1].repeat(delay), past.cumulative])[-delay - 1 :, None]
    new, removed = np.empty((2, days, count))
    gone = np.full(count, past.removed[-1])
    for day in range(days):
        total = totals[delay + day]
        infected = total - gone
        room = (past.population - total).clip(0) if past.population > 0 else CEILING
        new[day] = np.minimum(beta[:, day] * infected * susceptible_share(total, past.population), room)
        totals[delay + day + 1] = total + new[day]
        removed[day] = gone = totals[day + 1] if removal == "delay" else gone + past.gamma * infected
    cumulative = totals[delay + 1 :]
    paths = (new, cumulative, (past.population - cumulative).clip(0), (cumulative - removed).clip(0), removed)
    return {name: values.T for name, values in zip(NAMES, paths, strict=True)}


def fans(past: Compartments, paths: Mapping[str, Floats], beta: Floats, days: int) -> dict[str, Fan]:
    """The first `days` of `step_paths` and of their β, under "beta". S is left out where it is unknown."""
    dates, shown = past.future_dates(days), slice(past.first, None)
    found = {
        name: Fan(past.dates[shown], getattr(past, name)[shown], dates, _quantiles(values[:, :days]))
        for name, values in paths.items()
        if np.isfinite(values).all()
    }
    return found | {
        "beta": Fan(past.beta_dates, past.beta, dates - 1, _quantiles(np.atleast_2d(beta)[:, :days].clip(0)))
    }


def fan_table(found: Mapping[str, Fan]) -> "pd.DataFrame":
    """A row a day: each median with its 95% limits. A row's β is the one that gave its new cases."""
    import pandas as pd

    columns = {"date": found["new"].dates}
    for name, fan in found.items():
        lower, median, upper = fan.quantiles[:, np.searchsorted(LEVELS, [0.025, 0.5, 0.975])].T
        columns |= {name: median, f"{name}_lower": lower, f"{name}_upper": upper}
    return pd.DataFrame(columns)


def weekly_means(past: Compartments, new: Floats) -> Floats:
    """Paths × the next four weeks' expected counts, from at least `WEEKLY_DAYS` of δA.

    A trailing mean lags, so a week is read from the δA whose days are centred on it.
    """
    centre = 7 * np.arange(1, 5) - 4 + (past.mean_days - 1) / 2
    return 3.5 * (new[:, np.floor(centre).astype(int)] + new[:, np.ceil(centre).astype(int)])


def weekly_quantiles(past: Compartments, new: Floats, random: np.random.Generator, draws: int = 2000) -> Floats:
    """Weeks × `scoring.LEVELS` of the counts that will be reported, from paths × days of δA.

    To the paths' own spread it adds chance, the scatter of real weeks around the mean, and a nowcast's doubt.
    """
    expected = weekly_means(past, new).repeat(-(-draws // len(new)), axis=0)
    scatter = np.hypot(_weekly_scatter(past), past.doubt)
    counts = random.poisson(np.minimum(expected * np.exp(scatter * random.standard_normal(expected.shape)), CEILING))
    ceiling = past.population if past.population > 0 else np.inf
    return np.minimum(np.quantile(counts, LEVELS, axis=0, method="inverted_cdf").T, ceiling).astype(float)


def _weekly_scatter(past: Compartments) -> float:
    """The standard deviation of log(week's count / the mean centred on it), beyond chance."""
    lag = max(past.mean_days - 7, 0) // 2
    days = np.arange(max(past.first, len(past.new) - SCATTER_DAYS), len(past.new) - lag)
    weeks, means = trailing_sum(past.counts, 7)[days].clip(0) + 1, 7 * past.new[days + lag] + 1
    excess = np.log(weeks / means) ** 2 - 0.5 / means  # half of the mean's cases are the week's own
    return float(np.sqrt(max(excess.sum() / max(len(days), 1), 0)))


def _quantiles(paths: Floats) -> Floats:
    """As `np.quantile`, which is far slower for so many levels."""
    ordered, place = np.sort(paths.T, axis=1), LEVELS * (len(paths) - 1)
    below, above = (ordered[:, side(place).astype(int)] for side in (np.floor, np.ceil))
    return np.minimum(below + place % 1 * (above - below), above)
