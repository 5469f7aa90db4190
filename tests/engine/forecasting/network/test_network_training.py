import numpy as np
import pytest

from engine.forecasting.network.layers import Examples, Networks, with_bias
from engine.forecasting.network.training import Schedule, train


def precise_networks(members, inputs, rng):
    """In double precision, with biases that are not zero."""
    networks = Networks.random(members, inputs, rng)
    return networks.like(networks.weights + rng.normal(0, 0.05, networks.weights.shape))


def gradient_of(networks, inputs, targets):
    gradient = networks.like(np.full_like(networks.weights, np.nan))
    networks.backpropagate(with_bias(inputs), targets, gradient)
    return gradient.weights


def test_each_member_is_a_plain_network_of_64_8_and_1_units():
    rng = np.random.default_rng(0)
    networks, inputs = precise_networks(3, 30, rng), rng.normal(size=(5, 30))
    assert [layer.shape for layer in networks.layers] == [(3, 31, 64), (3, 65, 8), (3, 9, 1)]
    for member in range(3):
        first, second, third = (layer[member] for layer in networks.layers)
        hidden = np.maximum(np.maximum(inputs @ first[:-1] + first[-1], 0) @ second[:-1] + second[-1], 0)
        np.testing.assert_allclose(networks.predict(inputs)[member], hidden @ third[:-1, 0] + third[-1])


def test_every_gradient_matches_central_differences():
    rng, nudge = np.random.default_rng(1), 1e-6
    networks = precise_networks(2, 30, rng)
    inputs, targets = rng.normal(size=(2, 7, 30)), rng.normal(size=(2, 7))
    gradient = gradient_of(networks, inputs, targets)
    for member, weights in enumerate(networks.weights):
        numerical = []
        for nudges in np.array_split(nudge * np.eye(len(weights)), 10):
            above, below = (
                np.square(networks.like(weights + sign * nudges).predict(inputs[member]) - targets[member]).mean(axis=1)
                for sign in (1, -1)
            )
            numerical += list((above - below) / (2 * nudge))
        assert np.count_nonzero(numerical) > len(weights) / 2
        np.testing.assert_allclose(gradient[member], numerical, atol=1e-7)


def test_the_steps_are_those_of_the_textbook_adam():
    rng = np.random.default_rng(2)
    networks, examples = precise_networks(2, 4, rng), Examples(rng.normal(size=(20, 4)), rng.normal(size=20))
    trained = train(networks, examples, examples, Schedule(epochs=12, batch=20), rng)
    weights, first, second = networks.weights, 0, 0
    for step in range(1, 13):
        gradient = gradient_of(networks.like(weights), examples.inputs[None], examples.targets)
        first, second = 0.9 * first + 0.1 * gradient, 0.999 * second + 0.001 * gradient**2
        weights = weights - 0.001 * np.sqrt(1 - 0.999**step) / (1 - 0.9**step) * first / (np.sqrt(second) + 1e-7)
    np.testing.assert_allclose(trained.networks.weights, weights, atol=1e-9)


def test_they_learn_what_no_straight_line_can():
    rng = np.random.default_rng(3)
    inputs = rng.normal(size=(400, 2))
    examples = Examples(inputs, inputs[:, 0] * inputs[:, 1])
    trained = train(Networks.random(4, 2, rng), examples[:300], examples[300:], Schedule(epochs=60), rng)
    errors = trained.networks.predict(inputs[300:]) - examples.targets[300:]
    assert np.square(errors.mean(axis=0)).mean() < 0.1 * examples.targets.var()


def test_each_member_stops_on_its_own_and_keeps_its_best_weights():
    rng, reports = np.random.default_rng(4), []
    noise = Examples(rng.normal(size=(130, 10)), rng.normal(size=130))
    trained = train(
        Networks.random(60, 10, rng), noise[:100], noise[100:], Schedule(), rng, lambda *report: reports.append(report)
    )
    assert len(set(trained.epochs)) > 3
    np.testing.assert_array_equal(trained.epochs, np.minimum(trained.best_epochs + 10, 100))
    kept = np.square(trained.networks.predict(noise.inputs[100:]) - noise.targets[100:]).mean(axis=1)
    assert kept == pytest.approx(np.nanmin(trained.validation_loss, axis=1), rel=1e-4)
    fractions = [fraction for fraction, _ in reports]
    assert fractions == sorted(fractions)
    assert {so_far.loss.shape[1] for _, so_far in reports} == set(range(trained.epochs.max()))
