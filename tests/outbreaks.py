"""Simulated SIRD outbreaks from scipy's solver, independent of the program's own."""

import numpy as np
from scipy.integrate import odeint

from engine.analysis import Selection
from engine.models.fitting.analysis import FitOptions, fit_outbreak
from engine.models.sird import Outbreak
from tests.support import make_dataset

WAVE = Outbreak(2 / 14, 1 / 14, 0.05 / 14, 40_000, 60)


def reference_states(outbreak, days):
    """S, I, R and D on each day from 0."""
    beta, removal, delta, people, infected = vars(outbreak).values()

    def slopes(state, _):
        new = beta * state[0] * state[1] / people
        return -new, new - removal * state[1], (removal - delta) * state[1], delta * state[1]

    return odeint(slopes, (people - infected, infected, 0, 0), np.arange(days + 1), rtol=1e-11, atol=1e-9).T


def noisy_counts(outbreak=WAVE, days=168, seed=0, size=20):
    """Daily cases and deaths with negative-binomial noise; day 0 has none."""
    susceptible, _, _, dead = reference_states(outbreak, days)
    means = np.maximum(np.diff([-susceptible, dead], prepend=[[-susceptible[0]], [0]]), 0)
    return np.random.default_rng(seed).negative_binomial(size, size / (size + means)).astype(float)


def fit_counts(cases, deaths=None, *, step=1, census=2e6, **options):
    """The fit of the whole series."""
    others = {} if deaths is None else {"deaths": deaths}
    dataset = make_dataset(cases, step=step, populations=[census], **others)
    return fit_outbreak(dataset, Selection(start=dataset.calendar.first), FitOptions(**{"compare": False} | options))


def r0_is_covered(seed):
    """Whether the default fit, left to find the wave, holds the R0 of a random outbreak in its interval."""
    random = np.random.default_rng([1, seed])
    r0, people, share = random.uniform(1.4, 3.5), 10 ** random.uniform(3.5, 5.5), random.uniform(0.005, 0.1)
    outbreak = Outbreak(r0 / 14, 1 / 14, share / 14, people, random.uniform(5, 50))
    peak = 14 * np.log(people / outbreak.infected) / (r0 - 1)
    cases, deaths = noisy_counts(outbreak, round(peak * random.uniform(1.2, 2)), seed, random.uniform(3, 30))
    dataset = make_dataset(cases, deaths=deaths, populations=[5e6])
    lower, upper = fit_outbreak(dataset, Selection(), FitOptions(compare=False)).summary["intervals"]["r0"]
    return lower <= r0 <= upper
