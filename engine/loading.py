"""Whatever files the user hands over, counts or populations, into a new dataset or an open one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from engine.dataset import Dataset
from engine.importing.importer import import_files
from engine.importing.options import NO_COLUMN, ImportOptions
from engine.messages import AtalayaError, Refusal
from engine.places.population_files import holds_populations, read_populations
from engine.places.populations import PopulationTable, with_table
from engine.progress import Progress, silent, stage
from engine.quality.repairing import without_repairs
from engine.sources import Source
from engine.updating.changes import Changes, compare
from engine.updating.joining import came_as_update, keep_work, update
from engine.updating.succession import FOLLOWS, measures_of


@dataclass(frozen=True, eq=False)
class Loaded:
    """`populations` is the last such table among the files, already applied. `changes` come with an update."""

    dataset: Dataset
    populations: PopulationTable | None = None
    changes: Changes | None = None


def load(
    paths: Sequence[Path],
    options: ImportOptions,
    progress: Progress = silent,
    *,
    into: Dataset | None = None,
    how: Literal["update", "reread"] = "update",
    populations: Sequence[Path] = (),
) -> Loaded:
    """With `into`, the files update that dataset, or are read together with its own files (`reread`).

    Tables of populations are recognised among `paths`; those in `populations` are taken as such.
    """
    paths = list({path.absolute(): path for path in paths if path not in populations}.values())
    tables, looking = list(populations), stage(progress, 0.0, 0.05)
    if len(paths) > 1 or into:
        tables += [path for path in paths if holds_populations(path, options.per_file.get(path.name, {}), looking)]
        paths = [path for path in paths if path not in tables]
    reading = stage(progress, 0.05, 0.9 if tables else 1.0)
    updating = into is not None and how == "update" and bool(paths)
    if into is None:
        if tables and not paths:
            raise Refusal("populations.alone", file=tables[0].name)
        try:
            dataset = import_files(paths, options, reading)
        except AtalayaError:
            if len(paths) == 1 and holds_populations(paths[0], options.for_file(paths[0].name), looking):
                raise Refusal("populations.alone", file=paths[0].name) from None
            raise
    elif tables and not paths:
        dataset = into
    elif not into.sources:
        raise Refusal("updating.no_sources")
    elif updating:
        dataset = update(into, paths, options, reading)
    else:
        dataset = _reread(into, paths, options, reading)
    table = None
    for path in tables:
        table = read_populations(path, dataset, options.per_file.get(path.name, {}), stage(progress, 0.9, 1.0))
        dataset = with_table(dataset, table)
    changes = None
    if updating and into:
        changes = replace(compare(without_repairs(into), without_repairs(dataset)), dataset=dataset)
    return Loaded(dataset, table, changes)


def _reread(old: Dataset, more: Sequence[Path], options: ImportOptions, progress: Progress) -> Dataset:
    if gone := [source for source in old.sources if not Path(source.path).is_file()]:
        if more:
            return update(old, more, options, progress)
        raise Refusal("updating.gone", file=gone[0].name)
    first = [source for source in old.sources if not came_as_update(source)] or [old.sources[0]]
    later = [source for source in old.sources if source not in first]
    share = 1 - len(later) / (len(old.sources) + len(more))
    new = import_files([*(Path(source.path) for source in first), *more], options, stage(progress, 0.0, share))
    if later:
        new = update(
            new, [Path(each.path) for each in later], _as_before(options, later, first), stage(progress, share, 1.0)
        )
    # Another answer may make another series of a measure, to which the earlier downloads do not belong.
    before = without_repairs(old).counts
    same = [m for m in new.measures if m in before and (more or np.nansum(before[m]) == np.nansum(new.counts[m]))]
    return keep_work(old, new, same)


def _as_before(options: ImportOptions, later: Sequence[Source], first: Sequence[Source]) -> ImportOptions:
    """Each later file follows the one that counts the same, so that this is not asked again."""
    for source in later:
        name = next((each.name for each in first if measures_of(each) == measures_of(source)), NO_COLUMN)
        options = options.answering(source.name, FOLLOWS, name)
    return options
