"""The corrected projection against the published one, from every third day of Guanajuato's file."""

from tests.benchmarks.harness import Figure, at_least, at_most
from tests.published import test_guanajuato as study


def bench_backtest():
    dates, scores = study.backtest(every=3)
    yield Figure("Dates on which both methods run", dates)
    for (count, day), (ours, theirs) in scores.items():
        name = f"{count.capitalize()} at {day} days"
        yield at_most(f"{name}, log interval score over the published", ours.score / theirs.score, 1, "×")
        yield at_least(f"{name}, 95% coverage", 100 * ours.coverage, 85, "%")
        yield Figure(f"{name}, 95% coverage of the published", 100 * theirs.coverage, "%")
        yield Figure(f"{name}, median error", ours.error, "people")
        yield Figure(f"{name}, median error of the published", theirs.error, "people")
