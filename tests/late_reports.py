"""Simulated epidemics whose last days are still being reported."""

from dataclasses import replace

import numpy as np

from engine.downloads import KEPT_DAYS, Download


def epidemic(seed, regions=8, days=120):
    """Final counts with a wandering growth rate, a weekday pattern of any depth and overdispersion."""
    random = np.random.default_rng(seed)
    growth = random.normal(0, 0.02) + np.cumsum(random.normal(0, 0.004, days))
    course = np.exp(np.cumsum(growth) - growth.sum())
    pattern = np.roll([1.2, 1.1, 1, 1, 1, *random.uniform(0, 1, 2)], random.integers(7))
    mean = np.minimum(random.uniform(20, 300, (regions, 1)) * course, 1e6) * np.resize(pattern, days)
    return random.poisson(mean * random.gamma(30, 1 / 30, mean.shape)).astype(float)


def as_downloaded(final, shares, seed=0):
    """`shares` are those of the last periods, oldest first."""
    chances = np.concatenate([np.ones(final.shape[1] - len(shares)), shares])
    return np.random.default_rng(seed).binomial(final.astype(int), chances).astype(float)


def with_download(dataset, earlier):
    counts = {"cases": earlier.counts["cases"][:, -KEPT_DAYS // earlier.calendar.step :]}
    return replace(dataset, downloads=(*dataset.downloads, Download("earlier", earlier.calendar.last, counts)))
