"""What every part of a bulletin starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from engine.analysis import Selection, View
from engine.comparison.indicators import level_rows
from engine.dataset import Dataset
from engine.messages import Message, Refusal, note
from engine.progress import Progress
from engine.regions import TOTAL, RegionTree
from engine.registry import ANALYSES
from engine.situation import SituationResult, assess_situation
from widgets.charts.situation import situation_table
from widgets.i18n import words


@dataclass(frozen=True, eq=False)
class Findings:
    """Rows are those of the region tree, and so of the situation's table. `root` is the area that is reported on."""

    dataset: Dataset
    selection: Selection  # of all regions
    view: View
    chosen: Mapping[str, Any]
    root: int
    situation: SituationResult | None  # None for a file without cases
    refusal: Message | None = None  # why there is none

    @property
    def tree(self) -> RegionTree:
        return self.dataset.regions

    def options(self, analysis: str) -> Any:
        return _options(self.chosen, analysis)

    def of(self, row: int) -> Selection:
        return replace(self.selection, region=self.tree.names[row])

    @cached_property
    def table(self) -> pd.DataFrame:
        """The screen's table, indexed by row."""
        assert self.situation is not None
        return situation_table(self.situation)

    @cached_property
    def inside(self) -> list[int]:
        """The regions under the root, those that need attention first."""
        return [row for row in self._within if not self.tree.nodes[row].group]

    @cached_property
    def groups(self) -> list[int]:
        """The user's own, which are counted among no regions."""
        return [row for row in self._within if self.tree.nodes[row].group]

    @cached_property
    def _within(self) -> list[int]:
        nodes, root = self.tree.nodes, self.tree.nodes[self.root]
        rows = [row for row in (self.table.index if self.situation else range(len(nodes))) if row != self.root]
        if self.root == self.dataset.default_row:
            return [row for row in rows if nodes[row].path]
        members = set(root.members)
        least = 1 if root.group else len(root.path) + 1
        return [
            row
            for row in rows
            if (nodes[row].group or len(nodes[row].path) >= least) and members.issuperset(nodes[row].members)
        ]

    @cached_property
    def main(self) -> list[int]:
        """Those of `inside` at the widest level that has enough regions to compare."""
        within = None if self.root == self.dataset.default_row else self.root
        level = set(level_rows(self.tree, within=within).tolist())
        return [row for row in self.inside if row in level]

    def flagged(self, rows: Sequence[int]) -> list[int]:
        """Those that need attention."""
        if self.situation is None:
            return []
        needs = self.situation.tables["situation"]["needs_attention"].to_numpy()
        return [row for row in rows if needs[row]]


def find(dataset: Dataset, selection: Selection, chosen: Mapping[str, Any], area: str, progress: Progress) -> Findings:
    selection = replace(selection, region=None)
    view = selection.view(dataset)
    root = dataset.regions.find(area) if area else dataset.default_row
    root = root if dataset.regions.nodes[root].path else dataset.default_row
    options = replace(_options(chosen, "situation"), alerts=replace(_options(chosen, "alerts"), year=None))
    try:
        return Findings(dataset, selection, view, chosen, root, assess_situation(dataset, selection, options, progress))
    except Refusal as refusal:
        if "deaths" not in dataset.measures or "cases" in dataset.measures:
            raise
        return Findings(dataset, selection, view, chosen, root, None, refusal.message)


def sentence(message: Message) -> str:
    """In words, with "In total" where the screen has "In Total"."""
    if message.code.startswith("forecast.headline") and message.values["region"] == TOTAL:
        total = note("bulletin.total" if message.code.endswith("none") else "trend.total")
        message = replace(message, values={**message.values, "region": total})
    return words(message)


def _options(chosen: Mapping[str, Any], analysis: str) -> Any:
    return chosen.get(analysis) or ANALYSES[analysis].options_class()
