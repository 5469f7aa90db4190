"""Made-up regions, with waves of known dates."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

from engine.analysis import Selection
from engine.comparison.curves import analysis
from engine.comparison.curves.analysis import compare_curves
from engine.comparison.curves.options import CurveOptions
from engine.forecasting.recommended.analysis import ForecastOptions, forecast
from engine.messages import Refusal
from engine.options import option_fields
from engine.rt.analysis import RtOptions, estimate_rt
from tests.support import make_dataset
from widgets.charts.curves import curves_table, overlaid_chart, small_multiples
from widgets.i18n import words

FIRST, DAYS = date(2024, 1, 1), np.arange(364)
NAMES = ("North", "South", "Hamlet")


def bump(peak, height):
    return height * np.exp(-(((DAYS - peak) / 16) ** 2) / 2)


CASES = np.round([20 + bump(90, 300) + bump(250, 500), 20 + bump(270, 200), DAYS % 7 == 0])
DATASET = make_dataset(CASES, names=NAMES, populations=[500_000, 250_000, 800])


def compared(dataset=DATASET, selection=None, regions=NAMES, **options):
    return compare_curves(dataset, selection or Selection(), CurveOptions(regions=regions, **options))


def test_rates_are_rolling_weeks_with_exact_poisson_limits():
    result = compared()
    series, week = result.curves[1].series, pd.Series(CASES[1]).rolling(7).sum()
    np.testing.assert_allclose(series.values, week / 2.5)
    np.testing.assert_allclose(series.lower, chi2.ppf(0.025, 2 * week) / 5)
    np.testing.assert_allclose(series.upper, chi2.ppf(0.975, 2 * week + 2) / 5)
    assert result.tables["regions"]["unstable"].tolist() == [False, False, True]
    assert "rate of Hamlet rests on small numbers" in words(result.headline)


def test_a_week_with_an_unknown_day_is_unknown():
    result = compared(make_dataset([[5] * 29 + [np.nan], [3] * 30]), regions=("Region 01", "Region 02"))
    assert result.summary["latest"] == {"Region 01": None, "Region 02": 21}


def test_rt_and_forecasts_are_those_of_their_own_panels():
    rt = estimate_rt(DATASET, Selection("South"), RtOptions()).estimate
    np.testing.assert_allclose(compared(quantity="rt").curves[1].series.upper, rt.upper[0])
    outlook = forecast(DATASET, Selection("South"), ForecastOptions()).outlooks["cases"]
    series = compared(quantity="cases_forecast").curves[1].series
    np.testing.assert_allclose(series.values[-20:], [*outlook.past, *outlook.median])
    np.testing.assert_array_equal(series.dates[-4:], outlook.dates)


def test_steady_cases_have_beta_at_the_threshold_and_none_across_a_gap():
    cases = np.where((DAYS > 100) & (DAYS < 160), np.nan, 50)
    series = compared(make_dataset(cases), regions=(), quantity="beta").curves[0].series
    assert series.values[-1] == pytest.approx(1 / 21)
    assert np.isnan(series.values[series.dates == np.datetime64(FIRST) + 130]).tolist() == [True]


@pytest.mark.parametrize("step", [1, 7])
def test_aligned_peaks_fall_on_zero(step):
    cases = CASES.reshape(3, -1, step).sum(axis=2)
    result = compared(make_dataset(cases, names=NAMES, step=step, first=FIRST + timedelta(step - 1)), align="peak")
    lines = [layer for layer in overlaid_chart(result).series if layer.label in NAMES]
    assert [abs(line.x[np.nanargmax(line.y)]) <= 1 for line in lines] == [True, True]
    assert result.headline.values["days"] == pytest.approx(20, abs=step)
    assert result.curves[2].remark.code == "curves.why.no_wave"


def test_a_wave_is_matched_by_date_and_not_by_number():
    early, late = (compared(align="start", wave_date=FIRST + timedelta(day)).curves for day in (90, 255))
    assert (early[0].wave.peak - FIRST).days == pytest.approx(90, abs=1)
    assert early[1].remark.code == "curves.why.not_in_wave"
    assert [(curve.wave.peak - FIRST).days for curve in late[:2]] == pytest.approx([250, 270], abs=1)


def test_waves_of_different_outbreaks_are_not_said_to_follow_each_other():
    assert "different times" in words(compared(align="peak", wave="first").headline)


def test_a_rising_wave_has_a_start_but_no_peak():
    rising = Selection(end=FIRST + timedelta(262))
    assert compared(selection=rising, align="start").curves[1].anchor
    assert compared(selection=rising, align="peak").curves[1].remark.code == "curves.why.not_peaked"


def test_late_reports_are_corrected_and_marked():
    cases = np.full((2, 120), 200.0)
    cases[:, -4:] *= [0.8, 0.6, 0.3, 0.05]
    result = compared(make_dataset(cases), Selection(late_reports="incomplete"), ("Region 01",))
    value, lower, upper = result.curves[0].latest
    assert cases[0, -7:].sum() < lower < value < upper
    assert "(estimated)" in words(result.headline)
    assert "Incomplete days" in [layer.label for layer in overlaid_chart(result).layers]


def test_a_region_is_computed_once(monkeypatch):
    dataset, asked, real = make_dataset(CASES, names=NAMES), [], analysis.region_series
    monkeypatch.setattr(analysis, "region_series", lambda *args: asked.append(len(args[2])) or real(*args))
    for regions in (NAMES[:2], NAMES, NAMES[::-1]):
        compared(dataset, regions=regions)
    assert asked == [2, 1]


def test_too_many_regions_and_a_missing_measure_are_told():
    dataset = make_dataset(np.ones((60, 20)))
    result = compared(dataset, regions=dataset.regions.names[1:])
    assert len({(line.color, line.dash) for line in overlaid_chart(result).series}) == len(result.curves) == 49
    assert "49 of 60" in words(result.notes[0])
    with pytest.raises(Refusal, match="no_measure"):
        compared(quantity="deaths")


@settings(max_examples=50)
@given(
    st.sampled_from(option_fields(CurveOptions)["quantity"].choices),
    st.sampled_from(["calendar", "start", "peak"]),
    st.sampled_from([150, 40, 9, 2, 1]),
    st.sampled_from([1, 7]),
    st.integers(0, 99),
)
def test_any_data_are_drawn_or_explained(quantity, align, length, step, seed):
    random = np.random.default_rng(seed)
    cases = random.poisson(CASES[:, :length] * random.choice([0, 0.02, 1])).astype(float)
    cases[random.random(cases.shape) < random.choice([0, 0.1, 0.9])] = np.nan
    cases[1, length // 2] = -30
    dataset = make_dataset(cases, names=NAMES, step=step, deaths=cases // 9, populations=[9e5, np.nan, 50])
    start = dataset.calendar.date_at(random.choice([0, 0, length - 1]))
    try:
        result = compared(dataset, Selection(start=start), quantity=quantity, align=align)
    except Refusal as refusal:
        assert refusal.message.code == "forecast.too_short"
        return
    assert all(curve.series or words(curve.remark) for curve in result.curves)
    assert all(map(words, [result.headline, *result.notes]))
    assert bool(overlaid_chart(result).layers) == bool(result.drawn)
    assert len(small_multiples(result).scaled()) == len(curves_table(result)[0]) == 3
