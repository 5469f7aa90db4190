from dataclasses import replace

import numpy as np
import pandas as pd
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from tests.support import make_dataset
from widgets.charts.counts import counts_chart
from widgets.i18n import tr


def test_the_mean_uses_days_before_the_first_one_shown():
    cases = np.random.default_rng(0).poisson(30, 40).astype(float)
    cases[25] = nan
    bars, mean = counts_chart(make_dataset(cases), 1, "cases", first=10).layers
    assert bars.x[0] == np.datetime64("2024-01-11")
    assert_array_equal(bars.y, cases[10:])
    assert_allclose(mean.y, pd.Series(cases).rolling(7).mean()[10:])


def test_accumulated_values_stand_apart_and_do_not_flatten_the_curve():
    cases = np.array([5000, 10, 10, nan, nan, 30, 10, 10, 10])
    chart = counts_chart(make_dataset(cases, accumulated={"cases": cases > 10}), 0, "cases")
    own, accumulated, mean = chart.layers
    assert np.flatnonzero(np.isfinite(own.y)).tolist() == [1, 2, 6, 7, 8]
    assert accumulated.y[[0, 5]].tolist() == [5000, 30]
    assert_array_equal(mean.y[-3:], [nan, 10, 10])
    assert 10 < chart.y_range[1] < 100


def test_weekly_counts_have_week_labels_and_no_daily_mean():
    chart = counts_chart(make_dataset(range(20), step=7), 0, "cases")
    assert (len(chart.layers), chart.weeks) == (1, "sunday")


def test_a_negative_correction_is_not_cut_off():
    assert counts_chart(make_dataset([4, -9, 5]), 0, "cases").y_range[0] is None


def test_an_exported_chart_of_simulated_data_says_so():
    chart = counts_chart(replace(make_dataset([1, 2]), simulated=True), 0, "cases")
    assert chart.title == tr("counts.title_simulated", measure=tr("measure.cases"), region="Total")
