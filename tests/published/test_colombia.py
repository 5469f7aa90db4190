"""Rosales Mendoza, Peralta Polo and Roa Narváez (2022), on a later download of the Colombian counts."""

from datetime import date

import numpy as np
import pytest

from engine.analysis import Selection
from engine.importing.importer import import_files
from engine.rt.analysis import RtOptions, estimate_rt
from tests.support import reference_file

# Territory: the study's window in 2021, the highest filtered Rt, and its date where that is a clear peak.
TERRITORIES = {
    "Colombia": ("04-12", "07-25", 1.39, None),
    "Atlántico": ("02-25", "06-08", 2.28, "03-26"),
    "Barranquilla": ("02-25", "06-08", 2.54, "03-26"),
    "Antioquia": ("02-12", "07-11", 2.46, "03-26"),
    "Bogotá": ("03-04", "07-16", 2.33, "04-14"),
    "Valle del Cauca": ("03-07", "07-19", 1.47, "06-25"),
}


@pytest.fixture(scope="module")
def colombia():
    return import_files([reference_file("colombia/territorios.csv")])


def run(dataset, territory, **changes):
    start, end = (date.fromisoformat(f"2021-{day}") for day in TERRITORIES[territory][:2])
    return estimate_rt(dataset, Selection(territory, start, end), RtOptions.published().updated(changes))


@pytest.mark.parametrize("territory", TERRITORIES)
def test_highest_filtered_rt(colombia, territory):
    highest, day = TERRITORIES[territory][2:]
    summary = run(colombia, territory).summary
    assert summary["highest_rt"] == pytest.approx(highest, abs=0.05)
    assert day is None or summary["highest_date"].isoformat() == f"2021-{day}"
    assert summary["rt"] < 1


@pytest.mark.parametrize("territory", ["Atlántico", "Barranquilla"])
def test_the_coast_stays_below_one_from_mid_april(colombia, territory):
    table = run(colombia, territory).tables["rt"]
    assert (table.rt[table.date >= "2021-04-15"] < 1).mean() > 0.9


def test_the_block_length_matters_less_than_calibrating_at_all(colombia):
    table = run(colombia, "Barranquilla", compare_sir=True, compare_blocks=True, compare_fixed=True).tables["rt"]
    assert 0 < np.abs(table.rt - table.rt_blocks_7).mean() < np.abs(table.rt - table.rt_fixed).mean()
    assert table.rt.corr(table.rt_sir) > 0.8
