"""The settings of the neural ensemble."""

from dataclasses import dataclass
from typing import Literal, Self

from engine.forecasting.beta.compartments import ILLNESS_DAYS, MEAN_DAYS
from engine.options import Options, option


@dataclass(frozen=True)
class NetworkOptions(Options):
    method: Literal["corrected", "published"] = "corrected"
    days: int = option(28, minimum=1, maximum=80, unit="days")
    members: int = option(100, minimum=2, maximum=200)
    look_back: int = option(30, minimum=3, maximum=90, unit="days")
    epochs: int = option(100, minimum=1, maximum=1000)
    patience: int = option(10, minimum=1, maximum=1000)
    batch: int = option(30, minimum=10, maximum=500)
    learning_rate: float = option(0.001, minimum=1e-5, maximum=0.1)
    mean_days: int = option(MEAN_DAYS, minimum=1, maximum=28, unit="days")
    illness_days: int = option(ILLNESS_DAYS, minimum=2, maximum=90, unit="days")
    population: float | None = option(None, minimum=1, maximum=1e10, unit="people")
    seed: int = option(0, minimum=0)

    @classmethod
    def published(cls) -> Self:
        return cls(method="published")
