"""From a recognised table, whichever way it runs, to records of a place, a period and counts."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Flags, Floats, Indices
from engine.calendar import Calendar
from engine.importing.cells.dates import month_number
from engine.importing.cells.numbers import Numbers, decimal_mark, marked_numbers, parse_number, parse_numbers
from engine.importing.cells.weeks import parse_year
from engine.importing.columns.layout import Layout
from engine.importing.counts.periods import read_periods
from engine.importing.counts.places import Places, find_places
from engine.importing.counts.week_periods import NO_PERIOD, read_weeks, read_year
from engine.importing.ledger import Ledger, choices_of
from engine.importing.limits import check_size
from engine.importing.table import Column, Table, group_rows
from engine.importing.vocabulary import spans_days
from engine.messages import note
from engine.progress import Progress, stage


@dataclass(frozen=True)
class Counts:
    """One measure's cells, a row for each of the table's. `label` is the text that describes them."""

    values: Floats
    dashes: Flags
    label: str


@dataclass(frozen=True)
class Records:
    """`place` and `period` broadcast to the shape of each of `counts`: the table's rows × its columns of counts."""

    places: Places
    calendar: Calendar
    place: Indices
    period: Indices
    counts: dict[str, Counts]
    populations: Floats  # of each row
    rows: Indices
    splits: list[Column] = field(default_factory=list)
    named: bool = True  # False where the file has no regions
    indicator: Column | None = None  # says which measure each row holds; it is a dash in the others


def reshape(table: Table, layout: Layout, ledger: Ledger, progress: Progress) -> Records:
    columns = {column.name: column for column in table.columns}
    counts = _measures(table, layout, ledger, stage(progress, 0.0, 0.4)) if layout.numbered_weeks else {}
    if counts:  # which weeks are real depends on which hold counts
        known = np.fmax.reduce([np.abs(each.values) for each in counts.values()])
        calendar, period = read_weeks(table, layout, known, ledger)
    else:
        calendar, period = _periods(table, layout, columns, ledger)
    progress(0.4)
    if layout.regions:
        places = find_places([columns[name] for name in layout.regions], columns.get(layout.code), ledger)
    else:
        places = Places(((ledger.stem,),), ("",), np.zeros(len(table.rows), np.intp))
    place = places.of_row[:, None]
    if layout.places:
        places, place = _places_across(layout, places, ledger)
    check_size(len(places.paths), calendar.length, calendar.step, ledger)
    progress(0.5)
    counts = counts or _measures(table, layout, ledger, stage(progress, 0.5, 1.0))
    if not calendar.weekly and calendar.length > 1:
        counts = _without_moving_sums(counts, ledger)
    populations = _populations(columns.get(layout.population), len(table.rows), len(places.paths), ledger)
    splits = [columns[name] for name in layout.splits]
    named = bool(layout.regions or layout.places)
    indicator = columns.get(layout.indicator)
    records = Records(places, calendar, place, period, counts, populations, table.rows, splits, named, indicator)
    return _one_a_row(records) if layout.numbered_weeks else records


def _one_a_row(records: Records) -> Records:
    """A row for each count that has a period."""
    used = records.period != NO_PERIOD
    rows = np.nonzero(used)[0]
    return replace(
        records,
        place=np.broadcast_to(records.place, used.shape)[used][:, None],
        period=records.period[used][:, None],
        counts={
            m: Counts(c.values[used][:, None], c.dashes[used][:, None], c.label) for m, c in records.counts.items()
        },
        populations=records.populations[rows] if records.place.shape[1] == 1 else np.full(len(rows), np.nan),
        rows=records.rows[rows],
        splits=[Column(column.name, column.cells[rows]) for column in records.splits],
        indicator=records.indicator and Column(records.indicator.name, records.indicator.cells[rows]),
    )


