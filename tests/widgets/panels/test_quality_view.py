import threading
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import Qt

from app.project import Project
from app.self_test import settle
from engine.quality.analysis import decide
from tests.support import make_dataset
from widgets.charts.spec import Points, positions


@pytest.fixture
def panel(qtbot, window):
    """Two made-up regions, each with a negative day."""
    counts = 100 + np.arange(120).reshape(2, 60) * 7 % 11
    counts[0, 20], counts[1, 40] = -5, -8
    window.session.open(Project(make_dataset(counts, names=["Norte", "Sur"])))
    panel = window.workspace.show_panel("data")
    panel.tabs.setCurrentWidget(panel.quality)
    qtbot.waitUntil(lambda: len(panel.quality.listed) == 2)
    return panel


def test_a_mark_leads_to_its_choices_and_a_repair_is_undone(qtbot, window, panel):
    def decided(*decisions):
        qtbot.waitUntil(lambda: tuple(panel.quality.listed["decision"]) == decisions)

    read = window.session.dataset.counts["cases"]
    (marks,) = (layer for layer in panel.chart.chart.layers if isinstance(layer, Points))
    assert marks.x.tolist() == [date(2024, 2, 10), date(2024, 1, 21)]
    panel.chart.clicked.emit(float(positions(date(2024, 1, 21))), 0)
    assert "-5" in panel.quality.sentence.text() and "Norte" in panel.chart.chart.title
    panel.quality.all_box.setChecked(True)
    panel.quality.buttons["spread"].click()
    decided("spread", "spread")
    repaired = window.session.dataset.counts["cases"]
    assert repaired.min() > 0 and repaired.sum() == read.sum() and window.session.modified
    panel.quality.undo_button.click()
    decided("spread", "")
    window.workspace.show_panel("situation")
    qtbot.wait(50)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    repairs = window.session.dataset.repairs
    qtbot.keyClick(window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert window.session.dataset.repairs is repairs
    window.workspace.show_panel("data")
    qtbot.waitUntil(lambda: not panel.visibleRegion().isEmpty())
    for expected in (("spread", "spread"), ("", "")):
        qtbot.keyClick(panel.quality.table.grid, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        decided(*expected)
    assert (window.session.dataset.counts["cases"] == read).all()


@pytest.mark.parametrize("interruption", ["cancel", "other data"])
def test_a_repair_is_a_job_that_changes_nothing_if_interrupted(qtbot, window, panel, monkeypatch, interruption):
    started, release = threading.Event(), threading.Event()

    def slowly(*arguments):
        started.set()
        assert release.wait(10)
        return decide(*arguments)

    monkeypatch.setattr("widgets.quality_view.decide", slowly)
    panel.quality.choose(0)
    panel.quality.buttons["spread"].click()
    qtbot.waitUntil(started.is_set)
    assert panel.quality.sentence.text() == "Applying the change…"
    if interruption == "cancel":
        window.progress.cancel.click()
    else:
        window.session.set_dataset(replace(window.session.dataset, name="other"))
    release.set()
    settle(window)
    assert window.session.dataset.repairs == ()
    panel.quality.choose(0)
    panel.quality.buttons["spread"].click()
    settle(window)
    assert len(window.session.dataset.repairs) == 1
