"""Counts corrected for the reports that are still to come."""

from dataclasses import dataclass

import numpy as np

from engine.analysis import View
from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class WeekTotal:
    """The last seven days of each node, with a 95% interval. Unknown if any day is."""

    reported: Floats
    estimate: Floats
    lower: Floats
    upper: Floats


def corrected(view: View, measure: str) -> Floats:
    """Nodes × periods: `Dataset.spread`, with the tail's expected final counts."""
    counts, tail = view.dataset.spread(measure), view.tail(measure)
    if tail is None:
        return counts
    counts = counts.copy()
    counts[:, -tail.periods :] /= np.maximum(tail.share, 0.2)
    return counts


def last_week_total(view: View, measure: str) -> WeekTotal:
    week = view.dataset.calendar.periods_per_week
    reported = view.dataset.spread(measure)[:, -week:].sum(axis=1)
    estimate = corrected(view, measure)[:, -week:].sum(axis=1)
    return WeekTotal(reported, estimate, (reported + estimate) / 2, 2 * estimate - reported)
