from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from engine.analysis import Selection
from engine.count_table import count_table
from engine.messages import Refusal
from tests.support import make_dataset


def test_nothing_can_be_changed_in_place():
    dataset = make_dataset([1, 2])
    for array in (dataset.counts["cases"], dataset.populations, dataset.as_read("cases")):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 5


def test_measures_must_share_one_shape():
    with pytest.raises(ValueError, match="shape"):
        make_dataset([1, 2], deaths=[1])


def test_a_missing_measure_is_refused():
    with pytest.raises(Refusal, match="no_measure"):
        make_dataset([1, 2]).as_read("deaths")


def test_a_file_of_deaths_alone_is_told_what_it_can_do():
    deaths = replace(make_dataset([1, 2]), counts={"deaths": np.ones((1, 2))})
    with pytest.raises(Refusal, match="deaths_without_cases"):
        deaths.as_read("cases")


def test_a_total_survives_a_silent_village_but_not_a_silent_capital():
    dataset = make_dataset([[100, 100, nan], [1, nan, 1]])
    assert_array_equal(dataset.as_read("cases")[0], [101, 100, nan])
    assert dataset.reporting_share("cases")[0] == pytest.approx([1, 0.99, 0.01], abs=0.01)


@pytest.mark.parametrize(("step", "year"), [(1, 364), (7, 52)])
def test_a_silent_region_weighs_by_its_last_year_of_reports(step, year):
    steady, silence = [100] * (4 * year), [nan] * (2 * year)
    shrunk, grown = [90] * year + [2] * year + silence, [0] * year + [15] * year + silence
    assert (make_dataset([steady, shrunk], step=step).as_read("cases")[0, 2 * year :] == 100).all()
    assert np.isnan(make_dataset([steady, grown], step=step).as_read("cases")[0, 2 * year :]).all()


def test_a_parents_population_is_unknown_if_a_childs_is():
    assert_array_equal(make_dataset([[1], [1]], populations=[10, nan]).population(), [nan, 10, nan])


def test_accumulated_values_keep_totals_and_are_never_one_days_cases():
    dataset = make_dataset([500, 4, nan, nan, 9, 2], accumulated={"cases": [True, False, False, False, True, False]})
    assert_array_equal(dataset.observed("cases")[1], [nan, 4, nan, nan, nan, 2])
    assert_array_equal(dataset.spread("cases")[1], [nan, 4, 3, 3, 3, 2])
    assert_array_equal(dataset.cumulative("cases")[1], [500, 504, 504, 504, 513, 515])
    assert_array_equal(dataset.until(date(2024, 1, 4)).spread("cases")[1], [nan, 4, nan, nan])


@pytest.mark.parametrize("seed", range(5))
def test_later_data_do_not_change_earlier_totals(seed):
    random = np.random.default_rng(seed)
    cases = np.where(random.random((6, 30)) < 0.1, nan, random.poisson(random.uniform(1, 90, (6, 1)), (6, 30)))
    whole = make_dataset(cases)
    cut = whole.until(date(2024, 1, 20))
    assert cut.hidden_periods == 10
    assert_array_equal(cut.as_read("cases"), whole.as_read("cases")[:, :20])


@pytest.mark.parametrize(
    ("period", "code"),
    [
        ({"end": "2023-12-31"}, "ends_before_data"),
        ({"start": "2024-01-04"}, "starts_after_data"),
        ({"start": "2024-01-03", "end": "2024-01-02"}, "period_reversed"),
    ],
)
def test_an_empty_period_is_refused(period, code):
    with pytest.raises(Refusal, match=code):
        Selection(**period).view(make_dataset([1, 2, 3]))


def test_the_count_table_lists_the_finest_regions_of_the_selection():
    cases = [[1, 2, 3], [4, 5, 6], [7, nan, 9]]
    dataset = make_dataset(cases, names=["Sur / B", "Norte / C", "Sur / A"], populations=[10, 20, 30])
    table = count_table(dataset, Selection("Sur", start=date(2024, 1, 2)))
    assert list(table) == ["region", "date", "cases", "population"]
    assert table.region.tolist() == ["Sur / A", "Sur / A", "Sur / B", "Sur / B"]
    assert table.date.dt.day.tolist() == [2, 3, 2, 3]
    assert_array_equal(table[["cases", "population"]].T, [[nan, 9, 2, 3], [30, 30, 10, 10]])


def test_the_count_table_keeps_every_overlapping_region():
    dataset = make_dataset([[1], [5]], names=["Costa", "País"])
    dataset = replace(dataset, regions=replace(dataset.regions, overlapping=True, enclosing=1))
    assert count_table(dataset, Selection()).region.tolist() == ["Costa", "País"]
