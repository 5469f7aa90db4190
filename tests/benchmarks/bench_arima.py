"""The ARIMA order search against statsmodels' defaults, and how often the ranges hold real weekly counts."""

import time
import warnings
from dataclasses import replace
from datetime import date

import numpy as np

from engine.analysis import Selection
from engine.forecasting.arima.analysis import forecast_arima
from engine.forecasting.arima.model import Order
from engine.forecasting.arima.options import ArimaOptions
from engine.forecasting.arima.search import best, try_orders
from engine.forecasting.beta.compartments import read_compartments
from engine.forecasting.scoring import covered
from engine.importing.options import ImportOptions
from engine.loading import load
from engine.messages import Refusal
from tests.benchmarks.harness import Figure, at_least, at_most
from tests.published.test_guatemala import WINDOW, guatemala
from tests.support import reference_file

HELD_OUT = 10
ORDERS = [Order(2, 0, q) for q in range(20)]
SERIES = (
    WINDOW,
    replace(WINDOW, region="Santa Rosa", end=date(2021, 7, 1)),
    replace(WINDOW, region="Quetzaltenango", end=date(2021, 10, 1)),
    replace(WINDOW, region="Escuintla", end=date(2022, 4, 1)),
    replace(WINDOW, region="Sacatepequez", end=date(2022, 7, 1)),
)
FILES = {
    "guatemala/Confirmados*": {},
    "mexico/*Estado*Confirmados_20230625*": {},
    "layouts/pe_dataset*": {"cases": "ira_no_neumonia"},
}


def peer_errors(beta):
    from statsmodels.tsa.arima.model import ARIMA

    with warnings.catch_warnings(action="ignore"):
        fits = [ARIMA(beta[:-HELD_OUT], order=tuple(order)).fit() for order in ORDERS]
    return [np.mean((fit.forecast(HELD_OUT).clip(0) - beta[-HELD_OUT:]) ** 2) for fit in fits]


def bench_arima_search():
    import statsmodels.tsa.arima.model  # noqa: F401  # so that its import is not timed

    speeds, errors = [], []
    for selection in SERIES:
        beta = read_compartments(selection.view(guatemala())).beta
        start = time.process_time()
        ours = best(list(try_orders(beta, ORDERS, HELD_OUT)))
        middle = time.process_time()
        theirs = peer_errors(beta)
        speeds.append((time.process_time() - middle) / (middle - start))
        errors.append(ours.error / min(theirs))
        name = f"{selection.region}, q = {ours.model.order.q} against {np.argmin(theirs)}"
        yield Figure(f"Speed over statsmodels', {selection.region}", speeds[-1], "×")
        yield Figure(f"Held-out squared error over statsmodels', {name}", errors[-1], "×")
    yield at_least("Search over q = 0 to 19 against statsmodels, the least of 5 series", min(speeds), 2, "×")
    yield at_most("Held-out squared error over statsmodels', geometric mean", np.exp(np.log(errors).mean()), 1, "×")


def bench_arima_default():
    forecast_arima(guatemala(), WINDOW, ArimaOptions(q=0))
    times = [time.process_time()]
    forecast_arima(guatemala(), Selection(), ArimaOptions(), lambda *_: times.append(time.process_time()))
    times.append(time.process_time())
    yield Figure("The default analysis of 730 days (CPU)", times[-1] - times[0], "s")
    yield at_most("Longest wait for Cancel, once statsmodels is loaded (CPU)", np.diff(times).max(), 0.2, "s")


def bench_arima_coverage():
    """Four regions of different sizes and 12 dates a file. The order is chosen at the first date that allows it."""
    for pattern, answers in FILES.items():
        dataset = load([reference_file(pattern)], ImportOptions(answers)).dataset
        cases, calendar, held = dataset.spread("cases"), dataset.calendar, []
        week = calendar.periods_per_week
        for row in np.argsort(-np.nansum(cases, axis=1))[[1, 5, 12, 20]]:
            options = ArimaOptions()
            for last in np.linspace(0.3 * calendar.length, calendar.length - 6 * week, 12).astype(int):
                try:
                    selection = Selection(dataset.regions.names[row], end=calendar.date_at(last))
                    result = forecast_arima(dataset, selection, options)
                except Refusal:
                    continue
                options = options.for_backtest(result)
                weeks = cases[row, last + 1 :][: 4 * week].reshape(4, week).sum(axis=1)
                held.append(covered(result.weekly["cases"], weeks))
        yield Figure(f"95% ranges that held, {len(held)} forecasts of {pattern}", 100 * np.nanmean(held), "%")
