"""The projection on made-up series."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.analysis import Selection
from engine.forecasting.projection.analysis import ProjectionOptions, project
from engine.messages import Refusal
from engine.regression import regress
from tests.support import make_dataset

STEADY = np.full(140, 100.0)


def run(dataset, end=None, **options):
    return project(dataset, Selection(end=end, late_reports="complete"), ProjectionOptions(paths=300, **options))


def codes(result):
    return {note.code.removeprefix("projection.") for note in result.notes}


def test_bands_match_statsmodels():
    from statsmodels.regression.linear_model import OLS

    random = np.random.default_rng(0)
    x = random.uniform(0, 30, 12)
    y = 3 + x / 2 + random.normal(size=12)
    for design, through_origin in ((np.c_[np.ones(12), x], False), (x[:, None], True)):
        expected, fit = OLS(y, design).fit().get_prediction(design), regress(x, y, through_origin=through_origin)
        for prediction in (False, True):
            np.testing.assert_allclose(fit.band(x, prediction=prediction), expected.conf_int(obs=prediction).T)


@pytest.mark.parametrize("step", [1, 7])
def test_a_steady_series_stays_steady_and_says_what_is_derived(step):
    result = run(make_dataset(STEADY * step, step=step))
    assert {"derived", "no_deaths", "no_population"} <= codes(result)
    assert result.summary["active_21"] == pytest.approx(1400, rel=0.02)
    assert result.summary["cumulative_21"] == pytest.approx(STEADY.sum() * step + 2100, abs=50)
    assert "deaths_7" not in result.summary


def test_an_opening_balance_is_not_active():
    cases = np.r_[500_000, STEADY[:34]]
    result = run(make_dataset(cases, accumulated={"cases": cases > 100}))
    assert result.summary["active"] == pytest.approx(1400)


def test_recovered_counts_are_used_only_while_someone_records_them():
    recovered = np.r_[np.zeros(10), STEADY[10:]]
    kept_up = run(make_dataset(STEADY, recovered=recovered)).summary
    assert (kept_up["recovered_source"], kept_up["active"], kept_up["gamma"]) == ("recovered", 1000, pytest.approx(0.1))
    recovered[-40:] = 0
    assert "unusable" in codes(run(make_dataset(STEADY, recovered=recovered)))
    assert "from_active" in codes(run(make_dataset(STEADY, active=STEADY * 10)))


def test_vaccination_lowers_the_projection():
    dataset = make_dataset(STEADY, vaccinated=STEADY * 80, populations=[1e6])
    assert run(dataset, vaccination=True).summary["active_21"] < 0.97 * run(dataset).summary["active_21"]


@pytest.mark.parametrize(
    ("dataset", "options", "code"),
    [
        (make_dataset(STEADY[:10]), {}, "too_short"),
        (make_dataset(0 * STEADY), {}, "no_cases"),
        (make_dataset(np.r_[STEADY, np.full(20, np.nan)]), {}, "no_recent_data"),
        (make_dataset(STEADY), {"method": "published"}, "needs_population"),
        (make_dataset(STEADY, step=7), {"method": "published"}, "needs_days"),
        (make_dataset(STEADY), {"population": 500}, "small_population"),
        (make_dataset(STEADY), {"population": 1e5, "method": "published"}, "nobody_susceptible"),
        (make_dataset(STEADY), {"population": 1e6, "vaccination": True}, "needs_vaccinations"),
        (make_dataset(STEADY, vaccinated=0 * STEADY), {"population": 1e6, "vaccination": True}, "few_vaccinations"),
        (make_dataset(STEADY, vaccinated=500 * STEADY), {"population": 1e6, "vaccination": True}, "all_vaccinated"),
    ],
)
def test_refusals_name_the_cause(dataset, options, code):
    with pytest.raises(Refusal) as refused:
        run(dataset, **options)
    assert refused.value.message.code == f"projection.{code}"


@settings(max_examples=30)
@given(st.integers(0, 10_000), st.sampled_from([0.3, 5, 3000]), st.sampled_from(["corrected", "published"]))
def test_it_ignores_later_data_and_keeps_counts_possible(seed, level, method):
    random = np.random.default_rng(seed)
    cases = random.poisson(level * np.exp(np.cumsum(random.normal(0, 0.06, 120)))).astype(float) + np.eye(120)[0]
    deaths = random.binomial(cases.astype(int), 0.02)
    cases[random.integers(1, 120, 4)] = np.nan
    changed = np.r_[cases[:100], 7 * cases[100:] + 3]
    try:
        one, other = (
            run(make_dataset(each, deaths=deaths, populations=[1e8]), date(2024, 4, 9), method=method)
            for each in (cases, changed)
        )
    except Refusal as refusal:
        assert (method, refusal.message.code) == ("published", "projection.no_beta")
        return
    assert one.summary == other.summary
    for measure, quantiles in one.weekly.items():
        np.testing.assert_array_equal(quantiles, other.weekly[measure])
        assert (np.diff(quantiles, prepend=0) >= 0).all()
    daily = one.tables["daily"]
    for count in ("active", "recovered", "deaths", "cumulative"):
        ends = daily[[f"{count}_lower", count, f"{count}_upper"]].to_numpy()
        assert (np.diff(ends, prepend=0) >= -1e-6).all()
        assert count == "active" or (np.diff(ends, axis=0) >= -1e-6).all()
    assert daily["cumulative_lower"].iloc[0] >= one.tables["history"]["cumulative"].iloc[-1] - 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_derived_recoveries_never_fall_on_tiny_counts(seed):
    random = np.random.default_rng(seed)
    cases = random.poisson(0.6, 70)
    past = run(make_dataset(cases, deaths=random.binomial(cases, 0.3))).tables["history"]
    assert past.recovered.diff().min() > -1e-9 and past.active.min() > -1e-9
    np.testing.assert_allclose(past.active + past.recovered + past.deaths, past.cumulative)


def test_more_deaths_than_cases_do_not_empty_the_active():
    result = run(make_dataset(STEADY, deaths=2 * STEADY))
    assert "too_many_deaths" in codes(result)
    assert result.summary["active"] == pytest.approx(1400, rel=0.01)


@pytest.mark.parametrize("end", [[np.nan] * 6, [-900, 100, 100], [1100, -900, 100]], ids=["unknown", "old", "undone"])
def test_odd_last_days_do_not_empty_the_derived_active(end):
    summary = run(make_dataset(np.r_[STEADY, end])).summary
    assert summary["active"] == pytest.approx(1400, rel=0.07)
    assert summary["active_7_lower"] < 1400 < summary["active_7_upper"]
