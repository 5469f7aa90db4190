from dataclasses import dataclass, replace
from datetime import date
from typing import Literal
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from engine.options import Options, option
from widgets import i18n
from widgets.charts import axes
from widgets.charts.export import save_chart
from widgets.charts.readout import readout
from widgets.charts.spec import Band, Bars, Chart, Heat, Level, Line, Marker, Points, Span, date_at, positions
from widgets.charts.view import ChartView
from widgets.columns import Column
from widgets.options_form import OptionsForm, typed_number
from widgets.table import TableView

DAYS = np.datetime64("2024-03-01") + np.arange(5)
Y = np.array([10, 20, np.nan, 1500.5, 0])
CHART = Chart(
    [
        Span(DAYS[3], DAYS[4], "Late"),
        Bars(DAYS, Y),
        Band(DAYS, Y / 2, Y * 2, "Range"),
        Line(DAYS, Y, "=Cases", "#ff0000", 4),
        Points(DAYS, Y),
        Level(1),
        Marker(date(2024, 3, 2)),
    ],
    title="<b>Norte</b>",
)
HEAT = Chart([Heat([0, 1], [0, 1], np.array([[0, 1], [np.nan, 1.0]]), (0, 1), "r", ("#ffffff", "#ff0000"), ".1f")])


def red_pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)
    return int((pixels[:, :3] == (255, 0, 0)).all(axis=1).sum())


@pytest.mark.parametrize("chart", [CHART, replace(CHART, log=True), HEAT])
def test_screen_and_image_both_show_the_data(qtbot, tmp_path, chart):
    qtbot.addWidget(view := ChartView())
    view.resize(700, 400)
    view.show()
    view.set_chart(chart)
    assert red_pixels(view.plot.grab().toImage()) > 100
    save_chart(view.shown(), tmp_path / "chart.png")
    assert red_pixels(QImage(str(tmp_path / "chart.png"))) > 400


def test_vector_files_keep_text_as_text(qapp, tmp_path):
    for kind in ("svg", "pdf", "csv"):
        save_chart(CHART, tmp_path / f"chart.{kind}")
    assert "<b>Norte</b>" in "".join(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())
    assert "<b>Norte</b>" in PdfReader(tmp_path / "chart.pdf").pages[0].extract_text()
    table = pd.read_csv(tmp_path / "chart.csv")
    assert table["Date"][0] == "2024-03-01"
    np.testing.assert_array_equal(table["'=Cases"], Y)


def test_the_pointer_reads_local_values():
    i18n.set_language("es")
    lines = readout(CHART, positions(DAYS[3]) + 0.2, 0, (0.01, 1))
    assert lines[0] == "4 mar 2024 (SE 10 · 2024)" and "Range: 750 – 3.001" in lines


@pytest.mark.parametrize("days", [3, 20, 100, 1200, 20_000])
def test_date_ticks_fit_and_name_their_own_day(days):
    ticks = axes.x_ticks(CHART, 19_000, 19_000 + days, 800)
    assert 2 <= len(ticks) <= 10
    assert all(text in i18n.day(date_at(at)) for at, text in ticks)


def test_a_table_sorts_unknowns_last_and_pastes_as_text_and_numbers(qtbot):
    i18n.set_language("es")
    qtbot.addWidget(table := TableView())
    frame = pd.DataFrame({"name": ["=1+1", "Ávila", "Bogotá"], "rt": [1.5, np.nan, 1200.25]})
    table.set_table(frame, [Column("name", "Región"), Column("rt", "Rt", ".1f")])
    table.grid.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    assert table.text() == "Región\tRt\nBogotá\t1200,25\n'=1+1\t1,5\nÁvila\t\n"
    with qtbot.waitSignal(table.row_chosen) as chosen:
        table.grid.setCurrentIndex(table.model.index(0, 0))
    assert chosen.args == [2]


@pytest.mark.parametrize(
    ("language", "typed", "value"),
    [
        ("es", "1,5", 1.5),
        ("es", "0.125", 0.125),
        ("es", "350.000", 350_000),
        ("en", "1,250.5", 1250.5),
        ("en", "1.250", 1.25),
    ],
)
def test_typed_numbers_follow_the_language(language, typed, value):
    i18n.set_language(language)
    assert float(typed_number(typed)) == value


@dataclass(frozen=True)
class Settings(Options):
    rate: float = option(1 / 7, minimum=0, maximum=1)
    kind: Literal["a", "b"] = "a"


def test_a_form_refuses_a_bad_value_and_leaves_untouched_ones_exact(qtbot, monkeypatch):
    for key in ("rate", "rate_tip", "kind", "kind_tip", "kind_a", "kind_b"):
        monkeypatch.setitem(i18n.catalogue(), f"made_up.{key}", {"en": key})
    qtbot.addWidget(form := OptionsForm(Settings, ["rate", "kind"], "made_up"))
    form.set_options(Settings())
    form.editors["rate"].setText("3")
    with qtbot.waitSignal(form.refused) as refused:
        form.editors["rate"].editingFinished.emit()
    assert i18n.words(refused.args[0]) == "“rate” must be at most 1, not 3."
    with qtbot.waitSignal(form.changed) as changed:
        form.editors["kind"].setCurrentIndex(1)
    assert changed.args == [Settings(kind="b")]
