"""The backtest on simulated and made-up series."""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import pytest

from engine.analysis import Selection
from engine.forecasting.backtest.analysis import backtest, recommended_record
from engine.forecasting.backtest.options import BacktestOptions
from engine.forecasting.backtest.record import record_of
from engine.forecasting.backtest.replay import Replay
from engine.forecasting.backtest.trials import Trials, rank
from engine.forecasting.outcome import MethodResult
from engine.forecasting.recommended.analysis import ForecastOptions, forecast
from engine.forecasting.scoring import LEVELS
from engine.messages import Refusal
from engine.options import Options
from engine.progress import Cancelled
from engine.registry import ANALYSES, Analysis
from tests.late_reports import as_downloaded, epidemic
from tests.support import make_dataset
from widgets.i18n import words

CASES = epidemic(3, regions=4, days=200)
QUICK = BacktestOptions(methods=("forecast",))
REGION = Selection("Region 02")


def made_up(dates=20, **medians):
    """Every week has 100 cases. A method's quantiles lie within 10 of its median, given for each date."""
    spread = np.broadcast_to(20 * (LEVELS - 0.5), (dates, 4, len(LEVELS)))
    quantiles = {name: spread + np.reshape(median, (-1, 1, 1)) for name, median in medians.items()}
    origins = np.datetime64("2024-01-06") + 7 * np.arange(dates)
    return Trials(origins, np.full((dates, 4), 100.0), np.full(dates, 9750.0), quantiles)


def test_scores_agree_with_the_interval_form_of_the_score():
    best, worst = rank(made_up(forecast=105, baseline=130))
    alphas = 2 * LEVELS[:11]
    lower, upper = 105 - 10 * (1 - alphas), 105 + 10 * (1 - alphas)
    intervals = upper - lower + 2 / alphas * np.maximum(lower - 100, 0)
    assert best.score.wis == pytest.approx((5 / 2 + (alphas / 2 * intervals).sum()) / 11.5)
    assert (best.method, best.rank, worst.rank, worst.score.relative_wis) == ("forecast", 1, 2, 1)
    assert (best.score.coverage_95, worst.score.coverage_95) == (1, 0)
    assert best.score.error_new == pytest.approx(0.05)
    assert best.score.error_cumulative == pytest.approx((5 + 10 + 15 + 20) / 40_000)


def test_skipping_the_hard_dates_wins_nothing():
    hard = np.arange(20) < 5
    trials = made_up(forecast=np.where(hard, 900, 101), arima=np.where(hard, np.nan, 104), baseline=120)
    assert [(each.method, each.score.dates) for each in rank(trials)] == [
        ("forecast", 15),
        ("arima", 15),
        ("baseline", 15),
    ]


def test_a_method_that_seldom_runs_does_not_shrink_the_ranking():
    first, _, last = rank(made_up(forecast=103, waves=np.where(np.arange(20) < 3, 100, np.nan), baseline=120))
    assert (first.method, first.score.dates) == ("forecast", 20)
    assert (last.method, last.rank, last.score.dates) == ("waves", None, 3)


@pytest.mark.parametrize(
    ("misses", "baseline", "level", "said"),
    [
        (1, 150, "info", "held in 19 of the last 20 weeks"),
        (0, 100, "warning", "no better than"),
        (5, 150, "warning", "missed too often"),
    ],
)
def test_the_record_in_words(misses, baseline, level, said):
    trials = made_up(forecast=np.where(np.arange(20) < misses, 115, 100), baseline=baseline)
    sentence = record_of(trials, "forecast").sentence
    assert sentence.level == level and said in words(sentence)


def test_weeks_with_a_hole_are_not_called_the_last():
    trials = made_up(forecast=np.where(np.arange(20) == 7, np.nan, 100), baseline=150)
    assert "19 of 19 weeks checked" in words(record_of(trials, "forecast").sentence)


@pytest.mark.parametrize("gap", [False, True])
def test_past_forecasts_are_those_of_a_file_that_ended_then(gap):
    cases, flags = CASES.copy(), np.zeros(CASES.shape, bool)
    if gap:  # it spans the day 178, on which a forecast is made
        cases[1, 181], cases[1, 177:181], flags[1, 181] = cases[1, 177:182].sum(), np.nan, True
    dataset = make_dataset(cases, accumulated={"cases": flags})
    trials = backtest(dataset, REGION, replace(QUICK, dates=4)).trials
    for position, origin in enumerate(trials.origins.tolist()):
        days = dataset.calendar.count_until(origin)
        short = make_dataset(cases[:, :days], accumulated={"cases": flags[:, :days]})
        then = forecast(short, replace(REGION, late_reports="complete"), ForecastOptions())
        np.testing.assert_array_equal(trials.quantiles["forecast"][position], then.weekly["cases"])
        last_week = short.spread("cases")[short.regions.find(REGION.region), -7:].sum()
        np.testing.assert_allclose(trials.quantiles["baseline"][position, :, 11], last_week)


