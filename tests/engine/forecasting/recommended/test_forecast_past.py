"""Past forecasts, the model's cache and the hubs' table, on made-up counts."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from app.main import main
from engine.analysis import Selection
from engine.forecasting.recommended import pooled
from engine.forecasting.recommended.analysis import ForecastOptions, forecast
from engine.forecasting.recommended.pooled import forecast_rows
from engine.progress import Cancelled
from engine.quality.repairing import repair
from engine.repairs import Repair, Stretch
from tests.support import make_dataset


def waves(days=87):
    return np.random.default_rng(0).poisson(np.outer([3, 60, 400], 1.5 + np.sin(np.arange(days) / 12))).astype(float)


def with_gaps(step=1):
    cases = waves(87 if step == 1 else 40)
    flags = np.zeros(cases.shape, bool)
    for row, first, last in [(2, 21, 26), (1, 12, 32)]:
        cases[row, last], flags[row, last] = cases[row, first : last + 1].sum(), True
        cases[row, first:last] = np.nan
    return make_dataset(cases, step=step, accumulated={"cases": flags})


def with_a_repair():
    cases = waves()
    cases[2, 50:60], cases[2, 60] = 0, cases[2, 50:61].sum()
    stretch = Stretch("Region 03", date(2024, 2, 20), date(2024, 3, 1))
    repaired = repair(make_dataset(cases), [Repair("cases", "batch", "spread", (stretch,))])
    assert repaired.counts["cases"][2, 55] > 0
    return repaired


def with_late_reports():
    cases = waves()
    cases[:, -5:] = np.round(cases[:, -5:] * [0.8, 0.7, 0.55, 0.3, 0.02])
    return make_dataset(cases, deaths=cases // 30, populations=[40, 1e5, 1e6])


@pytest.mark.parametrize(
    ("dataset", "start"),
    [
        (with_a_repair(), None),
        (with_gaps(), None),
        (with_gaps(7), date(2024, 2, 1)),
        (with_late_reports(), date(2024, 1, 6)),
    ],
    ids=["repair", "gaps", "weekly", "late"],
)
def test_past_forecasts_are_those_of_a_run_at_that_date(dataset, start):
    selection = Selection(start=start)
    found = forecast_rows(dataset, selection, past_weeks=12)
    origins = found.past["cases"].origins.tolist()
    assert len(origins) >= 5
    for slot, origin in enumerate(origins):
        then = forecast_rows(dataset, replace(selection, end=origin), past_weeks=0)
        for measure, past in found.past.items():
            np.testing.assert_array_equal(past.quantiles[:, slot], then.quantiles[measure])


def test_the_result_holds_its_regions_past_and_what_followed():
    dataset = make_dataset(cases := waves(84))
    result = forecast(dataset, Selection("Region 02"), ForecastOptions())
    past, totals = result.past["cases"], cases[1].reshape(12, 7).sum(axis=1)
    assert past.origins[[0, -1]].tolist() == [date(2024, 1, 14), date(2024, 3, 17)]
    np.testing.assert_array_equal(past.observed[0], totals[2:6])
    np.testing.assert_array_equal(past.observed[-1], [totals[-1], np.nan, np.nan, np.nan])
    np.testing.assert_array_equal(past.baseline[:, 0, 11], totals[1:-1])
    then = forecast(dataset, Selection("Region 02", end=date(2024, 3, 17)), ForecastOptions())
    np.testing.assert_array_equal(past.quantiles[-1], then.weekly["cases"])


def test_an_incomplete_week_is_not_what_happened():
    past = forecast_rows(with_late_reports(), Selection()).past["cases"]
    ends = past.origins[:, None] + 7 * np.arange(1, 5)
    assert (ends[np.isfinite(past.observed[0])] < np.datetime64("2024-03-23")).all()


def test_totals_published_once_a_week_on_another_weekday_are_forecast():
    cases = np.where(np.arange(70) % 7 == 1, 700.0, np.nan)
    dataset = make_dataset(cases, accumulated={"cases": np.isfinite(cases)})
    assert forecast_rows(dataset, Selection()).quantiles["cases"][0, 0, 11] == pytest.approx(700, rel=0.05)


def test_another_region_reuses_the_model_which_dies_with_its_dataset(monkeypatch):
    dataset = make_dataset(waves())
    model = weakref.ref(forecast_rows(dataset, Selection("Region 01")).weeks["cases"])
    monkeypatch.setattr(pooled, "learn", None)
    assert forecast_rows(dataset, Selection("Region 03")).weeks["cases"] is model()
    del dataset
    gc.collect()
    assert model() is None


def test_threads_and_a_cancelled_run_leave_the_answers_alone():
    def cancel(fraction, partial=None):
        if fraction > 0.5:
            raise Cancelled

    def run(dataset, day):
        return forecast_rows(dataset, Selection(end=date(2024, 2, day)), past_weeks=0).quantiles["cases"]

    shared, days = make_dataset(waves()), [1, 2, 3, 4, 5] * 2
    with pytest.raises(Cancelled):
        forecast_rows(shared, Selection(end=date(2024, 2, 1)), progress=cancel)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(run, [shared] * len(days), days))
    np.testing.assert_array_equal(together, [run(make_dataset(waves()), day) for day in days])


def test_the_command_writes_the_hubs_format(tmp_path):
    file, plain, hub = (tmp_path / name for name in ("Norte.csv", "plain.csv", "hub.csv"))
    days = pd.date_range("2024-01-07", periods=42)
    pd.DataFrame({"date": days, "new_cases": waves(42)[2], "new_deaths": waves(42)[0]}).to_csv(file, index=False)
    assert main(["forecast", str(file), "--region", "Norte", "--out", str(plain)]) == 0
    assert main(["forecast", str(file), "--region", "Norte", "--set", "format=hub", "--out", str(hub)]) == 0
    lines = hub.read_text().splitlines()
    assert lines[0] == "forecast_date,target,target_end_date,location,type,quantile,value"
    assert lines[1].startswith("2024-02-17,1 wk ahead inc case,2024-02-24,Norte,quantile,0.01,")
    assert lines[-1].startswith("2024-02-17,4 wk ahead inc death,2024-03-16,Norte,quantile,0.99,")
    assert pd.read_csv(hub).value.equals(pd.read_csv(plain).value)
