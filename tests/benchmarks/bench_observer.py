"""The search for Omicron's parameters and gains, against scipy's curve_fit over odeint on the Puebla fit."""

from functools import partial

from engine.models.fitting.analysis import FitOptions, fit_outbreak
from tests.benchmarks.bench_fit import peer
from tests.benchmarks.harness import Figure, at_most, speedup
from tests.published import test_mexico_observer as study
from tests.published import test_puebla as puebla


def bench_search():
    fit = fit_outbreak(puebla.mexico(), puebla.FIRST_WAVE, FitOptions.published())
    scipys = partial(peer, fit.tables["fit"]["cumulative_cases"].to_numpy(), fit.census)
    for reading in ("published", "incidence"):
        search = partial(study.mexico, search=True, reading=reading)
        summary = search().summary  # also reads the file, outside the timing
        name = f"Omicron parameter and gain search, {reading} reading, time over curve_fit's"
        yield at_most(name, 1 / speedup(search, scipys, repeats=5), 10, "×")
        yield Figure("Its model's RMSE", summary["model_rmse_cases"], "cases a day")


def bench_wrong_start():
    yield at_most("Largest error in S, I or R on day 60, with searched gains", study.miss_on_day_60(None), 0.01)
    yield Figure("The same with the study's gains", study.miss_on_day_60(study.OMICRON.gains))
