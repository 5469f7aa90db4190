"""The nowcast analysis: how complete the last periods are, and what they are expected to reach."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from engine.analysis import Result, Selection, View
from engine.arrays import Floats
from engine.dataset import Dataset
from engine.late.notes import tail_notes, week_sentence
from engine.late.nowcast import Nowcast, nowcast, reported_share
from engine.messages import note
from engine.options import Options
from engine.progress import Progress, silent


@dataclass(frozen=True)
class NowcastOptions(Options):
    measure: Literal["cases", "deaths"] = "cases"


def correct_late_reports(
    dataset: Dataset, selection: Selection, options: NowcastOptions, progress: Progress = silent
) -> Result:
    progress(0)
    view, measure = selection.view(dataset), options.measure
    found, tail, calendar = nowcast(view, measure), view.tail(measure), view.dataset.calendar
    progress(0.7)
    week = found.total(calendar.periods_per_week)
    names = np.array(dataset.regions.names, object)[view.rows]
    periods = found.reported.shape[1]
    share, spread = (each[:, -periods:] for each in reported_share(view, measure, view.rows))
    keys = {"region": np.repeat(names, periods), "date": np.tile(calendar.dates[-periods:], len(names))}
    ages = (dataset.calendar.last - calendar.last).days + calendar.step * np.arange(periods)[::-1]
    profile = {"age_days": np.tile(ages, len(names))} | {"share": share.ravel(), "log_sd": spread.ravel()}
    own = {key: None if np.isnan(values[view.row]) else float(values[view.row]) for key, values in _ends(week).items()}
    return Result(
        headline=week_sentence(view, measure) if tail else note("late.none", measure=note(f"measure.{measure}")),
        summary={
            "region": view.region,
            "measure": measure,
            "incomplete_periods": tail.marked if tail else 0,
            "basis": tail.basis if tail else None,
            "earlier_downloads": tail.downloads if tail else 0,
            "last_week": own,
        },
        tables={
            "nowcast": pd.DataFrame(keys | _rows(view, _ends(found))),
            "profile": pd.DataFrame(keys | profile),
            "last_week": pd.DataFrame({"region": names} | _rows(view, _ends(week))),
        },
        notes=tuple(tail_notes(view, measure)),
    )


def _ends(found: Nowcast) -> dict[str, Floats]:
    return {"reported": found.reported, "estimate": found.estimate.round(1), "lower": found.lower, "upper": found.upper}


def _rows(view: View, columns: dict[str, Floats]) -> dict[str, Any]:
    return {name: values[view.rows].ravel() for name, values in columns.items()}
