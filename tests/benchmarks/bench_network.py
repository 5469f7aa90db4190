"""The neural ensemble: speed against scikit-learn, and errors on real files against forecasts of no change."""

import time
import warnings

import numpy as np

from engine.analysis import Selection
from engine.forecasting.baseline import same_as_last_week
from engine.forecasting.network.analysis import forecast_by_networks
from engine.forecasting.network.layers import HIDDEN, Examples, Networks
from engine.forecasting.network.options import NetworkOptions
from engine.forecasting.network.training import Schedule, train
from engine.forecasting.scoring import covered, log_weighted_interval_score
from engine.forecasting.weeks import to_weeks
from engine.importing.importer import import_files
from engine.importing.options import ImportOptions
from engine.messages import Refusal
from tests.benchmarks.harness import Figure, at_least, at_most
from tests.support import reference_file

MEMBERS, EPOCHS, LOOK_BACK = 100, 100, 30
FILES = {
    "Guatemala": ("guatemala/Confirmados*.csv", {}),
    "Mexico": ("mexico/*Estado*Confirmados_20230625.csv", {}),
    "Peru": ("layouts/pe_dataset*", {"cases": "ira_no_neumonia"}),
}
FORECASTS = 40  # a file
FEWER = NetworkOptions(members=10)  # keeps the many forecasts to a minute


def bench_training_speed():
    """Both sides run every epoch in single precision on one thread. Ours also scores its validation days."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor
    from threadpoolctl import threadpool_limits

    rng = np.random.default_rng(0)
    inputs = rng.standard_normal((553, LOOK_BACK), np.float32)  # as many as the thesis's 583 values give
    examples = Examples(inputs, np.tanh(inputs[:, -1]) + rng.standard_normal(len(inputs), np.float32) / 2)
    taught, schedule = examples[:470], Schedule(EPOCHS, patience=EPOCHS)
    settings = {"hidden_layer_sizes": HIDDEN, "batch_size": schedule.batch, "alpha": 0, "max_iter": EPOCHS}
    with threadpool_limits(1), warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        start = time.process_time()
        ours = train(Networks.random(MEMBERS, LOOK_BACK, rng), taught, examples[470:], schedule, rng)
        middle = time.process_time()
        peers = [
            MLPRegressor(**settings, n_iter_no_change=EPOCHS, random_state=seed).fit(taught.inputs, taught.targets)
            for seed in range(MEMBERS)
        ]
        end = time.process_time()
    assert {*ours.epochs, *(peer.n_iter_ for peer in peers)} == {EPOCHS}
    yield at_least("100 networks against 100 MLPRegressors", (end - middle) / (middle - start), 10, "×")
    yield Figure("100 networks, 100 epochs", middle - start, "s of CPU")
    theirs = np.median([2 * peer.loss_ for peer in peers])  # scikit-learn halves the squared error
    yield at_most("Final training error over scikit-learn's", np.median(ours.loss[:, -1]) / theirs, 1.5, "×")


def bench_one_day_error():
    """Guatemala's departments at the end of the thesis's window, with the full ensemble."""
    dataset = import_files([reference_file(FILES["Guatemala"][0])])
    tree, end = dataset.regions, np.datetime64("2022-01-03").item()
    departments = [name for name, node in zip(tree.names, tree.nodes, strict=True) if not node.finest]
    for method, target in (("corrected", 1), ("published", None)):
        ratios, held = [], []
        for name in departments[1::3]:
            result = forecast_by_networks(dataset, Selection(name, end=end), NetworkOptions(method))
            ratios.append(result.tables["errors"]["ratio"][0])
            held += [each.values["held"] / each.values["checked"] for each in result.notes if "held" in each.values]
        name = f"One-day RMSE over “same as yesterday”, {method}, median of {len(ratios)} departments"
        yield Figure(name, np.median(ratios), "×", maximum=target)
    yield Figure("Days within the thesis's 90% band", 100 * np.mean(held), "%")


def bench_weekly_forecasts():
    for name, (pattern, answers) in FILES.items():
        dataset = import_files([reference_file(pattern)], ImportOptions(answers))
        ours, baseline, happened, ratios = map(np.array, zip(*past_forecasts(dataset), strict=True))
        scores = [np.nanmean(log_weighted_interval_score(each, happened)) for each in (ours, baseline)]
        yield Figure(f"{name}, one-day RMSE over “same as yesterday”, median", np.median(ratios), "×")
        yield Figure(f"{name}, log interval score over “same as last week”", scores[0] / scores[1], "×")
        yield Figure(f"{name}, 95% coverage", 100 * np.nanmean(covered(ours, happened)), "%", 88, 99)


def past_forecasts(dataset):
    """At regions and dates drawn at random; one on which the method refuses is drawn again."""
    rng, calendar, made = np.random.default_rng(2024), dataset.calendar, 0
    week, counts = calendar.periods_per_week, dataset.spread("cases")
    while made < FORECASTS:
        row, last = rng.integers(len(counts)), int(rng.integers(calendar.length - 8 * week))
        selection = Selection(dataset.regions.names[row], end=calendar.date_at(last))
        try:
            result = forecast_by_networks(dataset, selection, FEWER)
        except Refusal:
            continue
        baseline = same_as_last_week(to_weeks(counts[[row], : last + 1], week).reported)[0]
        happened = counts[row, last + 1 : last + 1 + 4 * week].reshape(4, week).sum(axis=1)
        if np.isfinite(baseline).all():
            made += 1
            yield result.weekly["cases"], baseline, happened, result.tables["errors"]["ratio"][0]
