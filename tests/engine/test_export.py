import csv

import numpy as np
import pandas as pd
import pytest

from engine.export import write_csv

TABLE = pd.DataFrame(
    {"region": ["Peñón", "A, B"], "date": pd.to_datetime(["2024-01-31", "2024-02-01"]), "rt": [-1.25, np.nan]}
)


def test_plain_csv_has_iso_dates_and_blanks(tmp_path):
    write_csv(TABLE, tmp_path / "out.csv")
    assert (
        tmp_path / "out.csv"
    ).read_bytes().decode() == 'region,date,rt\nPeñón,2024-01-31,-1.25\n"A, B",2024-02-01,\n'


def test_csv_for_a_spanish_spreadsheet(tmp_path):
    write_csv(TABLE, tmp_path / "out.csv", for_spreadsheet=True, decimal=",")
    assert (tmp_path / "out.csv").read_bytes().decode().startswith("\ufeffregion;date;rt\nPeñón;2024-01-31;-1,25\n")


@pytest.mark.parametrize("dtype", [object, "str", "category"])
def test_text_that_starts_like_a_formula_stays_text(tmp_path, dtype):
    texts = ["=1+1", "+1", "-x", "@a", " =2"]
    table = pd.DataFrame({"=name": pd.Series([*texts, "plain"], dtype=dtype)})
    write_csv(table, tmp_path / "out.csv")
    cells = [cell for (cell,) in csv.reader((tmp_path / "out.csv").read_text().splitlines())]
    assert cells == ["'=name", *(f"'{text}" for text in texts), "plain"]
    assert table["=name"][0] == "=1+1"
