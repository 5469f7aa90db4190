"""The tail of a whole dataset."""

import numpy as np

from engine.dataset import Dataset
from engine.forecasting.tail import looks_incomplete
from engine.late.tail import Tail


def find_tail(dataset: Dataset, measure: str, late_reports: str) -> Tail | None:
    if late_reports == "complete" or dataset.hidden_periods or dataset.calendar.weekly or measure not in dataset.counts:
        return None
    if late_reports == "detect" and not looks_incomplete(dataset.observed(measure)[dataset.regions.finest_rows]):
        return None
    share = np.array([0.92, 0.9, 0.88, 0.85, 0.8, 0.7, 0.5, 0.25, 0.02])[-dataset.calendar.length :]
    share = np.tile(share, (len(dataset.regions.nodes), 1))
    return Tail(share, 0.05 - 0.3 * np.log(share))
