"""The regular daily or weekly time axis of a dataset."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np
from epiweeks import Week

from engine.arrays import Dates, Indices

WeekCalendar = Literal["sunday", "iso"]


@dataclass(frozen=True)
class Calendar:
    """`length` periods of `step` days (1 or 7). A week is dated by its last day."""

    first: date
    length: int
    step: int = 1
    week_calendar: WeekCalendar = "sunday"

    @property
    def weekly(self) -> bool:
        return self.step == 7

    @property
    def weeks(self) -> WeekCalendar | None:
        """How the periods are numbered as weeks; None for daily data."""
        return self.week_calendar if self.weekly else None

    @property
    def periods_per_week(self) -> int:
        return 7 // self.step

    @property
    def last(self) -> date:
        return self.date_at(self.length - 1)

    @property
    def dates(self) -> Dates:
        return np.datetime64(self.first, "D") + np.arange(self.length) * self.step

    def years(self, shift: int = 0) -> Indices:
        """The year of each period, or of the one `shift` periods later. A week belongs to that of its middle day."""
        middles = self.dates + shift * self.step - self.step // 2
        return middles.astype("datetime64[Y]").astype(np.intp) + 1970

    def date_at(self, index: int) -> date:
        return self.first + timedelta(days=int(index) * self.step)

    def count_until(self, day: date) -> int:
        """How many periods are dated on or before `day`."""
        return min(max((day - self.first).days // self.step + 1, 0), self.length)

    def index_from(self, day: date) -> int:
        """The first period dated on or after `day`; `length` if there is none."""
        return self.count_until(day - timedelta(days=1)) if day > self.first else 0


def epidemiological_week(day: date, week_calendar: WeekCalendar = "sunday") -> tuple[int, int]:
    """The year and the week number of a day."""
    week = Week.fromdate(day, system="iso" if week_calendar == "iso" else "cdc")
    return week.year, week.week
