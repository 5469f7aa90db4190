"""The fitter against statsmodels, on simulated series."""

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf, pacf

from engine.forecasting.arima.diagnostics import correlogram, unit_root_tests
from engine.forecasting.arima.model import Order, fit
from engine.forecasting.arima.search import best, try_orders


def process(d=0, length=300):
    values = lfilter([1, 0.5], [1, -0.6, 0.2], np.random.default_rng(3).normal(size=length))
    for _ in range(d):
        values = np.cumsum(values)
    return 20 + values


@pytest.mark.parametrize("order", [(2, 0, 1), (0, 0, 0), (0, 1, 0), (4, 0, 0), (0, 1, 3), (1, 2, 2), (3, 1, 1)])
def test_likelihood_forecast_and_spread_equal_statsmodels(order):
    series = process(order[1])
    model, reference = fit(series, Order(*order)), ARIMA(series, order=order)
    theirs = reference.filter(np.append(model.coefficients, model.variance))
    assert model.log_likelihood == pytest.approx(theirs.llf, abs=0.01)
    assert model.log_likelihood >= reference.fit().llf - 0.02
    assert model.forecast(15) == pytest.approx(theirs.forecast(15), abs=1e-3)
    responses = model.simulate(np.eye(15) * model.variance**0.5) - model.forecast(15)
    assert (responses**2).sum(axis=0) == pytest.approx(theirs.get_forecast(15).var_pred_mean, rel=1e-3)


def test_standard_errors_are_near_statsmodels_and_follow_the_scale():
    series = process(length=1500)
    errors = fit(series, Order(2, 0, 1)).standard_errors()
    assert errors == pytest.approx(ARIMA(series, order=(2, 0, 1)).fit().bse[:-1], rel=0.15)
    assert fit(series / 1e4, Order(2, 0, 1)).standard_errors() == pytest.approx(errors / [1e4, 1, 1, 1], rel=0.01)


@pytest.mark.parametrize("d", [0, 1, 2])
def test_the_adf_test_finds_the_differences(d):
    assert unit_root_tests(process(d))[-1].d == d


def test_the_correlogram_equals_statsmodels():
    series = process()
    found, (plain, limits) = correlogram(series, 0), acf(series, nlags=40, alpha=0.05, result_object=False)
    assert found.acf == pytest.approx(plain[1:])
    assert found.acf_limits == pytest.approx((limits[:, 1] - plain)[1:], rel=1e-3)
    assert found.pacf == pytest.approx(pacf(series, 40, "ywm")[1:])


def test_the_search_never_sees_the_held_out_days_and_never_loses_likelihood():
    series, orders = process(), [Order(1, 0, q) for q in range(6)]
    trials = list(try_orders(series, orders, 10))
    other = list(try_orders(np.append(series[:-10], np.zeros(10)), orders, 10))
    assert all(np.array_equal(a.forecast, b.forecast) for a, b in zip(trials, other, strict=True))
    assert np.diff([trial.model.log_likelihood for trial in trials]).min() > -1e-6
    assert best(trials).error == min(np.mean((trial.forecast - series[-10:]) ** 2) for trial in trials)
