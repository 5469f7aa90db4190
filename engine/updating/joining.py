"""Bringing a dataset up to date from new files, without the old ones and without losing the user's work."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.dataset import Dataset
from engine.downloads import latest
from engine.importing.counts.grid import Grid, Series
from engine.importing.counts.merging import File, merge
from engine.importing.ledger import Ledger
from engine.importing.options import ImportOptions
from engine.messages import Refusal, note, warning
from engine.places.groups import keep_groups, without_groups
from engine.places.populations import keep_populations, rows_after_reading, same_regions
from engine.progress import Progress, silent, stage
from engine.quality.repairing import reapply, without_repairs
from engine.regions import RegionTree
from engine.sources import Source
from engine.updating.succession import measures_of, most_alike, read_successor

_CONTINUES = "updating.continues"


def update(dataset: Dataset, paths: Sequence[Path], options: ImportOptions, progress: Progress = silent) -> Dataset:
    """The dataset with the files' counts over its own. Each file is read as the one that it follows was."""
    old = without_groups(without_repairs(dataset))
    files = [file for measure in old.measures for file in _as_file(old, measure)]
    kept, readings = list(old.sources), []
    for index, path in enumerate(paths):
        share = stage(progress, 0.9 * index / len(paths), 0.9 * (index + 1) / len(paths))
        new = read_successor(path, old.sources, options.for_file(path.name), share)
        new = replace(new, regions=_as_known(new, old))
        ledger = Ledger(path)
        ledger.notes += new.sources[0].notes
        for measure in new.measures:
            for grid, _ in _as_file(new, measure):
                files.append((grid, ledger))
                if (ends := _span(old, measure)) and grid.calendar.last < old.calendar.date_at(ends[-1]):
                    ledger.notes.append(warning("updating.older", file=path.name, last=grid.calendar.last))
        readings.append((new.sources[0], ledger))
        kept = [source for source in kept if not _replaced(source, old, new)]
    for _, ledger in readings if kept else ():
        ledger.notes.append(note(_CONTINUES, file=ledger.file))
    merged = merge(files)
    progress(0.95)
    # A file saved over the old one no longer holds what was read from it.
    fresh = [replace(source, notes=tuple(ledger.notes)) for source, ledger in readings]
    kept = [replace(source, path="") if source.path in {each.path for each in fresh} else source for source in kept]
    sources = sorted((*kept, *fresh), key=lambda source: "cases" not in measures_of(source))
    name = paths[0].stem if old.name == Ledger(Path(old.sources[0].name)).stem and not kept else old.name
    return keep_work(dataset, replace(merged, name=name, sources=tuple(sources)), old.measures)


def came_as_update(source: Source) -> bool:
    """Whether the file was laid over others, and so must be again when they are read anew."""
    return any(each.code == _CONTINUES for each in source.notes)


def keep_work(old: Dataset, new: Dataset, same_series: Sequence[str]) -> Dataset:
    """`new` with all that the user added to `old`, and its earlier downloads of the measures in `same_series`."""
    grouped, old = old, without_groups(old)
    if old.downloads and old.calendar.step == new.calendar.step:
        found = rows_after_reading(old, new)
        nodes = [None if (at := found[row]) is None else new.regions.nodes[at] for row in old.regions.finest_rows]
        rows = np.array([node.members[0] if node and node.finest else -1 for node in nodes])
        earlier = [
            replace(download, counts=counts).moved(rows, len(new.regions.paths))
            for download in old.downloads
            if (counts := {m: v for m, v in download.counts.items() if m in same_series and m in new.counts})
            and download.last < new.calendar.last
            and rows.max() >= 0
        ]
        new = replace(new, downloads=latest([*earlier, *new.downloads]))
    new = replace(keep_populations(old, new), boundaries=old.boundaries, traits=old.traits)
    return keep_groups(grouped, reapply(new, old.repairs) if old.repairs else new)


def _span(dataset: Dataset, measure: str) -> range:
    """The periods from the measure's first known count to its last."""
    if measure not in dataset.counts:
        return range(0)
    known = np.flatnonzero(np.isfinite(dataset.counts[measure]).any(axis=0))
    return range(known[0], known[-1] + 1) if len(known) else range(0)


def _as_file(dataset: Dataset, measure: str) -> list[File]:
    """One measure as if it had just been read; nothing if none of it is known."""
    if not (span := _span(dataset, measure)):
        return []
    source = next((each for each in reversed(dataset.sources) if measure in measures_of(each)), dataset.sources[-1])
    kind = next((each.value for each in source.decisions if each.key == f"counts_{measure}"), "new")
    values = dataset.counts[measure][:, span.start : span.stop]
    flags = dataset.accumulated_flags(measure)[:, span.start : span.stop]
    series = Series(
        values, np.ones((1, 1), int), kind=kind, accumulated=flags if kind != "new" or flags.any() else None
    )
    tree = dataset.regions
    grid = Grid(
        tree.paths,
        tree.codes or ("",) * len(tree.paths),
        replace(dataset.calendar, first=dataset.calendar.date_at(span.start), length=len(span)),
        {measure: series},
        dataset.populations,
        enclosing=None if tree.enclosing is None else tree.paths[tree.enclosing],
    )
    return [(grid, Ledger(Path(source.name)))]


def _as_known(new: Dataset, old: Dataset) -> RegionTree:
    """The new file's regions under the names that the project has for them."""
    tree, known, file = new.regions, old.regions, new.sources[0].name
    if tree.paths == ((new.name,),):  # no regions: the file's name stands for one
        index = 0 if len(known.paths) == 1 else most_alike(new.name, [path[-1] for path in known.paths])
        if index is None:
            raise Refusal("updating.other_regions", file=file)
        return replace(tree, paths=(known.paths[index],))
    found = same_regions(tree, known)
    rows = [found[row] for row in tree.finest_rows]
    if all(row is None for row in rows):
        raise Refusal("updating.other_regions", file=file)
    paths = (own if row is None else known.nodes[row].path for own, row in zip(tree.paths, rows, strict=True))
    return replace(tree, paths=tuple(paths))


def _replaced(source: Source, old: Dataset, new: Dataset) -> bool:
    """Whether the new file tells again all that the source can have told."""
    present = set(new.regions.paths)
    absent = [row for row, path in enumerate(old.regions.paths) if path not in present]
    for measure in measures_of(source) or old.measures:
        before, now = _span(old, measure), _span(new, measure)
        if not before:
            continue
        if not now or new.calendar.date_at(now[-1]) < old.calendar.date_at(before[-1]):
            return False
        earlier = old.calendar.index_from(new.calendar.date_at(now[0]))
        if np.nansum(np.abs(old.counts[measure][:, :earlier])) or np.nansum(np.abs(old.counts[measure][absent])):
            return False
    return True
