"""The label and the sentence that follow from P(Rt > 1), and the reasons for giving none."""

import numpy as np
from numpy.typing import NDArray

from engine.analysis import View
from engine.arrays import Floats
from engine.messages import Message, note
from engine.regions import TOTAL
from engine.rt.estimate import EstimatorOptions

NOT_ESTIMATED = "not_estimated"
TRENDS = ("growing", "likely_growing", "not_changing", "likely_declining", "declining", NOT_ESTIMATED)
_CUTS = (0.90, 0.75, 0.25, 0.10)  # as the US CDC cuts them
_BACKLOG_TIMES = 5

Words = NDArray[np.str_]


def trend_labels(p_growth: Floats) -> Words:
    return np.select([*(p_growth > cut for cut in _CUTS), p_growth >= 0], TRENDS[:-1], NOT_ESTIMATED)


def last_weeks(cases: Floats, periods_per_week: int, weeks: int) -> Floats:
    """Regions × weeks × periods, counted back from the last date; unknown before the data begin."""
    recent = cases[:, -weeks * periods_per_week :]
    padded = np.pad(recent, ((0, 0), (weeks * periods_per_week - recent.shape[1], 0)), constant_values=np.nan)
    return padded.reshape(len(cases), weeks, periods_per_week)


def reasons_for_no_trend(view: View, cases: Floats, p_growth: Floats, options: EstimatorOptions) -> Words:
    """For each row of `cases`, why its last date gets no label; empty where it gets one.

    `cases` begin with the data, and may end before the view does. `options` are those that gave `p_growth`.
    """
    calendar = view.dataset.calendar
    periods_per_week = calendar.periods_per_week
    files_end = cases.shape[1] == calendar.length + view.dataset.hidden_periods
    fortnight = last_weeks(cases, periods_per_week, 2)
    before, latest = np.nansum(np.maximum(fortnight, 0), axis=2).T
    beyond_chance = np.isfinite(fortnight[:, 0]).all(axis=1) & (latest - before > 3 * np.sqrt(latest + before))
    denied = ((p_growth <= _CUTS[2]) & (latest > 1.1 * before)) | ((p_growth <= _CUTS[1]) & (latest > 1.5 * before))
    days = np.nan_to_num(fortnight).reshape(len(cases), -1)
    second, largest = np.sort(days, axis=1)[:, -2:].T
    spike = (periods_per_week > 1) & (largest > _BACKLOG_TIMES * second)
    if options.method == "recommended":  # it sets a spike aside, which is safe once a week has gone by without another
        spike &= days.argmax(axis=1) >= periods_per_week
    as_published = options.method in ("kalman", "sir") and not options.corrected  # the others skip a negative count
    weekly = np.nansum(fortnight, axis=2).T if as_published else np.array([before, latest])
    reasons = {
        "too_short": np.full(len(cases), cases.shape[1] < 2 * periods_per_week),
        "missing": (np.isfinite(fortnight).mean(axis=2) < 0.5).any(axis=1),
        "few_cases": (weekly < options.minimum_cases).any(axis=0),
        # A batch of old cases reads as a surge on its day, and as a collapse on the days after it.
        "backlog": spike,
        # At a file's own end, a week that rose while its last days sank is what late reports make of a surge.
        # This catches a tail that went unrecognised or uncorrected: a corrected one does not deny the rise.
        "late_reports": beyond_chance & denied & (files_end and view.late_reports != "complete"),
        "no_estimate": np.isnan(p_growth),
    }
    return np.select(list(reasons.values()), list(reasons), "")


def trend_sentence(region: str, trend: str, reason: str, interval: tuple[float, ...], minimum_cases: int) -> Message:
    """`interval` is Rt with its lower and upper limits."""
    place = note("trend.total") if region == TOTAL else region
    if reason:
        why = note(f"trend.reason.{reason}", minimum=minimum_cases)
        return note("trend.sentence.not_estimated", region=place, reason=why)
    rt, lower, upper = map(float, interval)
    return note(f"trend.sentence.{trend}", region=place, rt=rt, lower=lower, upper=upper)
