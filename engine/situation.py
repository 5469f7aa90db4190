"""Every region at a glance: this week's cases, Rt and the trend."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from engine.analysis import Result, Selection, View
from engine.arrays import Dates, Floats, ratio
from engine.calendar import WeekCalendar
from engine.dataset import Dataset
from engine.messages import Message, note, warning
from engine.progress import Progress, silent
from engine.rt.estimate import EstimatorOptions, RtEstimate
from engine.rt.methods import estimate_in_batches, method_notes
from engine.rt.trend import TRENDS, last_weeks, reasons_for_no_trend, trend_labels, trend_sentence

SPARKLINE_WEEKS = 12


@dataclass(frozen=True)
class SituationOptions(EstimatorOptions):
    # One γ for all keeps regions comparable, and keeps a batch of recorded recoveries from passing for a decline.
    calibrate: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class SituationResult(Result):
    """The arrays have a row for each row of the main table. A partial result holds the regions done so far."""

    short_names: tuple[str, ...]
    dates: Dates
    weeks: WeekCalendar | None  # None for daily data
    cases: Floats
    estimate: RtEstimate
    recent_weeks: Floats  # weekly totals, oldest first; unknown for a week with an unknown day
    minimum_cases: int

    def position(self, region: str) -> int | None:
        """The row of a region by its full name, if it is there yet."""
        found = np.flatnonzero(self.tables["situation"]["region"] == region)
        return int(found[0]) if len(found) else None

    def sentence(self, position: int) -> Message:
        return _sentence(self.tables["situation"], position, self.short_names[position], self.minimum_cases)


def assess_situation(
    dataset: Dataset, selection: Selection, options: SituationOptions, progress: Progress = silent
) -> SituationResult:
    view = selection.view(dataset)
    notes = method_notes(view, selection.disease, options)
    cases = view.dataset.spread("cases")[view.rows]
    estimate = RtEstimate.unknown(len(view.rows), len(view.dates))
    so_far = partial(_result, view, options, cases, estimate, notes)
    for batch, part in estimate_in_batches(view, selection.disease, options, progress):
        estimate.put(batch, part)  # rows that were streamed are never written again
        progress(batch.stop / len(view.rows), partial(so_far, batch.stop))
    return so_far(len(view.rows))


def _result(
    view: View, options: SituationOptions, cases: Floats, estimate: RtEstimate, notes: list[Message], done: int
) -> SituationResult:
    calendar, tree = view.dataset.calendar, view.dataset.regions
    rows, cases, estimate = view.rows[:done], cases[:done], estimate.take(slice(done))
    reasons = reasons_for_no_trend(view.dataset, cases, estimate.p_growth[:, -1], options.minimum_cases)
    rt, lower, upper, p_growth = (np.where(reasons == "", values[:, -1], np.nan) for values in estimate)
    weeks = last_weeks(cases, calendar.periods_per_week, SPARKLINE_WEEKS)
    totals, known = weeks.sum(axis=2), np.isfinite(weeks[:, -1])
    this_week = np.where(known.any(axis=1), np.nansum(weeks[:, -1], axis=1), np.nan)
    table = pd.DataFrame(
        {
            "region": [tree.names[row] for row in rows],
            "trend": trend_labels(p_growth),
            "p_growth": p_growth,
            "rt": rt,
            "lower": lower,
            "upper": upper,
            "cases_week": this_week,
            "cases_previous_week": totals[:, -2],
            "change": ratio(totals[:, -1], totals[:, -2]) - 1,
            "rate_per_100k": 100_000 * ratio(this_week, view.dataset.population()[rows]),
            "unknown_days": (~known).sum(axis=1) * calendar.step,
            "reason": reasons,
        }
    )
    if incomplete := int((known.any(axis=1) & ~known.all(axis=1)).sum()):
        notes = [*notes, warning("situation.note.incomplete", regions=incomplete)]
    if np.isnan(view.dataset.population()[rows]).all():
        notes = [*notes, note("situation.note.no_population")]
    short_names = tuple(tree.nodes[row].short_name for row in rows)
    finest = table["trend"][[tree.nodes[row].finest for row in rows]]
    focus = np.flatnonzero(rows == view.row)
    return SituationResult(
        headline=_sentence(table, int(focus[0]), view.short_name, options.minimum_cases) if len(focus) else None,
        summary={
            "date": calendar.last,
            "method": options.method,
            "regions": len(finest),
            **{trend: int((finest == trend).sum()) for trend in TRENDS},
        },
        tables={"situation": table},
        notes=tuple(notes),
        short_names=short_names,
        dates=view.dates,
        weeks=calendar.week_calendar if calendar.weekly else None,
        cases=cases[:, view.first :],
        estimate=estimate,
        recent_weeks=totals,
        minimum_cases=options.minimum_cases,
    )


def _sentence(table: pd.DataFrame, position: int, name: str, minimum_cases: int) -> Message:
    row = table.iloc[position]
    return trend_sentence(name, row["trend"], row["reason"], (row["rt"], row["lower"], row["upper"]), minimum_cases)
