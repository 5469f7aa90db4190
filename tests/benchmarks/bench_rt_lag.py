"""How much of the recommended Rt's lead over EpiEstim is only the lag of EpiEstim's window."""

import numpy as np

from engine.analysis import Selection
from engine.rt.estimate import EstimatorOptions
from engine.rt.interval import interval_weights
from engine.rt.methods import ESTIMATORS
from tests.benchmarks.harness import Figure, at_most
from tests.support import make_dataset

DAYS, SCORED, LAG = 140, np.arange(21, 137), 3  # the centre of a seven-day window is three days before its end
WEEK = np.array([1.2, 1.2, 1.1, 1.1, 1.1, 0.8, 0.5])


def course(kind, random):
    """The logarithm of the true Rt: in steps, in waves or drifting."""
    if kind == 0:
        return np.repeat(random.uniform(0.1, 0.3, 5) * [1, -1, 1, -1, 1], DAYS // 5)
    if kind == 1:
        return random.uniform(0.15, 0.3) * np.sin(np.arange(DAYS) / random.uniform(9, 16) + random.uniform(0, 6))
    walk = random.normal(0, 0.03, DAYS).cumsum()
    return walk - walk.mean()


def outbreak(kind, size, noisy, weights, random):
    """Cases and their true Rt, drawn again until the outbreak neither dies out nor explodes."""
    while True:
        truth, infected = np.exp(course(kind, random)), [size] * len(weights)
        for rt in truth:
            infected.append(random.poisson(rt * np.dot(infected[: -len(weights) : -1], weights[1:])))
        cases = np.array(infected[-DAYS:])
        if size / 10 < cases.min() and cases.max() < 50 * size:
            return random.poisson(
                cases * np.resize(WEEK, DAYS) * random.lognormal(0, 0.14, DAYS)
            ) if noisy else cases, truth


def bench_rt_lag():
    disease, random = Selection().disease, np.random.default_rng(0)
    weights = interval_weights(disease.interval_mean, disease.interval_sd)
    kinds = [(kind, size, noisy) for kind in range(3) for size in (30, 1000) for noisy in (False, True)]
    cases, truth = map(np.array, zip(*(outbreak(*kind, weights, random) for kind in kinds * 10), strict=True))
    dataset = make_dataset(cases)
    view, rows = Selection(late_reports="complete").view(dataset), dataset.regions.finest_rows

    def error(method, shift=0):
        options = EstimatorOptions(method=method)
        rt = ESTIMATORS[method](view, rows, disease, options, lambda *_: None).arrays[0]
        return np.nanmean(np.abs(rt[:, SCORED + shift] - truth[:, SCORED]))

    ours = error("recommended")
    yield Figure("Error of past Rt over EpiEstim's", ours / error("cori"), "×")
    yield at_most("The same with EpiEstim's window dated at its centre", ours / error("cori", LAG), 1, "×")
