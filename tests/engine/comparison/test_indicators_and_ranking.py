from datetime import date

import numpy as np
import pytest
from scipy.stats import poisson

from engine.analysis import Selection
from engine.comparison.heatmap import HeatmapOptions, map_weeks
from engine.comparison.indicators import poisson_limit
from engine.comparison.ranking import RankingOptions, rank_regions
from engine.examples import EXAMPLES
from engine.messages import Refusal
from engine.situation import SituationOptions, assess_situation
from tests.support import make_dataset
from widgets.i18n import words

COMPLETE = Selection(late_reports="complete")
SUNDAY = date(2024, 1, 7)


def test_weeks_are_epidemiological_and_an_unknown_day_is_not_zero():
    cases = np.array([np.arange(24.0), np.zeros(24)])
    cases[1, 8] = np.nan
    result = map_weeks(make_dataset(cases), COMPLETE, HeatmapOptions(order="name"))  # from a Monday
    assert result.found.dates.tolist() == [date(2024, 1, 13), date(2024, 1, 20)]
    np.testing.assert_array_equal(result.found.values, [[sum(range(6, 13)), sum(range(13, 20))], [np.nan, 0]])
    assert "only 4 days" in words(result.notes[-1])


def test_the_limits_leave_two_and_a_half_per_cent_in_each_tail():
    counts = np.array([1.0, 7, 400])
    np.testing.assert_allclose(poisson.cdf(counts, poisson_limit(counts, upper=True)), 0.025)
    np.testing.assert_allclose(poisson.sf(counts - 1, poisson_limit(counts, upper=False)), 0.025)
    np.testing.assert_array_equal(poisson_limit(np.array([0, -3, np.nan]), upper=False), [0, np.nan, np.nan])


@pytest.mark.parametrize(("order", "names"), [("latest", "CBAD"), ("mean", "BACD"), ("peak", "ABCD"), ("name", "ABCD")])
def test_orders_put_the_unknown_last(order, names):
    dataset = make_dataset([[9, 1, 1], [1, 30, 2], [0, 0, 5], [np.nan] * 3], names=list("ABCD"), step=7)
    assert "".join(map_weeks(dataset, COMPLETE, HeatmapOptions(order=order)).found.names) == names


def test_a_hamlet_is_marked_and_never_makes_the_headline():
    names, people = ["City", "Hamlet", "Unknown"], [500_000, 300, np.nan]
    dataset = make_dataset([[500] * 3, [1] * 3, [9] * 3], names=names, populations=people, step=7)
    result = rank_regions(dataset, COMPLETE, RankingOptions())
    table = result.tables["ranking"]
    assert table["region"].tolist() == ["Hamlet", "City", "Unknown"]
    assert table["unstable"].tolist() == [True, False, False]
    np.testing.assert_array_equal(table["rank"], [1, 2, np.nan])
    assert "unstable rates aside, highest in City, 100 " in words(result.headline)
    for options in (RankingOptions(order="lower"), RankingOptions(hide_unstable=True)):
        assert rank_regions(dataset, COMPLETE, options).found.names[0] == "City"


def test_incomplete_weeks_are_estimated_and_flagged():
    cases = np.full((2, 70), 100.0)
    cases[:, -3:] = 60, 30, 5
    found = map_weeks(make_dataset(cases, first=SUNDAY), Selection(late_reports="incomplete"), HeatmapOptions()).found
    assert found.incomplete[:, -1].all() and not found.incomplete[:, :-3].any()
    assert (found.values[:, -1] > 550).all() and (found.upper[:, -1] > 700).all()


def test_late_reports_give_no_rate_to_a_hamlet_without_cases():
    dataset = make_dataset([[100] * 67 + [60, 30, 5], [0] * 70], populations=[1e7, 80])
    found = rank_regions(dataset, Selection(late_reports="incomplete"), RankingOptions()).found
    assert (found.names[1], found.values[1, 0]) == ("Region 02", 0)


@pytest.mark.parametrize(("indicator", "column"), [("rt", "rt"), ("case_rate", "rate_per_100k")])
def test_the_ranking_agrees_with_the_situation(indicator, column):
    dataset = EXAMPLES["country"].build()
    found = rank_regions(dataset, Selection(), RankingOptions(indicator=indicator)).found
    table = assess_situation(dataset, Selection(), SituationOptions()).tables["situation"].set_index("region")
    np.testing.assert_allclose(found.values[:, 0], table.loc[list(found.names), column], rtol=1e-3)


@pytest.mark.parametrize(
    ("run", "options", "code"),
    [
        (map_weeks, HeatmapOptions(), "indicator.no_week"),
        (rank_regions, RankingOptions(span="month"), "indicator.too_short"),
        (rank_regions, RankingOptions(indicator="case_rate"), "indicator.no_population"),
    ],
)
def test_refusals_name_their_cause(run, options, code):
    with pytest.raises(Refusal, match=code):
        run(make_dataset([1] * 9), COMPLETE, options)


def test_a_week_made_negative_by_a_correction_is_not_called_zero():
    result = rank_regions(make_dataset([*[100] * 20, -900, 100]), COMPLETE, RankingOptions())
    assert result.headline.code == "heatmap.headline.unknown"
