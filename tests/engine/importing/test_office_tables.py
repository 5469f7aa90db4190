"""Tables as offices and publishers lay them out. Every row is made up."""

from datetime import date, timedelta

import pytest

A, B, C, D = [5, 1, 9, 3, 2], [2, 7, 0, 4, 11], [8, 3, 6, 1, 1], [1, 12, 4, 6, 0]
DAYS = [date(2024, 3, 11) + timedelta(day) for day in range(5)]


def plus(*rows):
    return [sum(values) for values in zip(*rows, strict=True)]


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def wide(header, rows, days=DAYS):
    return lines([header, *days], *([name, *values] for name, values in rows.items()))


def down(header, *columns):
    return lines([f"fecha,{header}"], *zip(DAYS, *columns, strict=True))


def long(header, rows):
    return lines([f"fecha,{header}"], *([day, name, v[i]] for i, day in enumerate(DAYS) for name, v in rows.items()))


@pytest.mark.parametrize(
    "rows",
    [
        {"a": A, "b": B, "Subtotal 1": plus(A, B), "c": C, "d": D, "Subtotal 2": plus(C, D), "Total": plus(A, B, C, D)},
        {"Red Uno": plus(A, B), "a": A, "b": B, "Red Dos": plus(C, D), "c": C, "d": D},
        {"a": A, "b": B, "c": C, "d": D, "Total": plus(A, B, C, D), "Acumulado": [16, 39, 58, 72, 86]},
        {"a": A, "b": B, "c": C, "d": D, "Promedio": [4, 6, 5, 4, 4]},
    ],
)
def test_rows_worked_out_from_others_are_not_regions(counts, rows):
    assert counts(wide("Municipio", rows)) == {"a": A, "b": B, "c": C, "d": D}


def test_small_counts_that_add_up_by_chance_stay(counts):
    rows = {"a": [1, 1, 1, 0, 0], "b": [1, 0, 1, 0, 0], "c": [0, 1, 0, 0, 0], "d": D}
    assert counts(wide("Municipio", rows)) == rows


def test_the_whole_stays_while_groups_overlap(read):
    rows = {"a": A, "b": B, "c": C, "World": plus(A, B, C), "Group": plus(A, C)}
    dataset = read(wide("location", rows))
    assert dataset.as_read("cases")[dataset.default_row].tolist() == plus(A, B, C)


@pytest.mark.parametrize(
    ("column", "rows"),
    [
        ("sexo", {"H": A, "M": plus(B, C), "T": plus(A, B, C)}),
        ("edad", {"00_04": A, "05_59": B, "00_59": plus(A, B), "60+": C}),
    ],
)
def test_groups_that_hold_others_count_once(counts, column, rows):
    assert counts(long(f"{column},casos", rows)) == {"tabla": plus(A, B, C)}


def test_levels_in_one_column_are_asked_about(stop, counts):
    text = long("area_type,area_name,cases", {"city,a": A, "city,b": B, "state,x": plus(A, B, C)})
    assert stop(text).key == "where"
    assert counts(text, where="area_type:city") == {"a": A, "b": B}


@pytest.mark.parametrize("part", ["graves", "hospitalizados", "descartados", "estimados", "últimos 15 días"])
def test_part_of_the_cases_is_not_taken_for_them(stop, part):
    assert stop(down(f"Notificados,Casos {part}", A, B)).key == "cases"


@pytest.mark.parametrize(
    "header",
    ["Dengue,Defunciones", "Nuevos,Fallecidos", "positivas,num_def", "newCasesBySpecimenDate,newDeathsByDeathDate"],
)
def test_headers_that_need_no_question(read, header):
    dataset = read(down(header, A, B))
    assert {measure: values.tolist() for measure, values in dataset.counts.items()} == {"cases": [A], "deaths": [B]}


def test_to_date_means_cumulative(counts):
    assert counts(down("Casos a la fecha", [5, 6, 15, 18, 20])) == {"tabla": A}


def test_the_total_of_age_columns(counts):
    assert counts(down("<5,5-14,15 y más,Total", A, B, C, plus(A, B, C))) == {"tabla": plus(A, B, C)}


@pytest.mark.parametrize("header", ["Niños,Adultos", "Febriles,Mordeduras"])
def test_ages_and_ailments_are_not_regions(stop, header):
    assert stop(down(header, A, B)).key == "cases"


def test_rows_of_other_things_are_not_regions(counts):
    assert counts(wide("", {"Casos": A, "Pruebas": B, "UCI": C, "Camas": D})) == {"tabla": A}


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Observaciones", ["", "caso tardío", "1 fallecido", "", ""]), ("Nombre del responsable", "xyzxy")],
)
def test_side_columns_change_nothing(counts, header, cells):
    assert counts(down(f"Municipio,Casos,{header}", "aaaaa", A, cells)) == {"a": A}


