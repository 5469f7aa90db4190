import numpy as np
import pytest
from statsmodels.tsa.statespace.structural import UnobservedComponents

from engine.filtering.options import FilterOptions
from engine.filtering.series import filter_series, filtered_counts

PUBLISHED = FilterOptions.published()


def test_the_first_two_steps_and_the_settled_gain():
    assert filtered_counts(np.array([5.0, 11]), PUBLISHED) == pytest.approx([2.142857142857, 5.038461538462], abs=1e-11)
    assert filter_series(np.arange(99.0), PUBLISHED).gain[-1] == pytest.approx(0.358257569496, abs=1e-11)


def test_the_published_filter_starts_far_off_and_lags_and_the_default_does_not():
    susceptible = 6.6e6 - 50.0 * np.arange(60)
    published = filter_series(susceptible, PUBLISHED, new_counts=False).filtered.value - susceptible
    assert published[14] < -5000
    assert published[-1] > 50
    default = filter_series(susceptible, FilterOptions(), new_counts=False).filtered.value
    np.testing.assert_allclose(default, susceptible, atol=0.01)


@pytest.mark.parametrize(("model", "name"), [("trend", "smooth trend"), ("level", "local level")])
def test_filter_smoother_and_tuning_equal_statsmodels(model, name):
    random = np.random.default_rng(1)
    values = 500 + np.cumsum(np.cumsum(random.normal(0, 0.3, 200))) + random.normal(0, 8, 200)
    values[[1, 50, 51, 52, 199]] = np.nan
    ours = filter_series(values, FilterOptions(model=model, weekday=False, growing_noise=False))
    reference = UnobservedComponents(values, name, use_exact_diffuse=True)
    theirs = reference.smooth([ours.noise_variance, ours.process_variance])
    assert theirs.llf >= reference.fit(disp=False).llf - 1e-3
    np.testing.assert_allclose(ours.filtered.mean, theirs.filtered_state[0], atol=1e-3)
    np.testing.assert_allclose(ours.smoothed.mean, theirs.smoothed_state[0], atol=1e-3)
    np.testing.assert_allclose(ours.smoothed.variance, theirs.smoothed_state_cov[0, 0], rtol=1e-2)
