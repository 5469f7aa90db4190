"""A straight line through the logarithms of two figures, by least squares."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from engine.arrays import Floats

FEWEST_POINTS = 5


@dataclass(frozen=True)
class PowerLaw:
    """ln y = `intercept` + `slope` · ln x. Limits hold 95%, by Student's t."""

    slope: float
    intercept: float
    r_squared: float
    centre: float  # the mean of ln x
    slope_margin: float
    centre_margin: float  # of the line at `centre`

    @property
    def slope_limits(self) -> tuple[float, float]:
        return self.slope - self.slope_margin, self.slope + self.slope_margin

    def line(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The fitted y, with the limits of the line itself and not of a single region."""
        fitted = self.intercept + self.slope * np.log(x)
        margin = np.hypot(self.centre_margin, self.slope_margin * (np.log(x) - self.centre))
        return np.exp(fitted), np.exp(fitted - margin), np.exp(fitted + margin)


def fit_power_law(x: Floats, y: Floats) -> PowerLaw | None:
    """Of positive figures. None if they are too few, or if either does not vary."""
    across, up, count = np.log(x), np.log(y), len(x)
    if count < FEWEST_POINTS or min(np.ptp(across), np.ptp(up)) < 1e-9:
        return None
    slope, intercept = np.polyfit(across, up, 1)
    unexplained = np.sum((up - intercept - slope * across) ** 2)
    margin = stdtrit(count - 2, 0.975) * np.sqrt(unexplained / (count - 2) / count)
    r_squared = max(1 - unexplained / (count * up.var()), 0)
    return PowerLaw(*map(float, (slope, intercept, r_squared, across.mean(), margin / across.std(), margin)))
