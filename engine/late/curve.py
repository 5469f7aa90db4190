"""What the file's last periods should hold: a Gaussian model of the log count of all regions together."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from engine.arrays import Floats, ratio

HISTORY = {1: 70, 7: 40}  # periods modelled, by the calendar's step
NOISES = np.array([0.02, 0.04, 0.08, 0.15, 0.3, 0.6, 1.2])  # of one period, beyond chance
BENDS = np.array([0.03, 0.07, 0.15, 0.3])  # how much the weekly growth rate changes in a week


def pooled(counts: Floats) -> Floats:
    """The sum of regions × periods, scaled up for unknown regions; unknown where they are half of the usual count."""
    known = counts >= 0
    values = np.where(known, counts, 0)
    weight = np.nan_to_num(ratio(values.sum(axis=1) + 0.01, known.sum(axis=1)))
    share = ratio(weight @ known, weight.sum())
    return ratio(values.sum(axis=0), np.where(share >= 0.5, share, 0))


@dataclass(frozen=True, eq=False)
class Curve:
    """A smooth trend, weekday effects and noise. Unknown periods have a variance that makes them count for nothing."""

    logs: Floats
    covariance: Floats

    def predict(self, periods: int) -> tuple[Floats, Floats]:
        """The mean and covariance of the last log counts, given those before."""
        past, cross = self.covariance[:-periods, :-periods], self.covariance[:-periods, -periods:]
        weights = np.linalg.solve(past, cross).T
        return weights @ self.logs[:-periods], self.covariance[-periods:, -periods:] - weights @ cross


def fit_curve(total: Floats, step: int) -> Curve:
    """Noise and smoothness are the likeliest for the periods before the last week. Holidays there count little."""
    known = np.isfinite(total)
    logs = np.log(np.where(known, total, 0) + 0.5)
    chance = np.where(known, np.exp(-logs), 1e4)
    weeks = np.arange(len(total)) * step / 7
    early, late = np.minimum.outer(weeks, weeks), np.maximum.outer(weeks, weeks)
    bending = early**2 * (3 * late - early) / 6
    fixed = 100 + 0.25 * np.outer(weeks, weeks) + 0.03**2 * early
    if step == 1:
        fixed = fixed + 2.0 * np.equal.outer(np.arange(len(total)) % 7, np.arange(len(total)) % 7)
    settled = slice(max(len(total) - 7 // step, 1))
    noises, bends = np.array(list(product(NOISES, BENDS))).T
    doubt = (np.log(noises / 0.1) / 1.5) ** 2 + (np.log(bends / 0.1) / 0.7) ** 2
    outlying = np.zeros(len(total))
    for _ in range(2):
        own = (noises[:, None] ** 2 + chance + outlying)[:, None] * np.eye(len(total))
        covariances = fixed + bends[:, None, None] ** 2 * bending + own
        best = int(np.argmin(_deviance(logs[settled], covariances[:, settled, settled]) + doubt))
        precision = np.linalg.inv(covariances[best][settled, settled])
        left_out = precision @ logs[settled] / np.diag(precision)
        outlying[settled] = np.maximum(left_out**2 - 4 / np.diag(precision), 0)
    return Curve(logs, covariances[best])


def _deviance(logs: Floats, covariances: Floats) -> Floats:
    """Minus twice the log density under each of a stack of covariances."""
    return np.linalg.solve(covariances, logs[None, :, None])[..., 0] @ logs + np.linalg.slogdet(covariances)[1]
