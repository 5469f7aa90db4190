import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.models.sird import Outbreak, simulate
from engine.models.wave_detection import detect_waves
from tests.outbreaks import reference_states

DAYS = np.arange(420)
TWO_WAVES = 2 + 300 * np.exp(-(((DAYS - 100) / 25) ** 2)) + 120 * np.exp(-(((DAYS - 290) / 30) ** 2))


@settings(max_examples=25)
@given(st.floats(0.02, 4), st.floats(0.02, 4), st.floats(0, 1), st.floats(1, 90_000))
def test_the_solver_equals_scipys(beta, removal, share, infected):
    outbreak = Outbreak(beta, removal, share * removal, 1e5, infected)
    course = simulate(outbreak, 8, 7)
    ours = (course.susceptible, course.infectious, course.recovered, course.dead)
    np.testing.assert_allclose(ours, reference_states(outbreak, 56)[:, ::7], atol=30, rtol=1e-3)


@pytest.mark.parametrize("beta", [0.05, 0.15, 0.9])
def test_the_final_size_is_where_the_model_ends(beta):
    outbreak = Outbreak(beta, 0.1, 0, 1e5, 50)
    assert outbreak.final_size == pytest.approx(1e5 - reference_states(outbreak, 2000)[0, -1], rel=1e-6)


@pytest.mark.parametrize("step", [1, 7])
def test_waves_are_found_through_noise_weekends_and_gaps(step):
    counts = np.random.default_rng(0).poisson(TWO_WAVES * np.where(DAYS % 7 > 4, 0.3, 1.3)).astype(float)
    counts = counts.reshape(-1, step).sum(axis=1)
    counts[[0, 14, 15]] = np.nan
    first, second = detect_waves(counts, step)
    assert (first.peak * step, second.peak * step) == pytest.approx((100, 290), abs=10)
    assert 30 < first.start * step < 65 and 135 < first.end * step < second.start * step < 245
    assert first.peaked and second.peaked


def test_a_rising_end_is_a_wave_that_has_not_peaked():
    last = detect_waves(TWO_WAVES[:275])[-1]
    assert (last.end, last.peaked) == (274, False)


@pytest.mark.parametrize("counts", [[], [np.nan] * 9, [0] * 50, [7] * 50, np.random.default_rng(0).poisson(40, 400)])
def test_a_flat_series_has_no_waves(counts):
    assert detect_waves(counts) == ()
