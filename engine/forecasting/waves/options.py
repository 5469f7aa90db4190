from dataclasses import dataclass, replace
from typing import Literal, Self

from engine.forecasting.beta.compartments import ILLNESS_DAYS, MEAN_DAYS
from engine.options import Options, option

Shape = Literal["triangle", "two_level", "constant"]
STEEPEST, LONGEST = 5.0, 730  # the limits of a triangle: β per day, and days


@dataclass(frozen=True)
class WaveOptions(Options):
    """`wave`, `beta_max` and `width` choose what is replayed and mapped; they never alter the forecast."""

    shape: Shape = "triangle"
    noise: bool = True
    wave: int | None = option(None, minimum=1)  # counted from the first; else the last
    beta_max: float | None = option(None, minimum=0, maximum=STEEPEST, unit="per_day")
    width: int | None = option(None, minimum=2, maximum=LONGEST, unit="days")
    population: float | None = option(None, minimum=1, maximum=1e10, unit="people")  # else the region's own
    mean_days: int = option(MEAN_DAYS, minimum=7, maximum=28, unit="days")
    illness_days: int = option(ILLNESS_DAYS, minimum=3, maximum=60, unit="days")
    removal: Literal["delay", "rate"] = "delay"
    paths: int = option(1000, minimum=200, maximum=10_000)
    seed: int = option(0, minimum=0)
    forecast_only: bool = False  # no replay or map, and a refusal where there is nothing to forecast from

    def for_backtest(self, first_result: object) -> Self:
        return replace(self, forecast_only=True)

    @classmethod
    def published(cls) -> Self:
        return cls(noise=False, removal="rate")
