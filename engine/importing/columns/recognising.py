"""Which column is what, from the headers and the values."""

from collections.abc import Sequence

from engine.importing.cells.numbers import is_numeric
from engine.importing.columns.geography import find_regions
from engine.importing.columns.layout import NONE, Layout, column_choices
from engine.importing.columns.measures import find_indicator, find_measures, find_measures_in_rows, measure_of_file
from engine.importing.columns.timing import find_time
from engine.importing.ledger import Ledger
from engine.importing.options import NO_COLUMN
from engine.importing.table import Column, Table
from engine.importing.vocabulary import GENERIC_LEVEL, meaning


def recognise(table: Table, ledger: Ledger) -> Layout:
    layout = Layout()
    try:
        find_time(table, layout, ledger)
        timed = layout.roles
        rest = [column for column in table.columns if column.name not in timed]
        numeric = [column for column in rest if is_numeric(column)]
        layout.population = _find_population(numeric, rest, ledger)
        numeric = [column for column in numeric if column.name != layout.population]
        if (indicator := find_indicator(rest, ledger)) is not None:
            find_measures_in_rows(indicator, numeric, layout, ledger)
        elif not layout.periods:
            find_measures(numeric, rest, layout, ledger)
        if not layout.measures:
            layout.measure = measure_of_file(table, ledger)
        roles = layout.roles
        find_regions([column for column in rest if column.name not in roles], layout, ledger)
    finally:
        ledger.preview = table.preview(layout.roles)
    return layout


def _find_population(numeric: Sequence[Column], columns: Sequence[Column], ledger: Ledger) -> str:
    found = [column for column in numeric if meaning(column.name).role == "population"]
    levels = [sense.level for c in columns if (sense := meaning(c.name)).role == "region" and not is_numeric(c)]
    finest = max((level for level in levels if level != GENERIC_LEVEL), default=0)
    found = [column for column in found if meaning(column.name).level >= finest]  # not the province's, for a canton
    best = min(found, key=lambda column: meaning(column.name).extra).name if found else NO_COLUMN
    choices = [*column_choices(numeric), NONE]
    if ledger.answers.get("population", "")[:1].isdecimal():  # typed in; `typed_population` reads it
        return "" if best == NO_COLUMN else best
    name = ledger.decide("population", choices, best) if numeric else NO_COLUMN
    return "" if name == NO_COLUMN else name
