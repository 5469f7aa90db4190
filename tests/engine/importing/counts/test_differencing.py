from datetime import date, timedelta
from itertools import accumulate

import numpy as np


def series(values, header="casos", first=date(2024, 1, 1)):
    """None leaves the row out."""
    rows = (f"{first + timedelta(day)},{value}\n" for day, value in enumerate(values) if value is not None)
    return f"fecha,{header}\n" + "".join(rows)


def test_an_opening_balance_and_a_gap_are_flagged(read):
    dataset = read(series([100, 110, None, 130, 125], "casos acumulados"))
    np.testing.assert_array_equal(dataset.counts["cases"], [[100, 10, np.nan, 20, -5]])
    assert dataset.accumulated["cases"].tolist() == [[True, False, False, True, False]]


def test_the_values_show_a_running_total(counts):
    new = [5, 9, 2, 7, 4] * 6
    assert counts(series(accumulate(new))) == counts(series(new)) == {"tabla": new}


def test_a_short_rise_is_asked(counts, stop):
    assert stop(series([3, 5, 8, 12])).key == "counts"
    assert counts(series([3, 5, 8, 12]), counts="cumulative") == {"tabla": [3, 2, 3, 4]}


def test_a_smooth_wave_is_not_a_running_total(counts):
    wave = [round(1000 * np.exp(-(((day - 70) / 30) ** 2))) for day in range(76)]
    assert counts(series(wave)) == {"tabla": wave}


def test_each_column_has_its_own_kind(counts):
    text = series(["4,10", "1,12", "3,12"], "casos,muertes acumuladas")
    assert (counts(text), counts(text, "deaths")) == ({"tabla": [4, 1, 3]}, {"tabla": [10, 2, 0]})


def test_year_to_date(counts):
    text = series([500, 510, 4, 9], "casos acumulados", first=date(2023, 12, 30))
    assert counts(text) == {"tabla": [500, 10, 4, 5]}


def test_a_total_that_reads_zero_is_unknown(counts):
    assert counts(series([500, 0, 520, 0], "casos acumulados")) == {"tabla": [500, None, 20, None]}


def test_an_absent_row_is_zero_only_where_zero_is_never_written(counts):
    assert counts(series([5, None, 2, ""])) == {"tabla": [5, 0, 2, None]}
    assert counts(series([5, None, 0])) == {"tabla": [5, None, 0]}
    assert counts(series([5, None, 0]), absent="zero") == {"tabla": [5, 0, 0]}


def test_files_merge_by_region_and_date(counts):
    files = {
        "defunciones.csv": "estado,2024-01-02,2024-01-03\nSUR,2,0\nPENON,1,0\n",
        "casos.csv": "estado,2024-01-01,2024-01-02\nPeñón,9,4\nSur,7,3\n",
    }
    assert counts(files) == {"Peñón": [9, 4, None], "Sur": [7, 3, None]}
    assert counts(files, "deaths") == {"Peñón": [None, 1, 0], "Sur": [None, 2, 0]}


def test_the_later_file_revises_the_earlier(counts):
    files = {"b.csv": "estado,2024-01-02,2024-01-03\nSur,5,1\n", "a.csv": "estado,2024-01-01,2024-01-02\nSur,7,3\n"}
    assert counts(files) == {"Sur": [7, 5, 1]}


def test_a_running_total_continues_across_files(read):
    later = series([115, 122], "casos acumulados", first=date(2024, 1, 3))
    dataset = read({"a.csv": series([100, 110], "casos acumulados"), "b.csv": later})
    assert dataset.counts["cases"].tolist() == [[100, 10, 5, 7]]
    assert dataset.accumulated["cases"].tolist() == [[True, False, False, False]]


def test_files_that_cannot_be_combined(stop):
    daily = "estado,2024-01-01,2024-01-02\nSur,7,3\n"
    assert stop({"a.csv": daily, "b.csv": daily.replace("01-02", "01-08")}).message.code.endswith("other_calendar")
    parts = "estado,municipio,2024-01-01,2024-01-02\nSur,A,7,3\nSur,B,2,1\n"
    assert stop({"a.csv": daily, "b.csv": parts}).message.code.endswith("other_levels")
