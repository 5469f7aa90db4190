"""The forecast as a function of arrays, on made-up counts."""

import numpy as np
import pytest

from engine.forecasting.baseline import same_as_last_week
from engine.forecasting.recommended.model import learn
from engine.forecasting.scoring import MEDIAN, covered, interval, log_weighted_interval_score
from engine.forecasting.weeks import to_weeks

WEEK = [100, 110, 105, 100, 95, 50, 40]


def forecast_weeks(weeks, origins=(-1,)):
    """By measure, origins × regions × horizons × levels."""
    return {m: np.array([track.quantiles(at, slice(None)) for at in origins]) for m, track in learn(weeks).items()}


def next_weeks(counts, periods=1):
    return forecast_weeks({"cases": to_weeks(np.array([counts], float), periods)})["cases"][0, 0]


def epidemics(rng, size, regions, weeks):
    growth, level = np.zeros((2, regions, weeks))
    for week in range(1, weeks):
        growth[:, week] = 0.8 * growth[:, week - 1] - 0.04 * level[:, week - 1] + rng.normal(0, 0.1, regions)
        level[:, week] = level[:, week - 1] + growth[:, week]
    return rng.poisson(size * np.exp(level)).astype(float)


@pytest.mark.parametrize("seed", range(6))
def test_messy_counts_give_ordered_forecasts_that_ignore_the_future(seed):
    rng = np.random.default_rng(seed)
    periods, weeks = (7, 20) if seed % 2 else (1, 125)
    counts = {}
    for measure in ("cases", "deaths"):
        values = epidemics(rng, 10 ** rng.uniform(-1, 4), 5, weeks).repeat(periods, axis=1)
        counts[measure] = values * rng.choice([1, 0, -1, 40, np.nan], values.shape, p=[0.8, 0.05, 0.05, 0.05, 0.05])
    origin = weeks - int(rng.integers(2, 8))
    whole = forecast_weeks({m: to_weeks(c, periods) for m, c in counts.items()}, [origin])
    cut = forecast_weeks({m: to_weeks(c[:, : (origin + 1) * periods], periods) for m, c in counts.items()})
    for measure, quantiles in whole.items():
        np.testing.assert_array_equal(quantiles, cut[measure])
        made = quantiles[~np.isnan(quantiles).all(axis=-1)]
        assert made.size and np.isfinite(made).all() and (made >= 0).all() and (np.diff(made) >= 0).all()


@pytest.mark.parametrize(("size", "regions"), [(2, 20), (40, 20), (3000, 20), (300, 1)])
def test_beats_the_baseline_with_honest_intervals(size, regions):
    counts = epidemics(np.random.default_rng(1), size, regions, 100)
    origins = range(8, 96, 2)
    ours = forecast_weeks({"cases": to_weeks(counts, 1)}, origins)["cases"]
    baseline = np.array([same_as_last_week(counts[:, : origin + 1]) for origin in origins])
    observed = np.array([counts[:, origin + 1 : origin + 5] for origin in origins])
    score = [log_weighted_interval_score(quantiles, observed).mean() for quantiles in (ours, baseline)]
    assert score[0] < 0.95 * score[1]
    assert 0.9 < covered(ours, observed).mean() < 0.99


def test_a_short_surge_goes_on_but_slows():
    median = next_weeks([100, 150, 225, 340])[:, MEDIAN]
    growth = np.diff(np.log([340, *median]))
    assert (growth > 0).all() and (np.diff(growth) < 0).all() and growth[0] < np.log(1.5)


def test_an_explosion_stays_within_reason():
    assert next_weeks([2000] * 20 + [6000, 25_000, 90_000]).max() < 90_000 * 40


def test_a_missed_report_does_not_end_a_surge():
    complete, missed = next_weeks([100, 130, 170, 220, 285]), next_weeks([100, 130, 170, 220, 0])
    assert missed[0, MEDIAN] > 250
    assert np.ptp(interval(missed[0], 0.95)) > np.ptp(interval(complete[0], 0.95))


def test_no_cases_forecast_next_to_none():
    quantiles = next_weeks([0] * 30)
    assert (quantiles[:, MEDIAN] == 0).all() and quantiles.max() <= 3


@pytest.mark.parametrize("end", [[900, 100], [900, 100, 100], [0, 200], [15, 185], [15, 100]])
def test_a_weekly_backlog_leaves_a_steady_series_steady(end):
    steady = np.random.default_rng(0).poisson(100, 30).tolist()
    assert next_weeks(steady + end)[:, MEDIAN] == pytest.approx(100, rel=0.2)


def test_after_a_sudden_fall_the_range_allows_for_a_failure_to_report():
    steady = np.random.default_rng(0).poisson(100, 30).tolist()
    lower, upper = interval(next_weeks([*steady, 15]), 0.95)
    assert (lower < 15).all() and upper[-1] >= 100


def test_a_long_steady_rise_or_fall_is_not_declared_over():
    rise, fall = (next_weeks(1000 * factor ** np.arange(-13.0, 1)) for factor in (1.3, 0.8))
    assert rise[-1, MEDIAN] > 1500 and fall[-1, MEDIAN] < 700
    assert covered(rise, 1000 * 1.3 ** np.arange(1, 5)).all() and covered(fall, 1000 * 0.8 ** np.arange(1, 5)).all()


def test_deaths_follow_cases():
    deaths = to_weeks(np.full((1, 10), 50.0), 1)
    rising, falling = (
        forecast_weeks({"cases": to_weeks(np.array([[5000.0] * 8 + end]), 1), "deaths": deaths})["deaths"][0, 0]
        for end in ([7000, 10_000], [3500, 2500])
    )
    assert falling[2, MEDIAN] < 45 and rising[2, MEDIAN] > 55


def test_a_season_is_expected_before_it_starts():
    week = np.arange(52 * 6 + 19)
    counts = np.random.default_rng(0).poisson(np.where((week % 52.18 > 20) & (week % 52.18 < 32), 300, 100))
    assert next_weeks(counts)[3, MEDIAN] > 160


@pytest.mark.parametrize("odd", [np.nan, -500, 5000])
def test_an_odd_day_counts_as_an_ordinary_one(odd):
    days = np.array([WEEK * 3], float)
    days[0, -5] = odd
    weeks = to_weeks(days, 7)
    assert weeks.usable[0, -1] == pytest.approx(sum(WEEK), rel=0.02)
    assert weeks.adjusted.tolist() == [[False, False, True]]


def test_reports_made_once_a_week_are_not_backlogs():
    days = np.array([[0, 0, total, 0, 0, 0, 0] for total in (100, 500, 2500)], float).reshape(1, -1)
    assert to_weeks(days, 7).usable.tolist() == [[100, 500, 2500]]
