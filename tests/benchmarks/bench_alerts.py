"""What alerts cost Situation, and how often simulated ordinary weeks raise one."""

import time
from datetime import date

import numpy as np

from engine.alerts.latest import judge, standing
from engine.alerts.options import AlertOptions
from engine.analysis import Selection
from engine.situation import SituationOptions, assess_situation
from tests.benchmarks.harness import at_most
from tests.support import make_dataset

WEEKDAYS = np.array([0.6, 2.2, 1.2, 1.1, 1.0, 0.7, 0.2])


def counts(mean, shape):
    """Negative binomial, with a coefficient of variation of 0.2 beyond Poisson's."""
    random = np.random.default_rng(0)
    return random.poisson(mean * random.gamma(25, 1 / 25, shape))


def statuses(dataset, **options):
    view = Selection(late_reports="complete").view(dataset)
    return standing(judge(view, view.rows[1:], AlertOptions(**options), recent=True)).status


def bench_alert_time():
    dataset = make_dataset(counts(20, (2457, 552)))
    start = time.process_time()
    assess_situation(dataset, Selection(), SituationOptions())
    middle = time.process_time()
    statuses(dataset)
    share = (time.process_time() - middle) / (middle - start)
    yield at_most("Alerts' share of Situation's CPU time, 2,457 regions of 552 days", 100 * share, 10, "%")


def bench_false_alerts():
    for mean in (3, 30, 300):
        cases = counts(mean * np.tile(WEEKDAYS, 15), (4000, 105))
        alarms = np.mean(statuses(make_dataset(cases)) == "alarm")
        yield at_most(f"Steady weeks with an EARS C2 alarm, {mean} cases a day", 100 * alarms, 15, "%")
        cases[:, -4] *= 3
        missed = np.mean(statuses(make_dataset(cases)) != "alarm")
        yield at_most(f"Tripled days that it misses, {mean} cases a day", 100 * missed, 60 if mean < 10 else 20, "%")
    years = make_dataset(counts(100, (4000, 8 * 52)), first=date(2015, 1, 10), step=7)
    for variant, limit in (("quartiles", 35), ("bortman", 25)):
        above = np.mean(statuses(years, variant=variant) == "epidemic")
        yield at_most(f"Ordinary weeks in the epidemic zone, {variant}, 7 years", 100 * above, limit, "%")
