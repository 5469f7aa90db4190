import numpy as np
import pytest

from engine.analysis import Selection
from engine.filtering.analysis import filter_measure
from engine.filtering.options import FilterOptions
from engine.messages import Refusal
from tests.support import make_dataset

DAYS = np.arange(280)
TRUTH = 5 + 600 * np.exp(-(((DAYS - 140) / 40) ** 2))
WEEK = np.array([1.3, 1.2, 1.15, 1.1, 1.05, 0.7, 0.5])[DAYS % 7]


def outbreak(seed):
    return np.random.default_rng(seed).negative_binomial(30, 30 / (30 + TRUTH * WEEK)).astype(float)


def run(cases, **options):
    return filter_measure(make_dataset(cases), Selection(), FilterOptions(**options))


def test_the_band_holds_the_truth_at_the_peak_and_in_quiet_times():
    results = [run(outbreak(seed)) for seed in range(20)]
    inside = np.array([(low <= TRUTH) & (high >= TRUTH) for low, high in (r.filtering.smoothed.band for r in results)])
    assert inside[:, TRUTH > 300].mean() > 0.88
    assert inside[:, TRUTH < 20].mean() > 0.88
    assert sum(result.verdict == "noise" for result in results) >= 16


def test_a_weekly_rhythm_left_in_is_called_a_pattern():
    assert run(outbreak(0), weekday=False).verdict == "pattern"


@pytest.mark.parametrize("week", [[1.4] * 5 + [0, 0], [7] + [0] * 6])
def test_days_without_reporting_do_not_pull_the_curve_down(week):
    cases = np.random.default_rng(0).poisson(TRUTH * np.array(week)[DAYS % 7])
    assert run(cases).filtering.smoothed.value.sum() == pytest.approx(cases.sum(), rel=0.03)


def test_unknown_days_skip_the_update():
    cases = outbreak(0)
    cases[100:110] = np.nan
    table = run(cases).tables["filter"]
    assert (table["gain"][100:110] == 0).all()
    assert table["variance"][99:110].is_monotonic_increasing


@pytest.mark.parametrize("cases", [[0] * 40, [7] * 8, [0] * 30 + [90, -20] + [0] * 30, [np.nan] * 9 + [3, 1] * 9])
def test_odd_series_give_no_negative_count(cases):
    assert run(cases).tables["filter"][["filtered", "smoothed", "smoothed_lower"]].min().min() >= 0


@pytest.mark.parametrize(("measure", "code"), [("cases", "too_short"), ("susceptible", "needs_population")])
def test_refusals_say_what_is_needed(measure, code):
    with pytest.raises(Refusal, match=code):
        run([1, 2, 3], series=measure)


def test_a_negative_count_is_shown_but_not_filtered():
    result = run(np.r_[np.random.default_rng(0).poisson(100, 100), -900, 100, 100])
    assert result.raw[-3] == -900
    assert result.summary["lower"] < 100 < result.summary["upper"] < 110
