"""Which column is what, from the headers and the values."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.dataset import MEASURES
from engine.importing import dates
from engine.importing.ledger import Ledger
from engine.importing.numbers import is_blank, is_numeric
from engine.importing.options import NO_COLUMN
from engine.importing.table import Column, Table, group_rows
from engine.importing.vocabulary import (
    COUNTRY_LEVEL,
    GENERIC_LEVEL,
    is_whole,
    meaning,
    measure_in,
    measures_in,
    names_a_rate,
    words_of,
)
from engine.messages import Choice, note
from engine.regions import SEPARATOR

EVERY_COLUMN = "*"  # as `cases`: each column of numbers is a region

_NONE = Choice(NO_COLUMN, note("import.choice.none"))


@dataclass
class Layout:
    """Columns by name. The counts are in `measures`, or else all of one `measure`, in `periods` or in `places`."""

    date: str = ""
    periods: list[str] = field(default_factory=list)  # dates across
    places: list[str] = field(default_factory=list)  # regions across
    measures: dict[str, str] = field(default_factory=dict)
    measure: str = ""
    regions: list[str] = field(default_factory=list)  # widest first
    code: str = ""
    population: str = ""
    splits: list[str] = field(default_factory=list)  # may tell apart the rows of one region and date

    @property
    def roles(self) -> dict[str, str]:
        roles = dict.fromkeys(self.periods, "period") | dict.fromkeys(self.places, "place")
        roles |= dict.fromkeys(self.regions, "region") | {name: measure for measure, name in self.measures.items()}
        roles |= {self.date: "date", self.code: "code", self.population: "population"}
        return {name: role for name, role in roles.items() if name}

    @property
    def count_columns(self) -> list[str]:
        return self.periods or self.places or list(self.measures.values())


def recognise(table: Table, ledger: Ledger) -> Layout:
    layout = Layout()
    try:
        _find_time(table, layout, ledger)
        timed = {layout.date, *layout.periods}
        rest = [column for column in table.columns if column.name not in timed]
        numeric = [column for column in rest if is_numeric(column)]
        layout.population = _find_population(numeric, ledger)
        if not layout.periods:
            _find_measures([column for column in numeric if column.name != layout.population], rest, layout, ledger)
        if not layout.measures:
            layout.measure = _measure_of_file(table, ledger)
        roles = layout.roles
        _find_regions([column for column in rest if column.name not in roles], layout, ledger)
    finally:
        ledger.preview = table.preview(layout.roles)
    return layout


def _choices(columns: Sequence[Column]) -> list[Choice]:
    return [Choice(column.name, column.name) for column in columns]


def _share_of_dates(column: Column, *, numbers_too: bool) -> float:
    """By rows, since in a short table the footnotes may be as many as the distinct dates."""
    sample = [label for code in column.codes[:200] if not is_blank(label := column.labels[code])]
    found = dates.read_all(sample).any(axis=1) if numbers_too else [dates.looks_like_date(label) for label in sample]
    return float(np.mean(found)) if sample else 0.0


def _find_time(table: Table, layout: Layout, ledger: Ledger) -> None:
    names = [column.name for column in table.columns]
    across = [name for name in names if dates.has_date_shape(name)]
    serials = [name for name in names if name.isdecimal()]
    across = serials if dates.serial_run(serials) else across
    if len(across) > 1:
        layout.periods = across
        inner = names[names.index(across[0]) : names.index(across[-1])]
        for name in sorted(set(inner) - set(across)):
            if any(map(str.isdecimal, name)) and not name.startswith("#") and not is_whole(name):
                raise ledger.refusal("bad_date", value=name, row=table.header_row, column=name)
        return
    found = [
        column
        for column in table.columns
        if _share_of_dates(column, numbers_too=meaning(column.name).role == "date") >= 0.5
    ]
    if not found:
        raise ledger.refusal(_why_no_dates(names), columns=tuple(names[:12]))
    varying = [column for column in found if len(set(column.labels) - {""}) > 1] or found  # not the cut-off date
    varying = [column for column in varying if meaning(column.name).role == "date"] or varying
    plain = [column for column in varying if meaning(column.name).extra == 0]
    best = plain if len(plain) == 1 else varying
    layout.date = ledger.settle("date", _choices(found), best[0].name if len(best) == 1 else None, "date")


def _why_no_dates(names: Sequence[str]) -> str:
    roles = {meaning(name).role for name in names}
    if "date" not in roles and "week" in roles:
        return "week_numbers"
    years = sum(len(name) == 4 and name.isdecimal() and "1900" < name < "2100" for name in names)
    return "yearly" if years > 1 or ("year" in roles and not roles & {"date", "other"}) else "no_dates"


def _find_population(numeric: Sequence[Column], ledger: Ledger) -> str:
    found = [column for column in numeric if meaning(column.name).role == "population"]
    best = min(found, key=lambda column: meaning(column.name).extra).name if found else NO_COLUMN
    choices = [*_choices(numeric), _NONE]
    if ledger.answers.get("population", "")[:1].isdecimal():  # typed in; `reshaping` reads it
        return "" if best == NO_COLUMN else best
    name = ledger.decide("population", choices, best) if numeric else NO_COLUMN
    return "" if name == NO_COLUMN else name


def _candidates(measure: str, numeric: Sequence[Column]) -> list[Column]:
    """The columns that name the measure most plainly; of new and cumulative side by side, the new."""
    found = [column for column in numeric if meaning(column.name).role == measure]

    def rank(column: Column) -> tuple[int, int]:
        sense = meaning(column.name)
        return sense.extra, {"new": 0, "": 1, "total": 2, "cumulative": 3}[sense.counts]

    return [column for column in found if rank(column) == min(map(rank, found))]


def _find_measures(numeric: list[Column], rest: list[Column], layout: Layout, ledger: Ledger) -> None:
    named = [column for column in rest if meaning(column.name).role in MEASURES and column not in numeric]
    if not numeric:
        raise ledger.refusal("no_counts", columns=tuple(column.name for column in rest[:12]))
    choices = [*_choices([*numeric, *named]), _NONE]
    unclaimed = _possible_places(numeric)
    case_choices = [*choices, *[Choice(EVERY_COLUMN, note("import.choice.every_column"))] * (len(unclaimed) > 1)]
    given = {measure: ledger.answer(measure, case_choices if measure == "cases" else choices) for measure in MEASURES}
    free = [column for column in numeric if column.name not in given.values()]
    found = {measure: _candidates(measure, free) for measure in MEASURES}
    others = any(found[measure] or given[measure] not in (None, NO_COLUMN) for measure in MEASURES[1:])
    guess = _guess_cases(found["cases"], free, others, spoilt=any(meaning(c.name).role == "cases" for c in named))
    cases = ledger.settle("cases", case_choices, guess, "cases")
    if cases == EVERY_COLUMN:
        layout.places = [column.name for column in unclaimed]
        if left_out := tuple(column.name for column in numeric if column not in unclaimed):
            ledger.note("not_regions", columns=left_out)
        return
    if not given["cases"] and any(_numbers_the_rows(column) for column in numeric if column.name == cases):
        raise ledger.question("numbering", "cases", case_choices, column=cases)
    if cases != NO_COLUMN:
        unnamed = not given["cases"] and not found["cases"] and not others
        layout.measures[_measure_of_file(None, ledger) if unnamed else "cases"] = cases
    for measure in MEASURES[1:]:
        names = [column.name for column in found[measure]]
        clear = len(names) == 1 and not (set(words_of(names[0])) & {"hospitalizados", "sospechosos", "suspected"})
        name = ledger.decide(measure, choices, names[0] if clear else NO_COLUMN)
        if name != NO_COLUMN:
            layout.measures[measure] = name
        elif names and not given[measure]:
            ledger.warn("several_columns", measure=note(f"measure.{measure}"), columns=tuple(names))
    if not layout.measures:
        raise ledger.question("cases", "cases", case_choices)


def _possible_places(numeric: list[Column]) -> list[Column]:
    """Among other abbreviations, `SE` is Sergipe and not the week."""
    short = [column for column in numeric if len(column.name) == 2 and column.name.isupper()]
    return [
        column
        for column in numeric
        if (len(short) > 3 and column in short)
        or (meaning(column.name).role in ("", "region") and not column.name.startswith("#"))
        or (is_whole(column.name) and meaning(column.name).counts != "cumulative")
    ]


def _numbers_the_rows(column: Column) -> bool:
    """A list of people often begins with "Caso": 1, 2, 3…"""
    labels = column.labels[:200]
    if len(column.labels) < max(8, len(column.cells)) or not all(label.isdecimal() for label in labels):
        return False
    return bool(np.mean(np.diff([float(label) for label in labels]) == 1) > 0.9) and not meaning(column.name).counts


def _guess_cases(named: list[Column], numeric: list[Column], other_measures: bool, *, spoilt: bool) -> str | None:
    if named:
        narrowed = meaning(named[0].name).extra and len([c for c in numeric if meaning(c.name).role == "cases"]) > 1
        return named[0].name if len(named) == 1 and not narrowed else None
    if spoilt:
        return None
    roles = {column.name: meaning(column.name).role for column in numeric}
    amounts = [name for name, role in roles.items() if role == "amount"]
    unknown = [name for name, role in roles.items() if role in ("", "region") and not name.startswith("#")]
    alone = not set(roles.values()) & {"other", "stratum", "disease", "status", "rate"}
    if other_measures:
        return None if amounts or unknown else NO_COLUMN
    if len(unknown) > 1:
        like_places = not any("_" in name or name[0].isdecimal() for name in unknown)
        return EVERY_COLUMN if alone and like_places and all(map(is_whole, amounts)) else None
    amounts = [name for name in amounts if meaning(name).counts == "new"] or amounts
    only = amounts or [name for name, role in roles.items() if role == "" and alone]
    return only[0] if len(only) == 1 and not (amounts and unknown and is_whole(only[0])) else None


def _measure_of_file(table: Table | None, ledger: Ledger) -> str:
    """What unlabelled numbers count, going by the chosen rows, the file's name and the title. Cases unless told."""
    member = ledger.decisions["member"].value if "member" in ledger.decisions else ""
    hints = [ledger.answers.get("where", "").partition(":")[2], member, ledger.stem]
    hints += [table.columns[0].name, table.title] if table else []
    hint = next((hint for hint in hints if measure_in(hint)), "")
    choices = [Choice(measure, note(f"measure.{measure}")) for measure in MEASURES]
    joined = len(measures_in(hint)) > 1 and set(words_of(hint)) & {"y", "e", "and"}
    doubt = joined or any(map(names_a_rate, hints))
    return ledger.settle("measure", choices, None if doubt else measure_in(hint) or "cases", "measure")


