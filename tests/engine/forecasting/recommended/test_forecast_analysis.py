from datetime import date

import numpy as np
import pytest

from engine.analysis import Selection
from engine.forecasting.recommended.analysis import ForecastOptions, forecast
from engine.messages import Refusal
from tests.support import make_dataset

STEADY = np.array([100, 96, 104, 99, 108, 53, 41] * 10, float)


def run(dataset, late_reports="detect", **selection):
    return forecast(dataset, Selection(late_reports=late_reports, **selection), ForecastOptions())


def codes(result):
    return {message.code for message in result.notes}


def test_the_main_table_has_every_region_measure_week_and_quantile():
    table = run(make_dataset([STEADY, 2 * STEADY], deaths=[STEADY // 20] * 2)).tables["forecast"]
    assert list(table) == ["region", "measure", "origin", "week", "quantile", "value"]
    assert len(table) == 3 * 2 * 4 * 23
    assert set(table.origin.dt.date) == {date(2024, 3, 10)}
    medians = table.query("measure == 'cases' and week == 1 and quantile == 0.5").set_index("region").value
    assert medians.to_dict() == pytest.approx({"Total": 1803, "Region 01": 601, "Region 02": 1202}, rel=0.03)


def test_one_region_gets_the_forecast_it_has_among_all():
    dataset = make_dataset(np.random.default_rng(0).poisson(np.linspace([5, 90], [60, 20], 70).T))
    among_all = run(dataset).tables["forecast"].query("region == 'Region 02'")
    assert run(dataset, region="Region 02").tables["forecast"].value.tolist() == among_all.value.tolist()


def test_data_after_the_end_change_nothing():
    changed = np.concatenate([STEADY[:45], 9 * STEADY[45:]])
    first, second = (run(make_dataset(cases), end=date(2024, 2, 14)) for cases in (STEADY, changed))
    assert first.tables["forecast"].equals(second.tables["forecast"])


def test_weekly_totals_are_weeks():
    result = run(make_dataset([70, 66, 73, 71, 68, 72] * 5, step=7))
    lower, upper = result.outlooks["cases"].interval()
    assert 40 < lower[0] < 66 <= result.outlooks["cases"].median[0] <= 73 < upper[0] < 110
    assert result.summary["cases"]["week_ending"][0] == date(2024, 7, 29)


def test_late_reports_are_not_a_fall_and_only_the_files_end_has_them():
    late = STEADY.copy()
    late[-5:] *= [0.8, 0.7, 0.55, 0.3, 0.02]
    result = run(make_dataset(late, deaths=STEADY // 100))
    assert result.outlooks["deaths"].expected is not None
    assert "late.corrected" in codes(result)
    assert result.outlooks["cases"].median[0] == pytest.approx(601, rel=0.1)
    assert np.ptp(result.outlooks["cases"].quantiles[0]) > np.ptp(
        run(make_dataset(STEADY)).outlooks["cases"].quantiles[0]
    )
    assert run(make_dataset(late), "complete").outlooks["cases"].median[0] < 500
    assert not codes(run(make_dataset(STEADY)))
    assert not codes(run(make_dataset([*late, *STEADY]), end=date(2024, 3, 10)))


def test_a_measure_that_stopped_is_left_out_with_the_reason():
    result = run(make_dataset(STEADY, deaths=[3] * 40 + [np.nan] * 30))
    assert set(result.tables["forecast"].measure) == set(result.outlooks) == {"cases"}
    assert "forecast.not_estimated" in codes(result)


@pytest.mark.parametrize(("last", "expected"), [(900, {"forecast.jump"}), (15, {"forecast.plunge"}), (160, set())])
def test_a_last_week_that_may_be_an_accident_of_reporting_is_pointed_out(last, expected):
    assert codes(run(make_dataset([100, 96, 104] * 4 + [last], step=7), "complete")) == expected


def test_no_quantile_exceeds_the_population():
    assert run(make_dataset([20, 60, 150, 400], step=7, populations=[900])).tables["forecast"].value.max() == 900


@pytest.mark.parametrize(
    ("cases", "code"), [(STEADY[:13], "forecast.too_short"), ([5] * 30 + [np.nan] * 30, "forecast.no_recent_data")]
)
def test_too_little_data_is_refused(cases, code):
    with pytest.raises(Refusal) as refusal:
        run(make_dataset(cases))
    assert refusal.value.message.code == code
