"""Which rows count: not the notes and totals around the table, and only those that the user asked for."""

import numpy as np

from engine.arrays import Flags
from engine.importing import dates
from engine.importing.ledger import Ledger
from engine.importing.numbers import is_blank, looks_like_number
from engine.importing.recognising import Layout
from engine.importing.table import Column, Table
from engine.importing.vocabulary import is_note, is_whole, meaning
from engine.messages import Choice, note
from engine.text import fold

ALL_ROWS = "all"  # as `where`: add up the rows whatever tells them apart


def without_margins(table: Table) -> Table:
    """Without repeated headers, and without the lines of text that follow the data."""
    first, second = table.columns[0], table.columns[min(1, len(table.columns) - 1)]
    keep = ~(_where(first, [label == first.name for label in first.labels]) & _repeats_name(second))
    for row in range(len(table.rows) - 1, max(len(table.rows) - 30, 0), -1):
        cells = [text for column in table.columns[:30] if (text := column.text(row))]
        values = sum(looks_like_number(text) or dates.has_date_shape(text) for text in cells)
        if values == 0 or (is_note(cells[0]) and values <= 1 and len(cells) < len(table.columns)):
            keep[row] = False
        elif not is_whole(cells[0]):
            break
    return table.take(keep)


def data_rows(table: Table, layout: Layout, ledger: Ledger) -> Table:
    """Without rows that have no date and are a total or hold no count. Other faulty dates are refused later."""
    columns = {column.name: column for column in table.columns}
    empty = np.ones(len(table.rows), bool)
    for name in layout.count_columns:
        column = columns[name]
        empty &= ~(column.filled if column.typed else _where(column, [looks_like_number(t) for t in column.labels]))
        if not empty.any():
            break
    if layout.date:
        when = columns[layout.date]
        undated = _where(when, [not (dates.has_date_shape(t) or looks_like_number(t)) for t in when.labels])
        drop = undated & empty
        for row in np.flatnonzero(undated & ~empty)[:1000]:
            drop[row] = any(is_whole(column.text(row)) for column in table.columns[:6])
        last = np.flatnonzero(~drop)[-1:]
        drop[last] |= any(undated[row] and _is_sum(columns[layout.count_columns[0]], row, ~drop) for row in last)
    else:
        drop = empty.copy()
        for row in np.flatnonzero(empty):
            cells = [text for column in table.columns[:30] if (text := column.text(row))]
            drop[row] = not cells or is_note(cells[0]) or (layout.regions and not columns[layout.regions[0]].text(row))
    if drop.any():
        ledger.note("rows_skipped", count=int(drop.sum()), rows=tuple(str(row) for row in table.rows[drop][:8]))
    if drop.all():
        raise ledger.refusal("no_rows")
    return table.take(~drop)


def chosen_rows(table: Table, layout: Layout, ledger: Ledger) -> Table:
    """The rows that `where=COLUMN:VALUE` keeps. Different diseases are never added up unasked."""
    given = ledger.answers.get("where", "")
    kinds = [c for c in table.columns if c.name in layout.splits and meaning(c.name).role == "disease"]
    kinds = [column for column in kinds if len({fold(label) for label in column.labels}) > 1]
    if given == ALL_ROWS:
        if kinds:
            ledger.record("where", given, where_choices(kinds[-1]), answered=True)
        return table
    for column in table.columns if given else ():
        if fold(given).startswith(f"{fold(column.name)}:"):
            value = fold(given).removeprefix(f"{fold(column.name)}:").strip()
            keep = _where(column, [fold(label) == value for label in column.labels])
            if not keep.any():
                raise ledger.refusal("bad_answer", key="where", value=given, choices=tuple(column.labels[:25]))
            ledger.record(
                "where", f"{column.name}:{column.text(int(keep.argmax()))}", where_choices(column), answered=True
            )
            return table.take(keep)
    if given and "where" not in ledger.shared:
        raise ledger.refusal("bad_where", value=given, columns=tuple(column.name for column in table.columns[:12]))
    if kinds:
        raise ledger.question("where", "where", where_choices(kinds[-1]), column=kinds[-1].name)
    return table


def where_choices(column: Column) -> list[Choice]:
    labels = sorted((label for label in column.labels if not is_blank(label)), key=fold)[:200]
    return [*(Choice(f"{column.name}:{label}", label) for label in labels), Choice(ALL_ROWS, note("import.choice.all"))]


def _where(column: Column, by_label: list[bool]) -> Flags:
    return np.array(by_label, bool)[column.codes]


def _repeats_name(column: Column) -> Flags:
    return _where(column, [label == column.name for label in column.labels])


def _is_sum(column: Column, row: int | np.integer, rows: Flags) -> bool:
    """Whether an unlabelled last row adds up those above it."""
    digits = ["".join(filter(str.isdecimal, label)) for label in column.labels]
    values = np.array([float(text or 0) for text in digits])[column.codes]
    return bool(rows.sum() > 2 and 2 * values[row] == values[rows].sum())
