import numpy as np
import pytest
from PySide6.QtCore import Qt

from engine.analysis import Selection
from engine.registry import ANALYSES
from tests.support import make_dataset
from widgets import i18n
from widgets.panels.analysis import MAIN
from widgets.panels.base import Context
from widgets.panels.rt import RtPanel
from widgets.panels.situation import SituationPanel

CASES = np.round(np.array([[300], [0], [100]]) * np.array([[0.97], [1], [1.04]]) ** np.arange(56))
DATASET = make_dataset(CASES, names=["Down", "Empty", "Up"], populations=[1e5] * 3, active=CASES * 9)


def context(region, dataset=DATASET, **changes):
    return Context(dataset, Selection(region), lambda name: ANALYSES[name].options_class(**changes))


def shown(qtbot, panel, context):
    qtbot.addWidget(panel)
    panel.resize(1000, 600)
    panel.show()
    panel.set_context(context)
    request = panel.requests()[MAIN]
    panel.show_result(MAIN, ANALYSES[request.analysis].run(context.dataset, request.selection, request.options))
    return panel


def test_another_region_changes_the_sentence_and_charts_without_a_new_request(qtbot):
    panel = shown(qtbot, SituationPanel(), context("Down"))
    request = panel.requests()
    panel.set_context(context("Up"))
    assert panel.requests() == request
    assert panel.headline.text() == i18n.words(panel.result.sentence(3))
    assert "Up" in panel.headline.text()
    np.testing.assert_array_equal(panel.chart.chart.series[0].y, CASES[2])
    assert panel.trend_chart.chart.series[-1].y[-1] > 1
    assert panel.table.grid.currentIndex().row() == 3


def test_trends_sort_by_urgency_and_a_click_chooses_the_region(qtbot):
    panel = shown(qtbot, SituationPanel(), context("Total"))
    grid, model = panel.table.grid, panel.table.model
    grid.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    assert [model.row(row)["region"] for row in range(4)] == ["Total", "Up", "Down", "Empty"]
    with qtbot.waitSignal(panel.region_chosen) as chosen:
        qtbot.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=grid.visualRect(model.index(1, 0)).center())
    assert chosen.args == ["Up"]
    assert i18n.tr("trend.short_reason.few_cases") in panel.table.text()


def test_a_single_weekly_region_is_listed_once(qtbot):
    panel = shown(qtbot, SituationPanel(), context("Only", make_dataset([70] * 30, names=["Only"], step=7)))
    assert list(panel.table.model.frame.region) == ["Only"]
    assert panel.chart.chart.weeks == "sunday"


@pytest.mark.parametrize("region", ["Up", "Empty"])
def test_rt_draws_its_band_and_comparisons(qtbot, region):
    panel = shown(qtbot, RtPanel(), context(region, compare_sir=True, compare_blocks=True, compare_fixed=True))
    band, path, *overlays = panel.chart.chart.series
    assert len(overlays) == (3 if region == "Up" else 2)
    assert (band.lower[-1] < path.y[-1] < band.upper[-1]) == (region == "Up")
    assert panel.table.model.row(0)["date"] == np.datetime64(DATASET.calendar.last)
