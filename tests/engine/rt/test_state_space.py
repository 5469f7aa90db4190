import numpy as np
import pytest

from engine.rt.state_space import Parameters, RandomWalkModel


def made_up(seed, regions=3, periods=40):
    generator = np.random.default_rng(seed)
    gamma, noise = generator.uniform(0.05, 0.4, (regions, periods)), generator.uniform(0.5, 2, (regions, periods))
    growth = gamma * np.cumsum(generator.normal(0, 0.1, gamma.shape), axis=1) + generator.normal(0, 0.03, gamma.shape)
    growth[generator.random(gamma.shape) < 0.2] = np.nan
    return growth, gamma, noise, Parameters(*np.outer([1, 1, 0.01, 0.001], generator.uniform(0.5, 2, regions)))


@pytest.mark.parametrize("seed", range(3))
def test_filter_smoother_likelihood_and_em_round_equal_statsmodels(seed):
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    growth, gamma, noise, parameters = made_up(seed)
    model = RandomWalkModel(growth, gamma, noise)
    (mean, variance), smoothed, better = model.filter(parameters), model.smooth(parameters), model.improve(parameters)
    for row in range(len(growth)):
        peer = KalmanSmoother(k_endog=1, k_states=1)
        peer.bind(growth[row] + gamma[row])
        peer["design"], peer["obs_cov"] = (
            gamma[row][None, None],
            parameters.noise_variance[row] * noise[row][None, None],
        )
        peer["transition"], peer["selection"], peer["state_cov"] = [[1]], [[1]], [[parameters.drift_variance[row]]]
        peer.initialize_known(parameters.start[[row]], parameters.start_variance[[row]][None])
        expected = peer.smooth()
        assert mean[row] == pytest.approx(expected.filtered_state[0])
        assert variance[row] == pytest.approx(expected.filtered_state_cov[0, 0])
        assert smoothed.mean[row] == pytest.approx(expected.smoothed_state[0])
        assert smoothed.variance[row] == pytest.approx(expected.smoothed_state_cov[0, 0])
        assert model.log_likelihood(parameters)[row] == pytest.approx(expected.llf_obs.sum())
        moves = expected.smoothed_state_disturbance[0] ** 2 + expected.smoothed_state_disturbance_cov[0, 0]
        errors = expected.smoothed_measurement_disturbance[0] ** 2 + expected.smoothed_measurement_disturbance_cov[0, 0]
        assert better.drift_variance[row] == pytest.approx(moves[:-1].mean())
        assert better.noise_variance[row] == pytest.approx((errors / noise[row])[np.isfinite(growth[row])].mean())


@pytest.mark.parametrize("seed", range(5))
def test_em_never_lowers_the_likelihood(seed):
    *data, parameters = made_up(seed, regions=10)
    model, likelihoods = RandomWalkModel(*data), []
    for _ in range(50):
        likelihoods.append(model.log_likelihood(parameters))
        parameters = model.improve(parameters)
    assert (np.diff(likelihoods, axis=0) > -1e-8).all()
    assert (likelihoods[-1] > likelihoods[0]).all()
