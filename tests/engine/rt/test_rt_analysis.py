from datetime import date

import numpy as np
import pytest

from engine.analysis import Selection
from engine.diseases import preset
from engine.progress import Cancelled
from engine.rt.analysis import METHODS, RtOptions, estimate_rt
from tests.support import make_dataset
from widgets import i18n

WEEKDAYS = [1.25, 1.2, 1.15, 1.1, 1.05, 0.75, 0.5]
ONE = Selection("Region 01")


def run(dataset, selection=ONE, **options):
    return estimate_rt(dataset, selection, RtOptions(**{"method": "kalman", "trajectories": 1000, **options}))


def sir_epidemic(rt, gamma):
    """New and active cases of a noiseless epidemic."""
    cases, active = [0], [5000.0]
    for value, rate in zip(rt[1:], gamma[1:], strict=True):
        cases.append(value * rate * active[-1])
        active.append((1 - rate) * active[-1] + cases[-1])
    return np.array(cases), np.array(active)


@pytest.mark.parametrize("source", ["active", "recovered"])
def test_calibration_recovers_the_rate_of_each_block(source):
    gamma = np.repeat([0.08, 0.2, 0.12], [16, 15, 15])
    cases, active = sir_epidemic(np.full(46, 1.3), gamma)
    cases[0] = active[0] + 400
    other = active if source == "active" else cases - np.diff(active, prepend=0)
    table = estimate_rt(make_dataset(cases, **{source: other}), ONE, RtOptions.published()).tables["rt"]
    assert table.recovery_rate[8:].to_numpy() == pytest.approx(gamma[8:], rel=0.01)
    assert table.rt[10:].to_numpy() == pytest.approx(1.3, abs=0.02)


@pytest.mark.parametrize("method", ["kalman", "sir"])
@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("growth", [-0.02, 0, 0.03])
def test_steady_growth_gives_the_sir_value_from_daily_or_weekly_cases(method, step, growth):
    cases = (3000 * (1 + growth) ** np.arange(140)).reshape(-1, step).sum(axis=1)
    result = run(make_dataset(cases, step=step), method=method)
    assert result.summary["rt"] == pytest.approx(1 + 4.7 * growth, abs=0.02)
    assert result.notes[0].code == "rt.note.no_active"


def test_active_cases_that_begin_late_cause_no_false_peak():
    active = np.where(np.arange(120) < 40, np.nan, 1400)
    table = run(make_dataset(np.full(120, 100), active=active)).tables["rt"]
    assert table.rt.dropna().between(0.97, 1.03).all()
    assert table.recovery_rate.iloc[-1] == pytest.approx(1 / 14, rel=0.01)


def test_the_disease_sets_the_rate_and_the_study_fixes_it():
    dataset = make_dataset(100 * 1.02 ** np.arange(60))
    assert run(dataset, Selection("Region 01", disease=preset("dengue"))).summary["recovery_rate"] == 1 / 21
    assert estimate_rt(dataset, ONE, RtOptions.published()).summary["recovery_rate"] == 1 / 7


@pytest.mark.parametrize("pattern", [WEEKDAYS, [1.4] * 5 + [0, 0], [7] + [0] * 6])
def test_weekdays_are_not_a_trend(pattern):
    table = run(make_dataset(500 * np.resize(pattern, 91))).tables["rt"]
    assert table.rt[21:].between(0.93, 1.07).all()


def test_intervals_cover_a_known_rt():
    generator = np.random.default_rng(3)
    truth = np.exp(0.25 * np.sin(np.arange(120) / 12 + generator.uniform(0, 6, (30, 1))))
    expected = np.array([sir_epidemic(rt, np.full(120, 1 / 4.7))[0] for rt in truth])
    cases = generator.poisson(expected / 10 * np.resize(WEEKDAYS, 120) * generator.gamma(50, 1 / 50, expected.shape))
    _, lower, upper, _ = run(make_dataset(cases), Selection()).estimate.take(slice(1, None))
    assert ((lower < truth) & (truth < upper))[:, 21:].mean() > 0.9
    assert np.median((upper - lower)[:, 21:]) < 0.35


@pytest.mark.parametrize("smoothed", [False, True])
def test_the_monte_carlo_band_is_seeded_and_matches_the_exact_band_of_many_regions(smoothed):
    dataset = make_dataset(np.random.default_rng(0).poisson([[200], [30]], (2, 50)))
    exact = run(dataset, Selection(), smoothed=smoothed).estimate.take([1])
    drawn, again, other = (run(dataset, smoothed=smoothed, trajectories=10_000, seed=s).estimate for s in (1, 1, 2))
    np.testing.assert_allclose(list(drawn), list(exact), atol=0.01)
    np.testing.assert_array_equal(list(drawn), list(again))
    assert drawn.upper[0, -1] != other.upper[0, -1]


def test_unknown_days_are_not_zeros_and_a_long_gap_is_left_blank():
    cases = np.full(120, 300.0)
    cases[30:33] = cases[60:90] = np.nan
    rt = run(make_dataset(cases)).tables["rt"].rt
    assert rt[21:60].between(0.98, 1.02).all()
    assert rt[75:90].isna().all()


def test_nothing_after_the_end_is_used():
    cases = np.random.default_rng(1).poisson(100, 90)
    hidden = run(make_dataset(cases), Selection("Region 01", end=date(2024, 2, 29)))
    assert hidden.tables["rt"].equals(run(make_dataset(cases[:60])).tables["rt"])


def test_each_round_is_streamed_and_can_be_cancelled():
    rounds = []

    def watch(fraction, partial=None):
        if partial:
            rounds.append(partial().summary["rounds"])
        if len(rounds) == 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        estimate_rt(make_dataset(np.arange(50, 110)), ONE, RtOptions(method="kalman"), watch)
    assert rounds == [1, 2, 3]


def test_sir_counts_only_the_susceptible():
    cases = np.full(71, 1000)
    rt = run(make_dataset(cases, populations=[100_000]), method="sir").tables["rt"].rt[-7:]
    assert (np.diff(rt) < 0).all()
    assert rt.mean() == pytest.approx(1, abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_any_counts_give_ordered_intervals_or_blanks_and_words(seed):
    generator = np.random.default_rng(seed)
    shape = (2, generator.choice([1, 2, 3, 8, 15, 30, 80]))
    cases, active = generator.choice([0, 0, 1, 40, 1e6, -5, np.nan], (2, *shape))
    dataset = make_dataset(cases, step=int(generator.choice([1, 7])), **({"active": active} if seed % 3 else {}))
    base = RtOptions.published() if seed % 5 == 4 else RtOptions(method=METHODS[seed % 5])
    base = base.updated({f"compare_{method}": True for method in METHODS})
    options = base.updated({"compare_blocks": True, "compare_fixed": True, "trajectories": 100})
    result = estimate_rt(dataset, Selection("Region 01", dataset.calendar.date_at(shape[1] // 4)), options)
    for estimate in (result.estimate, *(comparison.estimate for comparison in result.comparisons.values())):
        rt, lower, upper, p_growth = (values[~np.isnan(estimate.rt)] for values in estimate)
        assert ((lower >= 0) & (lower <= rt) & (rt <= upper) & np.isfinite(upper + p_growth)).all()
    assert all(i18n.words(message) for message in (result.headline, *result.notes, *result.differences))
