"""The import pipeline: read, recognise, reshape, count, merge."""

from collections.abc import Iterable
from pathlib import Path

from engine.dataset import MEASURES, Dataset
from engine.importing.columns.recognising import recognise
from engine.importing.counts.differencing import as_new_counts
from engine.importing.counts.grid import Grid, to_grid, without_blank_end
from engine.importing.counts.imported import with_imported_in_cases
from engine.importing.counts.merging import merge
from engine.importing.counts.reshaping import reshape
from engine.importing.counts.totals import without_totals
from engine.importing.formats.reading import read_table
from engine.importing.ledger import Ledger
from engine.importing.linelist.reader import read_loaded, read_streamed, shielded
from engine.importing.options import IMPORT_KEYS, ImportOptions
from engine.importing.rows.choosing import chosen_rows, data_rows
from engine.importing.rows.margins import without_margins
from engine.importing.rows.yearless import with_years
from engine.importing.table import Table
from engine.messages import Refusal
from engine.progress import Progress, silent, stage

_NO_ANSWERS = ImportOptions()
_NAMING_KEYS = frozenset((*MEASURES, "date", "region", "population", "where", "member", "sheet", "total"))


def import_files(
    paths: Iterable[Path | str], options: ImportOptions = _NO_ANSWERS, progress: Progress = silent
) -> Dataset:
    """One dataset from all the files. Raises `Refusal`, or a `Question` that `options.answering` settles."""
    ledgers = _ledgers([Path(path) for path in paths], options)
    files = []
    for index, ledger in enumerate(ledgers):
        share = stage(progress, 0.95 * index / len(ledgers), 0.95 * (index + 1) / len(ledgers))
        files.append((read_grid(ledger, share), ledger))
    for key in sorted(ledgers[0].shared):
        if not any(key in ledger.decisions and ledger.decisions[key].answered for ledger in ledgers):
            raise Refusal("import.refuse.unused_answer", key=key, value=options.answers[key])
    dataset = merge(files)
    progress(1.0)
    return dataset


def read_grid(ledger: Ledger, progress: Progress) -> Grid:
    """One file's new counts by region and period."""
    if (grid := read_streamed(ledger, progress)) is not None:
        return grid
    table = read_table(ledger, stage(progress, 0.0, 0.5))
    if (grid := read_loaded(table, ledger, stage(progress, 0.5, 1.0))) is not None:
        return grid
    with shielded(table, ledger) as shown:
        return _read_counts(with_years(without_margins(shown, ledger), ledger), ledger, progress)


def _read_counts(table: Table, ledger: Ledger, progress: Progress) -> Grid:
    ledger.preview = table.preview({})
    progress(0.55)
    layout = recognise(table, ledger)
    progress(0.6)
    table = chosen_rows(data_rows(table, layout, ledger), layout, ledger)
    records = reshape(table, layout, ledger, stage(progress, 0.65, 0.85))
    grid = to_grid(records, ledger, hints=(ledger.stem, table.title))
    progress(0.9)
    grid = without_blank_end(without_totals(grid, ledger), ledger)
    return with_imported_in_cases(as_new_counts(grid, ledger), ledger)


def _ledgers(paths: list[Path], options: ImportOptions) -> list[Ledger]:
    paths = list({path.absolute(): path for path in paths}.values())
    if not paths:
        raise Refusal("core.needs_data")
    ledgers = []
    for path in paths:
        answers = options.for_file(path.name)
        if unknown := sorted(set(answers) - set(IMPORT_KEYS)):
            raise Refusal("core.unknown_option", key=unknown[0], keys=IMPORT_KEYS)
        shared = _NAMING_KEYS & set(options.answers) - set(options.per_file.get(path.name, {}))
        ledgers.append(Ledger(path, answers, shared if len(paths) > 1 else frozenset()))
    return ledgers
