"""The heat map: one indicator for every region of a level, week by week."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from engine.analysis import Result, Selection, View
from engine.arrays import Floats, Indices
from engine.comparison.indicators import Indicator, Indicators, level_rows, weekly_indicators
from engine.dataset import Dataset
from engine.messages import Message, note
from engine.options import Options, option
from engine.progress import Progress, silent
from engine.situation import SituationOptions

Order = Literal["latest", "mean", "peak", "name"]


@dataclass(frozen=True)
class LevelOptions(Options):
    level: int | None = option(None, minimum=1, maximum=20)  # depth in the tree; None takes the widest with enough
    situation: SituationOptions = field(default_factory=SituationOptions)  # how Rt is estimated

    def rows(self, view: View) -> Indices:
        """The regions of the level, inside the selected region if it has parts."""
        tree = view.dataset.regions
        parted = len(view.rows) == 1 and not tree.nodes[view.row].finest
        return level_rows(tree, self.level, view.row if parted else None)


@dataclass(frozen=True)
class HeatmapOptions(LevelOptions):
    indicator: Indicator | None = None  # None: the rate where there are populations
    order: Order = "latest"


@dataclass(frozen=True, eq=False, kw_only=True)
class IndicatorResult(Result):
    found: Indicators  # in the order shown


def map_weeks(
    dataset: Dataset, selection: Selection, options: HeatmapOptions, progress: Progress = silent
) -> IndicatorResult:
    view = selection.view(dataset)
    rows = options.rows(view)
    found = weekly_indicators(view, rows, options.indicator, selection.disease, progress, options.situation)
    found = ordered(found, options.order)
    progress(1)
    regions, weeks = found.values.shape
    table = pd.DataFrame(
        {
            "region": pd.Categorical(found.names).repeat(weeks),
            "date": np.tile(found.dates, regions),
            found.indicator: found.values.ravel(),
            **{name: getattr(found, name).ravel() for name in ("lower", "upper", "unstable", "incomplete")},
        }
    )
    best = highest(found)
    return IndicatorResult(
        headline=leader_sentence(found, note("heatmap.when", day=found.dates[-1])),
        summary={
            "indicator": found.indicator,
            "regions": regions,
            "weeks": weeks,
            "last_week": found.dates[-1],
            "highest": found.names[best[0]] if len(best) else None,
        },
        tables={"heatmap": table},
        notes=found.notes,
        found=found,
    )


def ordered(found: Indicators, order: Order) -> Indicators:
    """Highest or earliest first, with the unknown last. By name, the tree's own order."""
    if order == "name":
        return found.take(np.argsort(found.rows))
    known = np.isfinite(found.values)
    values = np.where(known, found.values, 0)
    mean = np.where(known.any(axis=1), values.sum(axis=1) / known.sum(axis=1).clip(1), np.nan)
    key: Floats = -mean if order == "mean" else -found.values[:, -1]
    if order == "peak":
        key = np.where(values.max(axis=1) > 0, values.argmax(axis=1), np.nan)
    return found.take(np.lexsort((-mean, key)))


def highest(found: Indicators) -> Indices:
    """The positions of the known, stable values of the last column, from the highest."""
    usable = np.flatnonzero(np.isfinite(found.values[:, -1]) & ~found.unstable[:, -1])
    return usable[np.argsort(-found.values[usable, -1], kind="stable")]


def leader_sentence(found: Indicators, when: Message) -> Message:
    """Names the highest stable value of the last column, and says if chance could have put another region there."""
    best, indicator = highest(found), note(f"indicator.{found.indicator}")
    if not (found.values[best, -1] > 0).any():
        why = "unstable" if (found.values[:, -1] > 0).any() else "zero" if len(best) else "unknown"
        return note(f"heatmap.headline.{why}", indicator=indicator, when=when)
    value, lower, upper = (float(each[best[0], -1]) for each in (found.values, found.lower, found.upper))
    rivals = int((found.upper[best[1:], -1] >= lower).sum())
    kind = "only" if len(found.rows) == 1 else "stable" if (found.values[:, -1] > value).any() else "highest"
    sentence = note(
        f"heatmap.headline.{kind}",
        indicator=indicator,
        when=when,
        region=found.labels[best[0]],
        value=note("heatmap.estimated", value=value) if found.incomplete[best[0], -1] else value,
        lower=lower,
        upper=upper,
    )
    return note("heatmap.headline.rivals", sentence=sentence, count=rivals) if rivals else sentence