def _measures(table: Table, layout: Layout, ledger: Ledger, progress: Progress) -> dict[str, Counts]:
    counts = {}
    measures = layout.measures or {layout.measure: ""}
    for position, (measure, name) in enumerate(measures.items()):
        if layout.indicator:
            found = _counts_in_rows(measure, table, layout, ledger, required=position == 0)
        else:
            group = _columns(table, [name] if name else layout.count_columns)
            found = _counts(measure, group, table, ledger, required=position == 0)
        if found is not None:
            counts[measure] = found
        progress((position + 1) / len(measures))
    return counts


def _without_moving_sums(counts: dict[str, Counts], ledger: Ledger) -> dict[str, Counts]:
    """A week's cases, given every day, would count each person seven times."""
    moving = [measure for measure, each in counts.items() if spans_days(each.label) and measure not in ledger.answers]
    if "cases" in ledger.answers:  # whatever it counts, the main column was the user's choice
        moving = [measure for measure in moving if measure != next(iter(counts))]
    for measure in moving:
        if measure == next(iter(counts)):
            raise ledger.question(
                "moving_sum", "cases", ledger.decisions["cases"].choices, column=counts[measure].label
            )
        ledger.warn("unclear_measure", measure=note(f"measure.{measure}"), column=counts[measure].label)
    return {measure: each for measure, each in counts.items() if measure not in moving}


def _columns(table: Table, names: list[str]) -> list[Column]:
    columns = {column.name: column for column in table.columns}
    return [columns[name] for name in names]


def _counts_in_rows(measure: str, table: Table, layout: Layout, ledger: Ledger, *, required: bool) -> Counts | None:
    (indicator,), label = _columns(table, [layout.indicator]), layout.measures[measure]
    rows = np.array([text == label for text in indicator.labels], bool)[indicator.codes]
    own = table.take(rows)
    found = _counts(measure, _columns(own, layout.count_columns), own, ledger, required=required)
    if found is None:
        return None
    shape = len(rows), len(layout.count_columns)
    values, dashes = np.full(shape, np.nan), np.ones(shape, bool)
    values[rows], dashes[rows] = found.values, found.dashes
    return Counts(values, dashes, f"{label} ({layout.values})" if layout.values else label)


def _periods(table: Table, layout: Layout, columns: dict[str, Column], ledger: Ledger) -> tuple[Calendar, Indices]:
    if layout.periods:
        texts = [name.partition(" #")[0] for name in layout.periods]
        calendar, periods = read_periods(texts, lambda i: {"row": table.header_row, "column": texts[i]}, ledger)
        return calendar, periods[None, :]
    when = _joined_date(table, layout, columns, ledger) if layout.month else columns[layout.date]

    def locate(label: int) -> dict[str, object]:
        return {"row": int(table.rows[np.argmax(when.codes == label)]), "column": when.name}

    calendar, periods = read_periods(when.labels, locate, ledger)
    return calendar, periods[when.codes][:, None]


def _joined_date(table: Table, layout: Layout, columns: dict[str, Column], ledger: Ledger) -> Column:
    """One column of dates from those of the year, the month and the day."""
    parts = [columns[name] for name in (layout.year, layout.month, layout.date) if name]
    year = [] if layout.year else [str(read_year(table, ledger))]
    groups, first = group_rows([column.codes for column in parts], len(table.rows))
    written = [[*year, *(column.text(row) for column in parts)] for row in first]
    texts = [f"{parse_year(y) or y}-{month_number(month) or month}-{day}" for y, month, day in written]
    return Column(", ".join(column.name for column in parts), np.array(texts, object)[groups])


def _places_across(layout: Layout, down: Places, ledger: Ledger) -> tuple[Places, Indices]:
    """The columns' regions, under the rows' regions if there are such."""
    across = find_places([Column("", np.array(layout.places, object))], None, ledger)
    parents = down.paths if layout.regions else ((),)
    paths = tuple(parent + path for parent in parents for path in across.paths)
    place = down.of_row[:, None] * len(across.paths) + across.of_row[None, :]
    return Places(paths, ("",) * len(paths), across.of_row), place


