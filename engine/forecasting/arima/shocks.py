"""Future innovations for the simulated paths."""

import numpy as np

from engine.arrays import Floats

BLOCK_DAYS = 28
MEMORY_DAYS = 365
FREEDOM = 8  # of the chi-square that makes some paths calmer, and some wilder, than the past
FITTED_DAYS = 10  # residuals understate future errors, as if each coefficient had used up this many values


def resampled(residuals: Floats, coefficients: int, shape: tuple[int, int], random: np.random.Generator) -> Floats:
    """Paths × days of past residuals in runs of four weeks, each on its own weekdays and with a random sign.

    Whole runs keep what independent draws lose: a wave's start is many surprises in one direction.
    """
    (count, days), recent = shape, residuals[-MEMORY_DAYS:]
    blocks = -(-days // BLOCK_DAYS)
    starts = random.choice(np.arange(len(recent) - BLOCK_DAYS, -1, -7), (count, blocks, 1))
    runs = recent[starts + np.arange(BLOCK_DAYS)] * random.choice([-1, 1], (count, blocks, 1))
    variance = (1 + FITTED_DAYS * coefficients / len(residuals)) * FREEDOM / random.chisquare(FREEDOM, (count, 1))
    return runs.reshape(count, -1)[:, :days] * np.sqrt(variance)
