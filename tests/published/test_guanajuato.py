"""Cabo Bizet, Hidalgo Núñez and Rodríguez Rivera (2021), and the corrected default against their method."""

import json
from collections import defaultdict, namedtuple
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

from app.main import main
from engine.analysis import Selection
from engine.forecasting.projection.analysis import ProjectionOptions, project
from engine.importing.importer import import_files
from engine.messages import Refusal
from tests.support import reference_file

ORIGIN = date(2021, 6, 8)
FILE = "mexico/guanajuato.csv"
Score = namedtuple("Score", "score coverage error")


@cache
def guanajuato():
    return import_files([reference_file(FILE)])


def run(options, end=ORIGIN, **changes):
    return project(guanajuato(), Selection(end=end), options.updated({"population": 6e6, **changes}))


def true_counts(day):
    dataset = guanajuato()
    index = dataset.calendar.index_from(day)
    cases, recovered, deaths = (dataset.cumulative(name)[0, index] for name in ("cases", "recovered", "deaths"))
    return {"active": cases - recovered - deaths, "recovered": recovered, "deaths": deaths, "cumulative": cases}


def backtest(every, **changes):
    """By count and horizon, the corrected and the published method's scores, on the dates where both run.

    The score is the weighted interval score of the estimate and its 95% bounds, on log(1 + active cases) or
    log(1 + what a running total gained).
    """
    rows, dates = defaultdict(list), 0
    for offset in range(0, 680, every):
        origin = date(2020, 6, 1) + timedelta(days=offset)
        try:
            pair = [run(ProjectionOptions(**changes), origin), run(ProjectionOptions.published(), origin)]
        except Refusal:
            continue
        dates += 1
        for day in (7, 21):
            for count, truth in true_counts(origin + timedelta(days=day)).items():
                base = 0 if count == "active" else true_counts(origin)[count]
                ends = [[each.summary[f"{count}_{day}{end}"] for end in ("", "_lower", "_upper")] for each in pair]
                rows[count, day].append([np.array([*each, truth]) - base for each in ends])
    return dates, {key: [_score(each) for each in np.transpose(table, (1, 2, 0))] for key, table in rows.items()}


def _score(counts):
    estimate, lower, upper, truth = np.log1p(counts.clip(0))
    outside = (lower - truth).clip(0) + (truth - upper).clip(0)
    score = (np.abs(estimate - truth) / 2 + 0.025 * (upper - lower) + outside) / 1.5
    held = (counts[1] <= counts[3]) & (counts[3] <= counts[2])
    return Score(score.mean(), held.mean(), np.median(np.abs(counts[0] - counts[3])))


@pytest.fixture(scope="module")
def published():
    return run(ProjectionOptions.published())


def test_active_cases_and_recovery_rate(published):
    assert published.summary["active"] == 214
    assert published.summary["gamma"] == pytest.approx(0.07782, abs=5e-6)
    assert published.fits["gamma"].slope_error == pytest.approx(0.0028, abs=5e-5)


def test_the_line_through_log_beta(published):
    line = published.fits["beta"]
    assert (len(line.x), str(published.day_zero)) == (16, "2020-04-05")
    assert (round(line.slope, 5), round(line.intercept, 3)) == (0.03955, -18.942)
    assert round(line.slope_error, 3) == 0.023  # the report prints 0.0004
    assert {"dropped": 14, "days": 30} in [note.values for note in published.notes]


def test_active_cases_at_7_and_21_days(published):
    assert [round(published.summary[f"active_{day}"]) for day in (7, 21)] == [302, 1539]


def test_recovered_and_deaths_are_lines_in_their_sum(published):
    line = published.fits["recovered"]
    assert (round(line.slope, 5), round(line.intercept)) == (0.90915, 958)
    assert published.summary["recovered_7"] == pytest.approx(122_234, abs=5)
    assert published.summary["deaths_7"] == pytest.approx(11_162, abs=5)


@pytest.mark.parametrize("key", ["7", "7_upper", "21", "21_upper"])
def test_cumulative_cases_and_their_uncertainty_are_sums(published, key):
    parts = sum(published.summary[f"{count}_{key}"] for count in ("active", "recovered", "deaths"))
    assert published.summary[f"cumulative_{key}"] == pytest.approx(parts)


def test_vaccination():
    result = run(ProjectionOptions.published(), vaccination=True)
    speed = result.fits["vaccination"]
    assert (len(speed.x), round(speed.slope, 1)) == (21, -92.3)
    assert [round(result.summary[f"active_{day}"]) for day in (7, 21)] == [271, 996]


@pytest.mark.parametrize("vaccination", [False, True])
def test_the_default_covers_the_true_counts(vaccination):
    summary = run(ProjectionOptions(), vaccination=vaccination).summary
    for day, truth in ((7, 244), (21, 201)):
        assert true_counts(ORIGIN + timedelta(days=day))["active"] == truth
        assert summary[f"active_{day}_lower"] < truth < summary[f"active_{day}_upper"]


def test_the_default_wins_the_backtest():
    dates, scores = backtest(every=30)
    assert dates >= 20
    for ours, theirs in scores.values():
        assert ours.score < theirs.score
        assert ours.coverage >= max(theirs.coverage, 0.8)


def test_the_command_line_gives_the_figures_or_asks_for_the_population(capsys):
    words = ["run", "projection", str(reference_file(FILE)), "--to", "2021-06-08", "--preset", "published"]
    assert main([*words, "--lang", "en"]) == 2
    assert "--set population=" in capsys.readouterr().err
    assert main([*words, "--set", "population=6000000"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (round(summary["gamma"], 5), round(summary["active_7"]), round(summary["active_21"])) == (0.07782, 302, 1539)