def _counts(measure: str, group: list[Column], table: Table, ledger: Ledger, *, required: bool) -> Counts | None:
    """A fault in the file's main measure stops the import; another measure is left out, with a warning."""
    marked = marked_numbers(group)
    choices = choices_of("decimal", ("point", "comma"))
    mark = ledger.answer("decimal", choices) or _mark(marked, group, ledger)
    if marked and required:
        example = next((text for text in marked if text[-4:-3] in ".,"), marked[0])
        mark = ledger.settle("decimal", choices, mark, "decimal", value=example, column=group[0].name)
    parsed = [parse_numbers(column, mark or "point") for column in group]
    values = np.array([numbers.values for numbers in parsed]).T
    name = note(f"measure.{measure}")
    if (fault := _first_fault(parsed, group, table)) is not None:
        if required:
            raise ledger.refusal("bad_number", **fault)
        ledger.warn("bad_measure", measure=name, **fault)
        return None
    if (coded := (values == -999) | (values == -9999)).any():
        ledger.warn("coded_unknown", measure=name, count=int(coded.sum()))
        values[coded] = np.nan
    if mark is None or np.isnan(values).all():
        if required and not any(numbers.dashes.any() for numbers in parsed):
            raise ledger.refusal("no_counts", columns=tuple(column.name for column in group[:12]))
        if not required:
            ledger.warn("unclear_measure", measure=name, column=group[0].name)
            return None
    if (np.floor(values) < values).any() and (fractions := np.abs(values - np.rint(values)) > 1e-6).any():
        row, position = np.argwhere(fractions)[0]
        cell = {"row": int(table.rows[row]), "column": group[position].name, "value": group[position].text(row)}
        if not {measure, "measure", "decimal"} & set(ledger.answers):
            if not required:
                ledger.warn("bad_measure", measure=name, **cell)
                return None
            key = "measure" if "measure" in ledger.decisions else measure
            raise ledger.question("fractions", key, ledger.decisions[key].choices, **cell)
        ledger.warn("fractions", **cell)
    label = group[0].name if len(group) == 1 else ""
    return Counts(values, np.array([numbers.dashes for numbers in parsed]).T, label)


def _mark(marked: list[str], group: list[Column], ledger: Ledger) -> str | None:
    """What the main measure settled serves the others where they settle nothing."""
    earlier = ledger.decisions.get("decimal")
    mark = decimal_mark(marked)
    if mark is None and marked and all(text.endswith("000") for text in marked):
        # 1.000 and 2.000 beside a plain 950: a writer of three decimals would have put 950.000
        plain = any(label.isdecimal() and int(label[:9]) for c in group if not c.typed for label in c.labels)
        mark = decimal_mark(marked[:1]) if plain else None
    return mark or (earlier.value if earlier else None)


def _first_fault(parsed: list[Numbers], group: list[Column], table: Table) -> dict[str, object] | None:
    for numbers, column in zip(parsed, group, strict=True):
        if numbers.bad.any():
            row = int(numbers.bad.argmax())
            return {"row": int(table.rows[row]), "column": column.name, "value": column.text(row)[:60]}
    return None


def _populations(column: Column | None, rows: int, places: int, ledger: Ledger) -> Floats:
    typed = ledger.answers.get("population", "")
    if typed[:1].isdecimal():
        value = parse_number(typed, decimal_mark([typed]) or "point")
        if not 1 <= value < 1e11:
            raise ledger.refusal("typed_population", value=typed)
        ledger.record("population", typed, (), answered=True)
        if places == 1:
            return np.full(rows, value)
        ledger.note("typed_population")
    if column is None:
        return np.full(rows, np.nan)
    marked = marked_numbers([column])
    numbers = parse_numbers(column, decimal_mark(marked) or decimal_mark(marked[:1]) or "point")
    if numbers.bad.any():
        ledger.warn("bad_population", column=column.name, value=column.text(int(numbers.bad.argmax()))[:60])
    return np.where((numbers.values > 0) & ~numbers.bad, numbers.values, np.nan)
