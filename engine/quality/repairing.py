"""Making, undoing and repeating the user's repairs. Each function returns a new dataset."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from engine.arrays import Flags, Floats
from engine.dataset import Dataset
from engine.messages import Message, note, warning
from engine.quality.edits import edit
from engine.repairs import Overwritten, Repair, Stretch

REVISED_SHARE = 0.1  # a count revised by more than this is no longer the one that the user judged


def without_repairs(dataset: Dataset) -> Dataset:
    """The counts as they were read."""
    if not dataset.repairs:
        return dataset
    arrays: dict[str, tuple[Floats, Flags]] = {}
    for made in reversed(dataset.repairs):
        if (old := made.overwritten) is not None:
            if made.measure not in arrays:
                arrays[made.measure] = _copies(dataset, made.measure)
            values, flags = arrays[made.measure]
            shown = old.periods < dataset.calendar.length  # `until` may have cut the rest
            cells = old.rows[shown], old.periods[shown]
            values[cells], flags[cells] = old.values[shown], old.accumulated[shown]
    return _with(dataset, arrays, ())


def repair(dataset: Dataset, wanted: Sequence[Repair]) -> Dataset:
    """With these further repairs, whose stretches need only their region and dates."""
    places = _Places(without_repairs(dataset))
    for each in wanted:
        dataset = _applied(dataset, replace(each, stretches=tuple(places.measured(each.measure, each.stretches))))
    return dataset


def reapply(dataset: Dataset, repairs: Iterable[Repair]) -> Dataset:
    """The repairs of an earlier dataset on a freshly read one. Those that no longer fit are dropped, with a note."""
    dataset = without_repairs(dataset)
    places, notes = _Places(dataset), []
    for each in repairs:
        now = {(s.region, s.first, s.last): s for s in places.measured(each.measure, each.stretches)}
        fits = {s: _agrees(s, now.get((s.region, s.first, s.last))) for s in each.stretches}
        dataset = _applied(dataset, replace(each, stretches=tuple(s for s in fits if fits[s])))
        if each.action != "keep" and (lost := tuple(s for s in fits if not fits[s])):
            notes.append(warning("quality.dropped", repair=_describe(replace(each, stretches=lost))))
    return replace(dataset, notes=(*dataset.notes, *notes)) if notes else dataset


def undo(dataset: Dataset, unwanted: Collection[tuple[int, int]]) -> Dataset:
    """Without some stretches, each given by the index of its repair and its index there. The rest are made again."""
    result, unwanted = without_repairs(dataset), set(unwanted)
    for index, each in enumerate(dataset.repairs):
        kept = tuple(stretch for position, stretch in enumerate(each.stretches) if (index, position) not in unwanted)
        result = _applied(result, replace(each, stretches=kept))
    return result


def known_on(dataset: Dataset, end: date) -> Dataset:
    """Without the repairs that moved a count dated after `end` to earlier days."""
    later = [
        (index, position)
        for index, each in enumerate(dataset.repairs)
        if each.action == "spread"
        for position, stretch in enumerate(each.stretches)
        if (end - stretch.last).days < (dataset.calendar.step if each.kind in ("batch", "gap") else 0)
    ]
    return undo(dataset, later) if later else dataset


def describe_repairs(dataset: Dataset) -> tuple[Message, ...]:
    """One line for each repair that changed the counts, oldest first."""
    return tuple(_describe(each) for each in dataset.repairs if each.overwritten is not None)


def when(first: date, last: date) -> Message:
    return note("quality.on", day=first) if first == last else note("quality.between", first=first, last=last)


def _describe(made: Repair) -> Message:
    regions = tuple(dict.fromkeys(stretch.region for stretch in made.stretches))
    return note(
        "quality.repair",
        measure=note(f"measure.{made.measure}"),
        place=regions if len(regions) <= 3 else note("quality.regions", count=len(regions)),
        when=when(min(stretch.first for stretch in made.stretches), max(stretch.last for stretch in made.stretches)),
        faults=note(f"quality.count.{made.kind}", count=len(made.stretches)),
        done=note(f"quality.done.{made.action}"),
    )


class _Places:
    """Finds stretches in a dataset's arrays."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self._nodes = dict(zip(dataset.regions.names, dataset.regions.nodes, strict=True))

    def cells(self, stretch: Stretch) -> tuple[list[int], slice] | None:
        calendar = self._dataset.calendar
        first, last = (calendar.index_from(day) for day in (stretch.first, stretch.last))
        dated = calendar.date_at(first) == stretch.first and last < calendar.length
        if not dated or calendar.date_at(last) != stretch.last or stretch.region not in self._nodes:
            return None
        return list(self._nodes[stretch.region].members), slice(first, last + 1)

    def measured(self, measure: str, stretches: Iterable[Stretch]) -> Iterable[Stretch]:
        """Those that the dataset has, with its figures."""
        for stretch in stretches:
            if measure in self._dataset.counts and (cells := self.cells(stretch)):
                values = self._dataset.counts[measure][cells]
                yield replace(stretch, total=float(np.nansum(values)), known=int(np.isfinite(values).any(axis=0).sum()))


def _agrees(before: Stretch, now: Stretch | None) -> bool:
    if now is None or now.known != before.known:
        return False
    return abs(now.total - before.total) <= REVISED_SHARE * abs(before.total)


def _applied(dataset: Dataset, made: Repair) -> Dataset:
    if not made.stretches:
        return dataset
    places = _Places(dataset)
    old_values, old_flags = _copies(dataset, made.measure)
    values, flags, chosen = old_values.copy(), old_flags.copy(), np.zeros(old_values.shape, bool)
    for stretch in made.stretches:
        if cells := places.cells(stretch):
            chosen[cells] = True
    edit(values, flags, chosen, made.kind, made.action, dataset.calendar.step)
    changed = ((values != old_values) & ~(np.isnan(values) & np.isnan(old_values))) | (flags != old_flags)
    rows, periods = np.nonzero(changed)
    old = Overwritten(rows, periods, old_values[changed], old_flags[changed]) if len(rows) else None
    return _with(dataset, {made.measure: (values, flags)}, (*dataset.repairs, replace(made, overwritten=old)))


def _copies(dataset: Dataset, measure: str) -> tuple[Floats, Flags]:
    return dataset.counts[measure].copy(), dataset.accumulated_flags(measure).copy()


def _with(dataset: Dataset, arrays: dict[str, tuple[Floats, Flags]], repairs: tuple[Repair, ...]) -> Dataset:
    counts, accumulated = dict(dataset.counts), dict(dataset.accumulated)
    for measure, (values, flags) in arrays.items():
        counts[measure] = values
        if measure in accumulated or flags.any():
            accumulated[measure] = flags
    return replace(dataset, counts=counts, accumulated=accumulated, repairs=repairs)
