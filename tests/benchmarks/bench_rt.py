"""Kalman Rt for all Mexican municipalities, against a loop over statsmodels' local-level fit."""

import warnings

import numpy as np

from engine.analysis import Selection
from engine.importing.importer import import_files
from engine.rt.analysis import RtOptions, estimate_rt
from engine.rt.growth import observe_growth
from tests.benchmarks.harness import at_least, at_most, python, run_child, seconds
from tests.support import reference_file

MUNICIPALITIES = "mexico/*Municipio_Confirmados_20220402.csv"
SAMPLE = 60
WHOLE_RUN = """
import pathlib, sys
from engine.analysis import Selection
from engine.importing.importer import import_files
from engine.rt.analysis import RtOptions, estimate_rt
estimate_rt(import_files([pathlib.Path(sys.argv[1])]), Selection(), RtOptions(method="kalman"))
"""


def bench_kalman_rt():
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    dataset, selection, options = (
        import_files([reference_file(MUNICIPALITIES)]),
        Selection(),
        RtOptions(method="kalman"),
    )
    finest = dataset.regions.finest_rows
    sample = np.random.default_rng(0).choice(finest, SAMPLE, replace=False)
    growth = observe_growth(selection.view(dataset), sample, selection.disease, options).rate

    def peer():
        """It gets its series ready made, and skips those with next to nothing in them."""
        with warnings.catch_warnings(action="ignore"):
            for series in growth[np.isfinite(growth).sum(axis=1) > 10]:
                UnobservedComponents(series, "local level").fit(disp=False)

    theirs = seconds(peer, 2) * len(finest) / SAMPLE
    ours = seconds(lambda: estimate_rt(dataset, selection, options), 2)
    yield at_least(f"Kalman Rt of {len(finest):,} municipalities against statsmodels", theirs / ours, 20, "×")


def bench_kalman_rt_memory():
    child = run_child(python(WHOLE_RUN, reference_file(MUNICIPALITIES)))
    yield at_most("Peak memory of importing the municipalities and estimating Rt", child.peak_mb, 1500, "MB")
