"""Every method on five regions and six dates of three real files. Both are chosen by rule, not by result."""

from engine.analysis import Selection
from engine.forecasting.backtest.options import BacktestOptions
from engine.forecasting.backtest.replay import Replay
from engine.forecasting.backtest.trials import Trials, rank
from engine.importing.importer import import_files
from engine.importing.options import ImportOptions
from tests.benchmarks.harness import Figure
from tests.support import reference_file
from widgets.i18n import words

DATES, SPACING = 6, 21  # 21 weeks apart, the dates span two years and fall in every season
PLACES = (0.1, 0.3, 0.5, 0.7, 0.9)  # in the order of total cases


def chosen_regions(dataset, finest):
    """From small to large, among those with at least a case a week on average."""
    tree, totals = dataset.regions, dataset.cumulative("cases")[:, -1]
    weeks = dataset.calendar.length / dataset.calendar.periods_per_week
    rows = [row for row, node in enumerate(tree.nodes) if (node.finest if finest else len(node.path) == 1)]
    rows = sorted((row for row in rows if totals[row] >= weeks), key=lambda row: totals[row])
    return [tree.names[rows[int(place * len(rows))]] for place in PLACES]


def ranking(name, pattern, answers=None, *, finest=False):
    dataset = import_files([reference_file(pattern)], ImportOptions(answers or {}))
    regions = chosen_regions(dataset, finest)
    options = BacktestOptions(dates=DATES, spacing=SPACING)
    parts = []
    for region in regions:
        replay = Replay(dataset, Selection(region), options)
        replay.origins = replay.origins - 21  # so that all four weeks of the last are known
        parts.append(replay.run().trials("cases"))
    trials = Trials.joined(parts)
    print(f"     {name}: {', '.join(regions)}; {trials.origins.min()} to {trials.origins.max()}")
    for standing in rank(trials):
        score, title = standing.score, f"{name}, {standing.method}"
        place = f"place {standing.rank}" if standing.rank else "no place"
        yield Figure(f"{title} ({place}, ran {standing.ran} of {len(trials.origins)}), forecasts scored", score.dates)
        if standing.reason:
            print(f"     {title}: {words(standing.reason)}")
        if score.dates:
            yield Figure(f"{title}, WIS", score.wis, "cases")
            yield Figure(f"{title}, WIS over the baseline's", score.relative_wis, "×")
            yield Figure(f"{title}, log WIS over the baseline's", score.relative_log_wis, "×")
            yield Figure(f"{title}, 95% coverage", 100 * score.coverage_95, "%")
            yield Figure(f"{title}, error in new cases", 100 * score.error_new, "%")
            yield Figure(f"{title}, error in cumulative cases", 100 * score.error_cumulative, "%")


def bench_mexico():
    return ranking("Mexico", "mexico/*Estado*Confirmados_20230625.csv")


def bench_guatemala():
    return ranking("Guatemala", "guatemala/Confirmados*.csv")


def bench_peru():
    return ranking("Peru", "layouts/pe_dataset*", {"cases": "ira_no_neumonia"}, finest=True)
