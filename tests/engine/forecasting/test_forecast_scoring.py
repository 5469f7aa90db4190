import numpy as np
import pytest
from scipy.stats import norm

from engine.forecasting.baseline import same_as_last_week
from engine.forecasting.scoring import LEVELS, MEDIAN, covered, interval, weighted_interval_score

QUANTILES = norm.ppf(LEVELS, 100, 20)


@pytest.mark.parametrize("observed", [0, 85, 100, 190])
def test_score_equals_the_definition_by_intervals(observed):
    total = abs(observed - QUANTILES[MEDIAN]) / 2
    for level, lower, upper in zip(LEVELS[:MEDIAN], QUANTILES, QUANTILES[::-1], strict=False):
        alpha = 2 * level
        total += alpha / 2 * (upper - lower + 2 / alpha * (max(lower - observed, 0) + max(observed - upper, 0)))
    assert weighted_interval_score(QUANTILES, observed) == pytest.approx(total / (MEDIAN + 0.5))


def test_coverage_includes_the_ends_and_skips_unknown_weeks():
    lower, upper = interval(QUANTILES, 0.95)
    assert (lower, upper) == pytest.approx((60.8, 139.2), abs=0.01)
    np.testing.assert_equal(covered(QUANTILES, np.array([lower, upper + 1, np.nan])), [1, 0, np.nan])


def test_baseline_is_last_week_give_or_take_past_changes():
    quantiles = same_as_last_week(np.array([[10, 20, 30, 40, 50.0], [1, 2, 3, 4, np.nan]]))
    assert quantiles[0, :, [0, MEDIAN, -1]].T.tolist() == [[40, 50, 60], [30, 50, 70], [20, 50, 80], [10, 50, 90]]
    assert np.isnan(quantiles[1]).all()
