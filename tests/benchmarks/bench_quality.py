"""The data-quality check: its speed, and what it finds in a real file with and without planted faults."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.analysis import Selection
from engine.importing.importer import import_files
from engine.quality.analysis import QualityOptions, check_quality
from tests.benchmarks.harness import Figure, at_most, speedup
from tests.support import reference_file


def _findings(dataset):
    return check_quality(dataset, Selection(), QualityOptions()).findings


def bench_quality_of_municipalities():
    file = reference_file("mexico/Casos_Diarios_Municipio_Confirmados_20220402.csv")
    dataset = import_files([file])
    slowdown = 1 / speedup(lambda: _findings(dataset), lambda: pd.read_csv(file))
    yield at_most("Quality check of 2,457 municipalities against read_csv", slowdown, 5, "×")
    yield at_most("Findings per 100,000 region-days", 1e5 * len(_findings(dataset)) / dataset.counts["cases"].size, 10)


def bench_quality_planted_faults():
    """Ten days in each state, among those with at least 50 cases."""
    dataset = import_files([reference_file("mexico/Casos_Diarios_Estado_Nacional_Confirmados_20230625.csv")])
    read, random = dataset.counts["cases"], np.random.default_rng(0)
    cells = [
        (row, day) for row, cases in enumerate(read) for day in random.choice(np.flatnonzero(cases >= 50), 10, False)
    ]
    planted = {(dataset.regions.paths[row][0], dataset.calendar.date_at(day)) for row, day in cells}
    for name, factor, kinds in (("fivefold days", 5, {"spike"}), ("zero days", 0, {"silent", "batch"})):
        cases = read.copy()
        cases[tuple(np.transpose(cells))] *= factor
        found = _findings(replace(dataset, counts={"cases": cases}))
        found = found[found["kind"].isin(kinds)]
        days = {
            (each.region, day.date()) for each in found.itertuples() for day in pd.date_range(each.first, each.last)
        }
        yield Figure(f"Planted {name} found", 100 * len(planted & days) / len(planted), "%")
