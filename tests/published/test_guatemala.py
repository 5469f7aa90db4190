"""The compartments and the ARIMA model of the Guatemala thesis."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest

from engine.analysis import Selection
from engine.forecasting.arima.analysis import forecast_arima
from engine.forecasting.arima.diagnostics import unit_root_test
from engine.forecasting.arima.model import Order, fit
from engine.forecasting.arima.options import ArimaOptions
from engine.forecasting.beta.compartments import Compartments, from_counts
from engine.importing.options import ImportOptions
from engine.loading import load
from tests.support import reference_file

WINDOW = Selection("Guatemala", date(2020, 5, 29), date(2022, 1, 2))


@cache
def guatemala():
    return load([reference_file("guatemala/Confirmados*.csv")], ImportOptions()).dataset


def thesis_series(department):
    """With the thesis's two faults: a mean that looks 13 days ahead, and early cases that are never removed."""
    dataset = guatemala()
    row, cut = dataset.regions.find(department), dataset.calendar.index_from(date(2020, 5, 16))
    counts = np.diff(dataset.cumulative("cases")[row], prepend=0)
    mean = np.convolve(counts, np.ones(14) / 14, "valid")
    new, kept = mean[cut:], slice(cut, len(mean))
    removed = np.pad(np.cumsum(new), (21, 0))[:-21]
    dates, population = dataset.calendar.dates[kept], dataset.population()[row]
    return Compartments(dates, counts[kept], new, np.cumsum(mean)[cut:], removed, population)


def test_the_worked_example():
    found = from_counts(np.array([5.0, 7, 4]), np.datetime64("2020-01-03"), 100, mean_days=1, illness_days=2)
    assert found.cumulative.tolist() == [5, 12, 16]
    assert found.infected.tolist() == [5, 12, 11]
    assert found.removed.tolist() == [0, 0, 5]
    assert found.beta == pytest.approx([100 * 7 / (95 * 5), 100 * 4 / (88 * 12)])


def test_the_start_of_the_thesis_series():
    found = thesis_series("Guatemala")
    assert found.population == 3_515_775
    assert (found.new[0], found.cumulative[0]) == pytest.approx((175.714, 1991.857), abs=1e-3)


def test_the_adf_statistics_of_the_thesis():
    beta = thesis_series("Guatemala").beta
    test = unit_root_test(beta[:583])
    assert test.statistic == pytest.approx(-2.8461914, abs=1e-6)
    assert (test.p_value, test.lags) == (pytest.approx(0.05197, abs=1e-5), 15)
    assert unit_root_test(beta[:727]).statistic == pytest.approx(-3.4751490, abs=1e-6)
    assert unit_root_test(thesis_series("Santa Rosa").beta[:583]).statistic == pytest.approx(-4.2542039, abs=1e-6)


def test_the_departments_that_are_not_stationary():
    tree = guatemala().regions
    departments = [name for name, node in zip(tree.names, tree.nodes, strict=True) if not node.finest][1:]
    drifting = {name for name in departments if not unit_root_test(thesis_series(name).beta[:583]).stationary}
    assert len(departments) == 22
    assert drifting == {"GUATEMALA", "JUTIAPA", "SOLOLA", "SUCHITEPEQUEZ", "BAJA VERAPAZ", "RETALHULEU", "JALAPA"}


@pytest.mark.parametrize(("day", "height"), [(46, 639), (454, 1719), (608, 1654), (782, 2562)])
def test_the_peaks_of_the_waves(day, height):
    around = thesis_series("Guatemala").new[day - 45 : day + 46]
    assert around.max() == pytest.approx(height, abs=1)
    assert around.argmax() == pytest.approx(45, abs=1)


def test_the_products_series():
    summary = forecast_arima(guatemala(), WINDOW, replace(ArimaOptions.published(), q=1, paths=200)).summary
    assert (summary["values"], summary["order"]) == (583, [2, 0, 1])
    assert summary["adf_statistic"] == pytest.approx(-3.12893, abs=1e-5)
    assert summary["mean_beta"] == pytest.approx(0.050463, abs=1e-6)


def test_the_fit_passes_the_point_where_the_thesis_stalled():
    from statsmodels.tsa.arima.model import ARIMA

    beta = thesis_series("Guatemala").beta[:585]
    model = fit(beta, Order(2, 0, 13))
    assert model.log_likelihood >= 3070
    theirs = ARIMA(beta, order=(2, 0, 13)).loglike(np.append(model.coefficients, model.variance))
    assert theirs == pytest.approx(model.log_likelihood, abs=0.01)
