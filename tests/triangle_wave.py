"""A simulated wave whose β is a known triangle, stepped independently of the program."""

import numpy as np

START, WIDTH, BETA_MAX, GAMMA = 90, 120, 0.09, 1 / 21


def expected_cases(days=300):
    """100 a day until `START`, then the wave, and a β of 0.7γ after it. Everyone is ill for 21 days."""
    new = [100.0] * START
    for day in range(days - START):
        beta = np.interp(day, [0, WIDTH / 2, WIDTH, WIDTH + 20], [GAMMA, BETA_MAX, GAMMA, 0.7 * GAMMA])
        new.append(beta * sum(new[-21:]))
    return np.array(new)


def wave_cases(days=300, seed=0):
    return np.random.default_rng(seed).poisson(expected_cases()).astype(float)[:days]
