"""A least-squares line with its confidence and prediction bands."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats

POINTS_NEEDED = 3


@dataclass(frozen=True, eq=False)
class Regression:
    """The line is held as `level` at `centre` and a slope, whose errors are independent."""

    x: Floats
    y: Floats
    centre: float
    level: float
    slope: float
    level_error: float
    slope_error: float
    scatter: float  # the standard deviation of a point around the line
    freedom: int

    @property
    def intercept(self) -> float:
        return self.level - self.slope * self.centre

    @property
    def r_squared(self) -> float:
        """Of a line that is free of the origin."""
        return max(1 - self.scatter**2 * self.freedom / (len(self.y) * float(self.y.var())), 0.0)

    @property
    def slope_limits(self) -> tuple[float, float]:
        """They hold 95%."""
        return self.slope - self._student * self.slope_error, self.slope + self._student * self.slope_error

    @property
    def _student(self) -> float:
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, 0.975))

    def at(self, x: Floats) -> Floats:
        return self.level + self.slope * (x - self.centre)

    def band(self, x: Floats, *, prediction: bool = False) -> tuple[Floats, Floats]:
        """95% limits of the line itself, or with `prediction` of a new point."""
        variance = self.level_error**2 + (self.slope_error * (x - self.centre)) ** 2 + prediction * self.scatter**2
        half = self._student * np.sqrt(variance)
        return self.at(x) - half, self.at(x) + half

    def draws(self, x: Floats, count: int, random: np.random.Generator) -> Floats:
        """`count` lines from the joint t distribution of level and slope, at `x`. The first is the fitted line."""
        errors = random.standard_normal((2, count, 1)) / np.sqrt(
            random.chisquare(self.freedom, (count, 1)) / self.freedom
        )
        errors[:, 0] = 0
        return self.at(x) + errors[0] * self.level_error + errors[1] * self.slope_error * (x - self.centre)


def regress(x: Floats, y: Floats, *, through_origin: bool = False) -> Regression | None:
    """The line through the known points; None if they are too few or do not settle a slope."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known].astype(float), y[known]
    if len(x) < POINTS_NEEDED:
        return None
    centre, level = (0.0, 0.0) if through_origin else (float(x.mean()), float(y.mean()))
    spread = float(((x - centre) ** 2).sum())
    if spread < 1e-9:
        return None
    slope = float((x - centre) @ (y - level)) / spread
    freedom = len(x) - (1 if through_origin else 2)
    scatter = float(np.sqrt(((y - level - slope * (x - centre)) ** 2).sum() / freedom))
    level_error = 0.0 if through_origin else scatter / len(x) ** 0.5
    return Regression(x, y, centre, level, slope, level_error, scatter / spread**0.5, scatter, freedom)
