"""Starts Qt and the main window."""

import logging
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from app import __version__, preferences
from app.jobs import GarbageCollector, explain
from app.language import system_language
from app.window.language import use_language
from app.window.main_window import MainWindow
from widgets.saving import show_problem
from widgets.theme import apply_theme

log = logging.getLogger(__name__)


def prepare_application(language: str | None, settings_folder: Path | None = None) -> QApplication:
    """With a `settings_folder`, the user's own preferences are neither read nor changed."""
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["atalaya"])
    application.setOrganizationName("Atalaya")
    application.setApplicationName("Atalaya")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("atalaya")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    if settings_folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(settings_folder))
    apply_theme(application)
    use_language(language or preferences.language() or system_language()[0])
    return application


def run_window(paths: Sequence[Path], language: str | None) -> int:
    application = prepare_application(language)
    window = MainWindow()
    GarbageCollector(window.jobs)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        log.error("Unexpected error", exc_info=(kind, error, trace))
        if not any(box.isVisible() for box in window.findChildren(QMessageBox)):  # a failing paint repeats
            show_problem(window, explain(error))

    sys.excepthook = report
    window.show()
    if paths:
        window.open_files(paths)
    QTimer.singleShot(100, window, load_charts)
    return application.exec()


def load_charts() -> None:
    """pyqtgraph must be imported on the GUI thread: better while the user reads the start screen than later."""
    import_module("widgets.charts.plot")
