"""Drives the real window through every panel and export, on a simulated example."""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEventLoop
from PySide6.QtWidgets import QMessageBox

from app.gui import prepare_application
from app.jobs import GarbageCollector
from app.window.main_window import MainWindow
from engine.analysis import Selection
from engine.count_table import count_table
from engine.dataset import Dataset
from engine.export import write_csv
from widgets.charts.export import FORMATS, save_chart
from widgets.charts.view import ChartView
from widgets.exhibits.registry import EXHIBITS
from widgets.i18n import tr
from widgets.panels.analysis import AnalysisPanel
from widgets.panels.registry import DOCK_OF
from widgets.table import TableView

PATIENCE_SECONDS = 300


def settle(window: MainWindow) -> None:
    """Runs the event loop until no job is left and all is drawn."""
    deadline, calm = time.monotonic() + PATIENCE_SECONDS, 0
    while calm < 4:
        if time.monotonic() > deadline:
            raise TimeoutError("a job did not end")
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.AllEvents, 20)
        time.sleep(0.005)
        calm = calm + 1 if window.jobs.idle else 0


def run_self_test(screenshots: Path | None, language: str | None) -> int:
    errors: list[BaseException] = []
    sys.excepthook = lambda kind, error, trace: errors.append(error)
    with tempfile.TemporaryDirectory() as name:
        prepare_application(language, Path(name))
        window = MainWindow()
        GarbageCollector(window.jobs)
        window.resize(1366, 768)
        window.show()
        failures = 0
        for step, check in _steps(window, Path(name)):
            try:
                check()
                settle(window)
                _expect(
                    not (boxes := [box.text() for box in window.findChildren(QMessageBox) if box.isVisible()]), boxes
                )
            except Exception as error:
                errors.append(error)
            print(
                tr("self_test.failed", step=step, detail=repr(errors[0])) if errors else tr("self_test.ok", step=step)
            )
            failures += bool(errors)
            errors.clear()
            if screenshots and step in ("start", *DOCK_OF):
                screenshots.mkdir(parents=True, exist_ok=True)
                window.grab().save(str(screenshots / f"{step}.png"))
        window.leave()
    return int(failures > 0)


def _steps(window: MainWindow, folder: Path) -> Iterator[tuple[str, Callable[[], object]]]:
    yield "start", lambda: _expect(window.start.isVisible(), "no start screen")
    yield "example", partial(window.open_example, "country")
    for name in DOCK_OF:
        yield name, partial(_check_panel, window, name, folder)
    for kind in ("pdf", "xlsx"):
        yield f"bulletin.{kind}", partial(_check_bulletin, window, folder / f"bulletin.{kind}")
    yield "project", partial(_check_project, window, folder)
    yield "import", partial(_check_import, window, folder)


def _check_panel(window: MainWindow, name: str, folder: Path) -> None:
    panel = window.show_panel(name)
    settle(window)
    if isinstance(panel, AnalysisPanel):
        _expect(panel.result is not None, panel.reason.text())
    _expect(name in EXHIBITS, "cannot be added to the bulletin")
    charts = [view for view in panel.findChildren(ChartView) if view.plot.drawn or view.shown().areas]
    _expect(charts or not panel.findChildren(ChartView), "no chart")  # a page may be only a table
    for kind in FORMATS if charts else ():
        save_chart(charts[0].shown(), target := folder / f"{name}.{kind}")
        _expect(target.stat().st_size > 100, f"empty {kind}")
    for table in panel.findChildren(TableView):
        _expect(not table.model.rowCount() or "\t" in table.text(), "empty table")
    help_window = window.show_help()
    _expect(help_window.text.toPlainText(), "no help")
    help_window.close()


def _check_bulletin(window: MainWindow, target: Path) -> None:
    """With an added result, and with the settings' dialog opened on the way."""
    panel = window.show_panel("projection")
    settle(window)
    window.session.add_to_bulletin(panel.addition())
    window.publisher.edit_settings().accept()
    window.publisher.publish_to(target)
    settle(window)
    (box,) = (box for box in window.findChildren(QMessageBox) if box.isVisible())
    text, icon = box.text(), box.icon()
    box.close()
    _expect(icon == QMessageBox.Icon.Information, text)
    _expect(target.read_bytes().startswith(b"%PDF" if target.suffix == ".pdf" else b"PK"), "not of its format")


def _check_project(window: MainWindow, folder: Path) -> None:
    before, path = window.session.project(), folder / "project.atalaya"
    window.keeper.save_to(path)
    settle(window)
    window.opener.open([path])
    settle(window)
    after = window.session.project()
    _expect(after.dataset is not before.dataset and after.selection == before.selection, "the project changed")


def _check_import(window: MainWindow, folder: Path) -> None:
    before, path = _dataset(window), folder / "cases.csv"
    write_csv(count_table(before, Selection()), path)
    window.opener.open([path])
    settle(window)
    after = _dataset(window)
    totals = [dataset.cumulative("cases")[0, -1] for dataset in (before, after)]
    _expect(after is not before and totals[0] == totals[1], totals)


def _dataset(window: MainWindow) -> Dataset:
    if window.session.dataset is None:
        raise AssertionError("no data are open")
    return window.session.dataset


def _expect(holds: object, seen: object) -> None:
    if not holds:
        raise AssertionError(seen)
