"""The helpers that several analyses share, against numpy, scipy and closed forms."""

import gc
import weakref

import numpy as np
import pytest
from scipy.stats import linregress, t

from engine.arrays import centred_mean, known_quantiles, lagged, latest_known
from engine.memo import Memo
from engine.models.runge_kutta import advance
from engine.regression import regress
from engine.weekdays import nearby_weekday_factors, overall_weekday_factors, past_weekday_factors
from tests.support import make_dataset


def test_quantiles_are_numpys_of_the_known_values():
    random, levels = np.random.default_rng(0), np.array([0.01, 0.25, 0.5, 0.975])
    values = np.where(random.random((3, 4, 20)) < 0.3, np.nan, random.normal(size=(3, 4, 20)))
    np.testing.assert_allclose(known_quantiles(values, levels), np.moveaxis(np.nanquantile(values, levels, -1), 0, -1))
    assert np.isnan(known_quantiles(np.full(5, np.nan), levels)).all()


def test_operations_in_time_pass_over_unknown_values():
    values = np.array([np.nan, 2, np.nan, 4, 6])
    assert latest_known(values).tolist() == [-1, 1, 1, 3, 4]
    np.testing.assert_equal(lagged(values, 2), [np.nan, np.nan, np.nan, 2, np.nan])
    np.testing.assert_equal(centred_mean(values, 3, needed=2), [np.nan, np.nan, 3, 5, 5])


def test_every_estimate_of_the_weekly_cycle_finds_it():
    cycle = np.tile([1.3, 1.2, 1.1, 1, 1, 0.8, 0.6], 12)
    cases = 1000 * cycle[None]
    for found in (overall_weekday_factors(cases[0]), nearby_weekday_factors(cases)[0], past_weekday_factors(cases)[0]):
        np.testing.assert_allclose(found[-7:], cycle[-7:], atol=0.02)


def test_a_lines_slope_limits_and_r_squared_are_scipys():
    x, noise = np.random.default_rng(1).normal(size=(2, 12))
    ours, theirs = regress(x, x + noise), linregress(x, x + noise)
    assert ours.r_squared == pytest.approx(theirs.rvalue**2)
    assert ours.slope_limits == pytest.approx(t.interval(0.95, 10, theirs.slope, theirs.stderr))


def test_a_runge_kutta_step_follows_a_rate_that_varies_in_time():
    assert advance(lambda state, time: time * state, np.ones(1), 1.0, 0.1) == pytest.approx(np.exp(0.105), rel=1e-6)


def test_a_memo_drops_what_went_longest_unused_and_dies_with_its_dataset():
    memo, dataset, made = Memo(2), make_dataset([1, 2]), []
    for key in "abacab":
        memo.get(dataset, key, lambda key=key: made.append(key))
    assert made == list("abcb")
    value = weakref.ref(memo.get(dataset, "d", lambda: np.zeros(1)))
    del dataset
    gc.collect()
    assert value() is None