def test_words_and_codes_for_unknown_and_zero(counts):
    assert counts(down("Casos", [5, "No reportó", "sin casos", -999, 2])) == {"tabla": [5, None, 0, None, 2]}


@pytest.mark.parametrize(
    ("header", "rows", "names"),
    [
        ("Admin2,Province_State", ("a,x", "b,x"), ["x / a", "x / b"]),
        ("state,city", ("a,TOTAL", "b,TOTAL"), ["a", "b"]),
        ("Establecimiento de salud", "ab", ["a", "b"]),
    ],
)
def test_region_columns(counts, header, rows, names):
    text = long(f"{header},casos", dict(zip(rows, (A, B), strict=True)))
    assert counts(text) == dict(zip(names, (A, B), strict=True))


def test_the_population_is_the_finest_regions(read):
    text = long("provincia,provincia_poblacion,canton,canton_poblacion,casos", {"x,900,a,400": A, "x,900,b,500": B})
    assert read(text).populations.tolist() == [400, 500]


def test_a_date_written_once_for_its_rows(counts):
    rows = (row for day, a, b in zip(DAYS, A, B, strict=True) for row in ([day, "a", a], ["", "b", b]))
    assert counts(lines(["fecha,municipio,casos"], *rows)) == {"a": A, "b": B}


def test_dates_without_a_year(read, stop):
    text = wide("Municipio", {"a": A}, ["29-dic", "30-dic", "31-dic", "1-ene", "2-ene"])
    assert stop(text).key == "year"
    assert read(text, year="2023").calendar.last == date(2024, 1, 2)
    assert read("Fecha,Casos\n13/03,5\n14/03,1\n15/03,4\n", name="dengue 2024.csv").calendar.last == DAYS[-1]


def test_dates_written_ahead_are_left_out(counts):
    assert counts(down("Casos", [5, 1, 4, "", ""])) == {"tabla": [5, 1, 4]}


def test_a_weeks_total_among_its_days(counts, stop):
    text = down("Casos", A) + "Semana 11,{}\n2024-03-16,4\n"
    assert counts(text.format(sum(A))) == {"tabla": [*A, 4]}
    assert stop(text.format(99)).message.code == "import.refuse.bad_date"


def test_a_years_total_among_weeks(counts):
    weeks = [date(2024, 1, 7) + timedelta(7 * week) for week in range(10)]
    rows = ([day, day + timedelta(6), count] for day, count in zip(weeks, A + B, strict=True))
    text = lines(["start_date,end_date,dengue_total"], *rows, ["2023-01-01,2023-12-31,999"])
    assert counts(text) == {"tabla": A + B}


def test_names_codes_and_populations_above_the_dates(counts):
    top = ["Region,x,x"], ["Comuna,a,b"], ["Codigo comuna,101,102"], ["Poblacion,400,500"]
    assert counts(lines(*top, *zip(DAYS, A, B, strict=True))) == {"a": A, "b": B}


def test_a_second_table_of_deaths_is_refused(stop):
    text = f"Casos\n{wide('Municipio', {'a': A, 'b': B})}\nDefunciones\n{wide('Municipio', {'a': C, 'b': D})}"
    assert stop(text).message.code == "import.refuse.second_table"


def test_negative_tests_in_a_line_list_are_asked_about(stop, counts):
    text = down("Paciente,Edad,Sexo,NS1", "vwxyz", A, "MFMFM", ["Positivo", "NEG", "pos", "(-)", "Positivo"])
    assert stop(text).key == "case_status"
    assert counts(text, case_status="confirmed") == {"tabla": [1, 0, 1, 0, 1]}


def test_a_total_formula_does_not_end_the_outbreak(read):
    rows = {"a": [9, 8, 7, "", ""], "b": [4, 5, 9, "", ""], "Total": [13, 13, 16, 0, 0]}
    dataset = read(wide("Municipio", rows, [f"SE{week}" for week in range(1, 6)]), year="2024", week_calendar="sunday")
    assert dataset.calendar.last == date(2024, 1, 20)
    assert "import.note.final_zeros" not in [note.code for note in dataset.sources[0].notes]


def test_the_total_of_sex_columns(counts):
    assert counts(down("M,F,Total", A, B, plus(A, B))) == {"tabla": plus(A, B)}


def test_todos_los_santos_is_a_place_and_not_the_total(read):
    text = "municipio,2024-01-01,2024-01-02,2024-01-03\nTodos los Santos,4,1,2\nVega,9,3,5\n"
    assert read(text, counts="new").as_read("cases")[0].tolist() == [13, 4, 7]
