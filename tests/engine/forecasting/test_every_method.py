"""What every forecasting method must keep, on simulated epidemics."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from engine.analysis import Selection
from engine.forecasting.backtest.options import METHODS
from engine.forecasting.scoring import LEVELS
from engine.messages import Refusal
from engine.options import option_fields
from engine.registry import ANALYSES
from tests.support import make_dataset

DAYS = 315
LIGHT = {
    "members": 3,
    "epochs": 2,
    "fit_days": 90,
    "paths": 200,
    "p": 1,
    "largest_q": 1,
}  # for the methods that have them
TOTALS = {"cumulative", "recovered", "removed", "deaths"}


def simulated(seed, size, step):
    """Two waves in each of three regions."""
    random = np.random.default_rng(seed)
    days = np.arange(DAYS)
    course = 0.05 + sum(np.exp(-(((days - peak) / 30) ** 2)) for peak in (90, random.uniform(190, 260)))
    cases = random.poisson(size * course * random.gamma(20, 1 / 20, (3, DAYS)))
    counts = {"cases": cases, "deaths": random.binomial(cases, 0.03)}
    counts = {measure: values.reshape(3, -1, step).sum(axis=2) for measure, values in counts.items()}
    return make_dataset(**counts, step=step, populations=np.full(3, 5e6))


def outcome(method, dataset, selection, published):
    kind = ANALYSES[method].options_class
    light = {name: value for name, value in LIGHT.items() if name in option_fields(kind)}
    try:
        return ANALYSES[method].run(dataset, selection, (kind.published() if published else kind()).updated(light))
    except Refusal as refusal:
        return refusal.message


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=3)
@example(seed=1, size=300, step=1, day=200, published=False)
@example(seed=2, size=300, step=1, day=220, published=True)
@given(
    seed=st.integers(0, 999),
    size=st.sampled_from([2, 40, 3000]),
    step=st.sampled_from([1, 7]),
    day=st.integers(120, 240),
    published=st.booleans(),
)
def test_a_forecast_is_sound_and_blind_to_later_data(method, seed, size, step, day, published):
    dataset, kept = simulated(seed, size, step), day // step
    selection = Selection("Region 01", end=dataset.calendar.date_at(kept - 1))
    altered = {measure: values.copy() for measure, values in dataset.counts.items()}
    for values in altered.values():
        values[:, kept:] = np.random.default_rng(seed).poisson(9 * size, values[:, kept:].shape)
        values[1, kept + 1] = np.nan
    result = outcome(method, dataset, selection, published)
    other = outcome(method, replace(dataset, counts=altered), selection, published)
    if not hasattr(result, "weekly"):
        assert result == other and size != 300  # the explicit examples are ones that every method can forecast
        return
    assert "cases" in result.weekly and result.weekly.keys() == other.weekly.keys()
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)
    for measure, quantiles in result.weekly.items():
        np.testing.assert_array_equal(quantiles, other.weekly[measure])
        assert quantiles.shape == (4, len(LEVELS)) and np.isfinite(quantiles).all()
        assert (quantiles >= 0).all() and (np.diff(quantiles, axis=1) >= 0).all()
    for name, values in running_totals(result, selection.end):
        assert (np.diff(values) >= -1e-6).all() and (values >= 0).all(), name


def running_totals(result, origin):
    """The projected cumulative counts, with their bounds, in every table of one row a day."""
    for table in result.tables.values():
        if "date" in table and table["date"].is_unique:
            for column in table:
                if column.split("_")[0] in TOTALS:
                    yield column, table.loc[pd.to_datetime(table["date"]) > pd.Timestamp(origin), column].to_numpy()


@pytest.mark.parametrize("method", METHODS)
def test_closing_zeros_in_a_busy_series_are_warned_of(method):
    busy, analysis = np.random.default_rng(0).poisson(100, 203), ANALYSES[method]
    options = analysis.options_class()
    options = options.updated({key: value for key, value in LIGHT.items() if key in option_fields(type(options))})

    def warned(cases):
        result = analysis.run(make_dataset(cases), Selection(late_reports="complete"), options)
        return "forecast.zeros" in [each.code for each in result.notes]

    assert warned(np.r_[busy, np.zeros(5)])
    assert not warned(busy * np.resize([7, 0, 0, 0, 0, 0, 0], 203))  # an office that reports once a week
