"""How many people are vaccinated, and how fast that number grows."""

from dataclasses import dataclass

import numpy as np

from engine.analysis import View
from engine.messages import Refusal
from engine.regression import POINTS_NEEDED, Regression, regress


@dataclass(frozen=True, eq=False)
class Vaccination:
    people: float
    speed: Regression  # people a day, against the day
    last_change: int  # the day on which the count last moved


def read_vaccination(view: View, doses_per_person: float) -> Vaccination:
    """Speeds are taken between the days on which the count changed, and dated at the earlier."""
    if "vaccinated" not in view.dataset.measures:
        raise Refusal("projection.needs_vaccinations")
    people = view.dataset.cumulative("vaccinated")[view.row] / doses_per_person
    changed = np.flatnonzero(np.diff(people, prepend=0))
    changed = changed[changed >= view.first]
    days = changed * view.dataset.calendar.step
    speed = regress(days[:-1].astype(float), np.diff(people[changed]) / np.diff(days))
    if speed is None:
        raise Refusal("projection.few_vaccinations", needed=POINTS_NEEDED + 1)
    return Vaccination(float(people[-1]), speed, int(days[-1]))
