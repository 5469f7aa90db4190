"""Which rows count: not the notes and totals around the table, and only those that the user asked for."""

import numpy as np

from engine.arrays import Flags
from engine.importing import dates
from engine.importing.filters import ALL_ROWS, matching_rows, parse_where, where_choices, where_text
from engine.importing.geography import is_disease, is_status
from engine.importing.layout import Layout
from engine.importing.ledger import Ledger
from engine.importing.numbers import is_numeric, looks_like_number
from engine.importing.table import Column, Table, group_rows
from engine.importing.vocabulary import is_note, is_undated, is_whole
from engine.importing.weeks import parse_week
from engine.text import fold


def without_margins(table: Table) -> Table:
    """Without repeated headers, and without the lines of text that follow the data."""
    first, second = table.columns[0], table.columns[min(1, len(table.columns) - 1)]
    keep = ~(_where(first, [label == first.name for label in first.labels]) & _repeats_name(second))
    for row in range(len(table.rows) - 1, max(len(table.rows) - 30, 0), -1):
        cells = [text for column in table.columns[:30] if (text := column.text(row))]
        values = sum(map(_is_value, cells))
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
    if layout.week or layout.date:
        when = columns[layout.week or layout.date]
        undated = _where(when, [not _is_value(label) for label in when.labels])
        drop = undated & empty
        for row in np.flatnonzero(undated & ~empty)[:1000]:
            drop[row] = any(is_whole(column.text(row)) for column in table.columns[:6])
        if (unknown := _where(when, [is_undated(label) for label in when.labels]) & ~drop).any():
            ledger.warn("undated_rows", count=int(unknown.sum()), value=when.text(int(unknown.argmax())))
            drop |= unknown
        last = np.flatnonzero(~drop)[-1:]
        drop[last] |= any(undated[row] and _is_sum(columns[layout.count_columns[0]], row, ~drop) for row in last)
    else:
        drop = empty.copy()
        for row in np.flatnonzero(empty):
            cells = [text for column in table.columns[:30] if (text := column.text(row))]
            drop[row] = not cells or is_note(cells[0]) or (layout.regions and not columns[layout.regions[0]].text(row))
    if layout.year:
        drop |= _where(columns[layout.year], [is_whole(label) for label in columns[layout.year].labels])
    if drop.any():
        ledger.note("rows_skipped", count=int(drop.sum()), rows=tuple(str(row) for row in table.rows[drop][:8]))
    if drop.all():
        raise ledger.refusal("no_rows")
    return table.take(~drop)


def chosen_rows(table: Table, layout: Layout, ledger: Ledger) -> Table:
    """The rows that `where` keeps. Different diseases, or confirmed and discarded cases, are never added up unasked."""
    given = ledger.answers.get("where", "")
    conditions = parse_where(given, [column.name for column in table.columns]) or {}
    if given and given != ALL_ROWS and not conditions and "where" not in ledger.shared:
        raise ledger.refusal("bad_where", value=given, columns=tuple(column.name for column in table.columns[:12]))
    columns = {column.name: column for column in table.columns}
    keep = np.ones(len(table.rows), bool)
    for name, condition in conditions.items():
        rows = matching_rows(columns[name], condition, ledger)
        if fold(columns[name].text(int(rows.argmax()))) == fold(condition):
            conditions[name] = columns[name].text(int(rows.argmax()))
        keep &= rows
    if conditions:
        *earlier, (last, _) = conditions.items()
        ledger.record(
            "where", where_text(conditions), where_choices(columns[last], where_text(dict(earlier))), answered=True
        )
    if layout.indicator:
        keep &= _where(
            columns[layout.indicator], [t in layout.measures.values() for t in columns[layout.indicator].labels]
        )
    if not keep.any():
        raise ledger.refusal("no_match", value=given)
    table = table.take(keep)
    kinds = [c for c in table.columns if c.name in layout.splits and c.name not in conditions and _mixes_kinds(c)]
    kinds = [c for c in kinds if not any(_follows(c, other) for other in table.columns if other.name in conditions)]
    if kinds:
        column = max(kinds, key=lambda c: (is_disease(c), not is_numeric(c)))
        if given != ALL_ROWS:
            raise ledger.question("where", "where", where_choices(column, where_text(conditions)), column=column.name)
        ledger.record("where", given, where_choices(column), answered=True)
    return table


def _mixes_kinds(column: Column) -> bool:
    several = len({fold(label) for label in column.labels}) > 1
    return several and (is_disease(column) or (not column.typed and is_status(column)))


def _follows(column: Column, other: Column) -> bool:
    """Whether the other column's value fixes this one's, as a disease's code does its name."""
    return len(group_rows([column.codes, other.codes], len(column.cells))[1]) == len(other.labels)


def _is_value(text: str) -> bool:
    return looks_like_number(text) or dates.has_date_shape(text) or parse_week(text) is not None


def _where(column: Column, by_label: list[bool]) -> Flags:
    return np.array(by_label, bool)[column.codes]


def _repeats_name(column: Column) -> Flags:
    return _where(column, [label == column.name for label in column.labels])


def _is_sum(column: Column, row: int | np.integer, rows: Flags) -> bool:
    """Whether an unlabelled last row adds up those above it."""
    digits = ["".join(filter(str.isdecimal, label)) for label in column.labels]
    values = np.array([float(text or 0) for text in digits])[column.codes]
    return bool(rows.sum() > 2 and 2 * values[row] == values[rows].sum())