def _is_status(column: Column) -> bool:
    """`Estado` is a state in Mexico and a patient's condition elsewhere."""
    labels = [label for label in column.labels[:50] if label]
    conditions = ("confirmad", "sospech", "probable", "descartad", "fallecid", "recuperad", "activo", "leve", "grave")
    return 2 * sum(label.lower().startswith(conditions) or bool(measure_in(label)) for label in labels) > len(labels)


def _find_regions(columns: list[Column], layout: Layout, ledger: Ledger) -> None:
    texts = [column for column in columns if column.filled.any() and not is_numeric(column)]
    texts = [column for column in texts if _share_of_dates(column, numbers_too=False) < 0.5]
    geographic = [column for column in columns if meaning(column.name).role in ("region", "code")]
    named = [column for column in texts if meaning(column.name).role == "region" and not _is_status(column)]
    codes = [column for column in geographic if column.filled.any() and column not in named and not _is_status(column)]
    found = _hierarchy(named) or sorted(codes, key=lambda column: -len(column.labels))[:1]
    if not found and layout.periods:
        found = [column for column in texts if meaning(column.name).role not in ("stratum", "disease", "status")][:1]
        found = [column for column in found if not _is_status(column)]
    options = {SEPARATOR.join(c.name for c in found[:depth]): found[:depth] for depth in range(len(found), 0, -1)}
    options |= {column.name: [column] for column in (*texts, *codes) if column.name not in options}
    chosen: list[Column] = []
    if options:
        choices = [*(Choice(name, name) for name in options), _NONE]
        chosen = options.get(ledger.decide("region", choices, next(iter(options)) if found else NO_COLUMN), [])
    layout.regions = [column.name for column in chosen]
    if chosen:
        layout.code = _find_code(chosen, codes, may_split=bool(found) and chosen[-1] is found[-1])
    layout.splits = [
        column.name
        for column in columns
        if column not in chosen
        and column.name != layout.code
        and (column in texts or column in codes or meaning(column.name).role in ("stratum", "disease", "status"))
    ]


