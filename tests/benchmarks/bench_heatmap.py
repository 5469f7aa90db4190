"""Dragging the heat map and the ranking of Mexico's municipalities in the real window, in a process of its own."""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.harness import at_least, run_child
from tests.support import reference_file

FRAMES = 60
VIEWS = {
    "Heat map, readable rows": ("heatmap", None),
    "Heat map, 1,200 rows in view": ("heatmap", 1200),
    "Ranking, readable rows": ("ranking", None),
}


def bench_heatmap():
    file = reference_file("mexico/*Municipio*20220402.csv")
    platform = {"QT_QPA_PLATFORM": "xcb" if os.environ.get("DISPLAY") else "offscreen"}
    child = run_child([sys.executable, "-m", "tests.benchmarks.bench_heatmap", file], env=platform)
    for name, (regions, rate) in json.loads(child.output).items():
        yield at_least(f"{name}, {regions:,} regions, dragged", rate, 30, "frames/s")


def measure(file, folder):
    from PySide6.QtCore import QEvent, QObject, QPoint, Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from app.gui import prepare_application
    from app.self_test import settle
    from app.window.main_window import MainWindow

    class Paints(QObject):
        count = 0

        def eventFilter(self, watched, event):
            self.count += event.type() == QEvent.Type.Paint
            return False

    def drag(plot):
        """Frames a second, of those that both moved the rows and were painted."""
        plot.scroll_to(0)
        plot.viewport().installEventFilter(paints := Paints())
        QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(300, 330))
        frames, start = 0, time.perf_counter()
        for step in range(FRAMES):
            first, painted = plot.first, paints.count
            QTest.mouseMove(plot.viewport(), QPoint(300, 310 - 5 * step))
            QApplication.processEvents()
            frames += plot.first != first and paints.count > painted
        elapsed = time.perf_counter() - start
        QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton)
        return frames / elapsed

    prepare_application("es", folder)
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    window.open_files([file])
    settle(window)
    found = {}
    for name, (page, rows) in VIEWS.items():
        panel = window.show_panel(page)
        settle(window)
        panel.change(level=2)
        settle(window)
        panel.chart.plot.zoom(rows)
        found[name] = panel.chart.plot.count, max(drag(panel.chart.plot) for _ in range(3))
    window.leave()
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print(json.dumps(measure(Path(sys.argv[1]), Path(temporary))))
