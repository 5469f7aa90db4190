import numpy as np
import pytest

from engine.analysis import Selection
from engine.rt.trend import trend_labels
from engine.situation import SituationOptions, assess_situation
from tests.support import make_dataset
from widgets import i18n

STEADY = [100, 96, 104, 99, 108, 93, 101] * 9


def assess(dataset, **options):
    return assess_situation(dataset, Selection(), SituationOptions(**options))


def test_labels_are_cut_above_each_probability():
    assert trend_labels(np.array([0.91, 0.9, 0.75, 0.25, 0.1, 0, np.nan])).tolist() == [
        *("growing", "likely_growing", "not_changing", "likely_declining", "declining", "declining", "not_estimated")
    ]


def test_a_row_for_each_region_parent_and_total():
    cases = np.round(200 * np.array([[1.04], [0.96], [1]]) ** np.arange(42))
    result = assess(make_dataset(cases, names=["North / Up", "North / Down", "South"], populations=[1e5, 1e5, 2e5]))
    table = result.tables["situation"].set_index("region")
    assert list(table.index) == ["Total", "North", "North / Down", "North / Up", "South"]
    assert list(table.trend) == ["growing", "growing", "declining", "growing", "not_changing"]
    assert table.loc["South", ["cases_week", "change", "rate_per_100k"]].tolist() == [1400, 0, 700]
    assert table.change["North / Up"] == pytest.approx(1.04**7 - 1, abs=0.01)
    assert (result.summary["regions"], result.summary["growing"]) == (3, 1)
    assert result.sentence(result.position("North / Down")).code == "trend.sentence.declining"


@pytest.mark.parametrize(
    ("cases", "reason"),
    [
        ([30, 20], "too_short"),
        ([0] * 40, "few_cases"),
        ([3, 2, *[0] * 30, 1, *[0] * 10, 4], "few_cases"),
        ([*STEADY, *[np.nan] * 5], "missing"),
        ([*STEADY, 1400, 102, 97], "backlog"),
        ([*STEADY, 200, 260, 330, 380, 250, 90, 3], "late_reports"),
    ],
)
def test_no_label_without_grounds(cases, reason):
    result = assess(make_dataset(cases))
    row = result.tables["situation"].iloc[0]
    assert (row.trend, row.reason) == ("not_estimated", reason)
    assert np.isnan(row.rt)
    assert "Region 01" in i18n.words(result.headline)


def test_the_minimum_is_adjustable():
    assert assess(make_dataset([1] * 60)).summary["not_estimated"] == 1
    assert assess(make_dataset([1] * 60), minimum_cases=5).summary["not_changing"] == 1


def test_a_surge_is_growth():
    assert assess(make_dataset([*[11, 9, 12, 10, 8, 12, 10] * 7, 14, 21, 33, 45, 60, 75, 90])).summary["growing"] == 1


def test_an_incomplete_week_is_not_a_fall():
    result = assess(make_dataset([*STEADY, np.nan, np.nan]))
    row = result.tables["situation"].iloc[0]
    assert (row.trend, row.unknown_days) == ("not_changing", 2)
    assert np.isnan(row.change)
    assert "situation.note.incomplete" in [message.code for message in result.notes]


def test_streamed_rows_are_final():
    dataset, seen = make_dataset(np.random.default_rng(0).poisson(20, (250, 400))), []

    def watch(fraction, partial=None):
        if partial:
            seen.append(partial().tables["situation"])

    final = assess_situation(dataset, Selection(), SituationOptions(rounds=3), watch).tables["situation"]
    assert len(seen[0]) < len(seen[1]) < len(final)
    assert all(table.equals(final[: len(table)]) for table in seen)