def _hierarchy(named: list[Column]) -> list[Column]:
    """Widest first. Groups of countries, such as the WHO's regions, are not places that report."""
    levels = {column.name: meaning(column.name).level for column in named}
    if any(level != GENERIC_LEVEL for level in levels.values()):
        specific = max(len(column.labels) for column in named if levels[column.name] != GENERIC_LEVEL)
        named = [column for column in named if levels[column.name] != GENERIC_LEVEL or len(column.labels) > specific]
    countries = [column for column in named if levels[column.name] == COUNTRY_LEVEL][:1]
    if countries:
        rows = len(countries[0].cells)
        inside = [
            column
            for column in named
            if levels[column.name] > COUNTRY_LEVEL
            and len(group_rows([countries[0].codes, column.codes], rows)[1]) > len(countries[0].labels)
        ]
        named = [column for column in named if column in inside] if len(countries[0].labels) > 1 else named
        named = [column for column in named if levels[column.name] > COUNTRY_LEVEL]
        countries = [] if named and len(set(countries[0].labels) - {""}) == 1 else countries
    by_level = {levels[column.name]: column for column in reversed(named)}  # of residence and of report, the first
    return countries + sorted(by_level.values(), key=lambda column: (len(column.labels), levels[column.name]))


def _find_code(regions: list[Column], codes: list[Column], *, may_split: bool) -> str:
    """The column that identifies the finest regions, and so tells apart two of one name."""
    rows = len(regions[0].cells)
    keys = [column.codes for column in regions]
    places = len(group_rows(keys, rows)[1])
    fitting = []
    for column in codes:
        pairs = len(group_rows([*keys, column.codes], rows)[1])
        within_parent = len(group_rows([*keys[:-1], column.codes], rows)[1])
        finer = meaning(regions[-1].name).level < meaning(column.name).level < GENERIC_LEVEL
        if within_parent >= 0.6 * pairs and (pairs == places or (may_split and not finer and pairs <= 3 * places)):
            fitting.append((column not in regions, len(column.labels), column.name))
    return max(fitting)[2] if fitting and max(fitting)[0] else ""
