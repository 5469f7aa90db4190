"""Importing against pandas' bare reader."""

import pandas as pd

from engine.importing.importer import import_files
from tests.benchmarks.harness import at_most, speedup
from tests.support import reference_file


def bench_municipalities():
    file = reference_file("mexico/Casos_Diarios_Municipio_Confirmados_20220402.csv")
    slowdown = 1 / speedup(lambda: import_files([file]), lambda: pd.read_csv(file))
    return at_most("Import of 2,457 municipalities against read_csv", slowdown, 4, "×")