def test_weeks_with_late_reports_or_missing_days_are_not_scored():
    cases = as_downloaded(CASES, [0.9, 0.7, 0.5, 0.3, 0.1, 0.02])
    cases[1, 150] = np.nan
    result = backtest(make_dataset(cases), REGION, QUICK)
    scored = result.tables["forecasts"].dropna()
    ends = (scored["week_ending"].to_numpy("datetime64[D]") - np.datetime64("2024-01-01")).astype(int)
    assert ends.max() < 194 and 150 not in ends and {143, 157} <= set(ends)
    assert scored["observed"].tolist() == [CASES[1, end - 6 : end + 1].sum() for end in ends]
    assert "backtest.late" in [note.code for note in result.notes]


@dataclass(frozen=True)
class ProbeOptions(Options):
    order: int | None = None

    def for_backtest(self, first):
        return replace(self, order=first.summary["day"])


def probe(dataset, selection, options, progress):
    """A method whose forecast tells when its order was chosen. It breaks down on one date."""
    day = dataset.calendar.count_until(selection.end)
    if day == 186:
        raise np.linalg.LinAlgError
    return MethodResult(summary={"day": day}, weekly={"cases": np.full((4, len(LEVELS)), options.order or day)})


def test_settings_are_chosen_once_and_a_breakdown_costs_one_date(monkeypatch):
    monkeypatch.setitem(ANALYSES, "arima", Analysis(__name__, "probe", "ProbeOptions"))
    options = BacktestOptions(methods=("arima",), dates=4, as_published=True)
    result = backtest(make_dataset(CASES), REGION, options)
    np.testing.assert_array_equal(result.trials.quantiles["arima"][:, 0, 0], [172, 172, np.nan, 172])
    assert any("ran on 3 of 4 dates" in words(note) and "LinAlgError" in words(note) for note in result.notes)


def test_a_method_that_cannot_run_says_why_and_the_others_go_on():
    result = backtest(
        make_dataset(CASES), REGION, BacktestOptions(("forecast", "projection"), dates=3, as_published=True)
    )
    methods = result.summary["methods"]
    assert methods["projection"]["rank"] is None and "population" in words(methods["projection"]["reason"])
    assert {methods[name]["rank"] for name in ("forecast", "baseline")} == {1, 2}
    assert any(note.level == "warning" and "could not run" in words(note) for note in result.notes)


def test_a_file_of_deaths_alone_is_checked_on_its_deaths():
    dataset = make_dataset(CASES)
    deaths = replace(dataset, counts={"deaths": dataset.counts["cases"]})
    assert backtest(deaths, REGION, QUICK).summary["measure"] == "deaths"
    with pytest.raises(Refusal, match="no_measure"):
        backtest(dataset, REGION, replace(QUICK, measure="deaths"))


def test_weekly_data_spaced_dates_and_the_selected_period():
    dataset = make_dataset(CASES[:, :60], step=7)
    start, end = dataset.calendar.date_at(30), dataset.calendar.date_at(50)
    origins = backtest(dataset, replace(REGION, start=start, end=end), replace(QUICK, spacing=6)).summary["origins"]
    assert origins == [end - timedelta(weeks=weeks) for weeks in (19, 13, 7, 1)]


@pytest.mark.parametrize("cases", [np.ones(5), np.ones(20), np.zeros(100), np.full(100, np.nan)])
def test_without_weeks_to_check_there_is_a_reason_and_no_record(cases):
    with pytest.raises(Refusal, match="nothing_to_check"):
        backtest(make_dataset(cases), Selection(), QUICK)
    assert words(recommended_record(make_dataset(cases), Selection()).sentence).startswith("No track record")


def test_steady_growth_beats_the_baseline_and_a_run_of_zeros_does_not():
    growing = recommended_record(make_dataset(np.round(100 * 1.02 ** np.arange(210))), Selection())
    assert growing.beats_baseline and growing.held == growing.weeks == 20
    assert not recommended_record(make_dataset(np.r_[1, np.zeros(700)]), Selection()).beats_baseline


def test_a_winner_whose_range_misses_comes_with_a_warning():
    result = backtest(make_dataset(np.round(100 * 1.02 ** np.arange(210))), Selection(), BacktestOptions(methods=()))
    assert result.summary["methods"]["baseline"]["coverage_95"] < 0.5
    assert "backtest.best_narrow" in [note.code for note in result.notes]


def test_regions_are_ranked_together():
    dataset = make_dataset(CASES)
    parts = [Replay(dataset, Selection(f"Region 0{n}"), QUICK).run().trials("cases") for n in (1, 2)]
    alone = [next(each.score.wis for each in rank(part) if each.method == "forecast") for part in parts]
    (both,) = (each.score for each in rank(Trials.joined(parts)) if each.method == "forecast")
    assert (both.dates, both.wis) == (40, pytest.approx(np.mean(alone)))


def test_it_streams_the_dates_done_and_can_be_cancelled():
    fractions, done = [], []

    def progress(fraction, partial=None):
        fractions.append(fraction)
        if partial:
            done.append(len(partial().trials.origins))
        if len(done) == 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        backtest(make_dataset(CASES), REGION, QUICK, progress)
    assert done == [1, 2, 3] and (np.diff(fractions) > -1e-9).all()
