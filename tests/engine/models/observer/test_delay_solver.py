from math import factorial

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from engine.models.observer.model import run
from engine.models.observer.solver import solve_delayed

START = (0.89, 0.01, 0.10)


def decay_error(delay, step, end=8):
    """x' = -x(t - delay) with x = 1 before 0, against its exact piecewise polynomial."""
    terms = range(int(end / delay) + 2)
    exact = sum((-1) ** k * max(end - (k - 1) * delay, 0) ** k / factorial(k) for k in terms)
    states, _ = solve_delayed(
        lambda time, state, past: -past, np.ones((1, 1)), [0], np.array([[delay]]), step, round(end / step)
    )
    return abs(states[-1, 0, 0] - exact)


def test_the_order_is_four_with_a_delay_on_the_grid():
    errors = [decay_error(1.0, step) for step in (1 / 4, 1 / 8, 1 / 16)]
    assert -np.diff(np.log2(errors)) == pytest.approx(4, abs=0.15)


def test_the_order_is_two_off_the_grid():
    errors = [decay_error(2 / 3, step) for step in (1 / 4, 1 / 16, 1 / 64)]
    assert (-np.diff(np.log2(errors)) / 2 > 1.8).all()


def test_zero_delays_equal_scipy_and_tiny_ones_come_close():
    def rates(_, state):
        s, i, r = state
        return [-0.5 * s * i + 0.01 * r, 0.5 * s * i - 0.1 * i, 0.1 * i - 0.01 * r]

    exact = solve_ivp(rates, (0, 100), START, "DOP853", np.arange(101), rtol=1e-12, atol=1e-14).y.T
    np.testing.assert_allclose(run((0.5, 0.1, 0.01, 0, 0, 0), START, 100).states[..., 0], exact, atol=1e-7)
    np.testing.assert_allclose(run((0.5, 0.1, 0.01, 1e-4, 1e-4, 1e-4), START, 100).states[..., 0], exact, atol=1e-4)


def test_a_delay_shorter_than_the_step_agrees_with_a_finer_step():
    coarse, fine = (run((0.5, 0.1, 0.01, 0.03, 0.07, 0.04), START, 30, steps_per_day=n).states for n in (10, 100))
    np.testing.assert_allclose(coarse, fine, atol=1e-4)


def test_candidates_keep_their_total_and_one_that_blows_up_leaves_the_others_alone():
    candidates = np.random.default_rng(0).random((6, 5)) * np.array([[0.4, 0.1, 0.01, 4, 700, 9]]).T
    candidates[:, 4] = (3, 2, 0, 9, 0, 0)
    together = run(candidates, START, 40).states
    assert np.isnan(together[-1, :, 4]).all()
    np.testing.assert_allclose(together[..., :4].sum(axis=1), 1)
    for index in range(4):
        np.testing.assert_allclose(together[..., index], run(candidates[:, index], START, 40).states[..., 0])
