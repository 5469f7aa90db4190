from dataclasses import dataclass
from typing import Literal, Self

from engine.options import Options, option


@dataclass(frozen=True)
class ProjectionOptions(Options):
    method: Literal["corrected", "published"] = "corrected"
    vaccination: bool = False
    population: float | None = option(None, minimum=1, maximum=1e10, unit="people")  # else the region's own
    detection_rate: float = option(0.1, minimum=0.001, maximum=1)  # κ, the share of infections that is reported
    doses_per_person: float = option(2.0, minimum=1, maximum=10)
    beta_days: int = option(28, minimum=21, maximum=180, unit="days")
    gamma_days: int = option(28, minimum=21, maximum=730, unit="days")
    outcome_days: int = option(28, minimum=21, maximum=730, unit="days")
    damping: float = option(0.8, minimum=0, maximum=1)  # the share of β's trend left after each day; corrected only
    paths: int = option(2000, minimum=200, maximum=20_000)
    seed: int = option(0, minimum=0)

    @classmethod
    def published(cls) -> Self:
        return cls(method="published", beta_days=30, gamma_days=150, outcome_days=280)
