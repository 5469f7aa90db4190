"""Saving the project, and making sure that unsaved work is not dropped unawares."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from app import preferences
from app.jobs import Job, JobRunner, explain
from app.project import SUFFIX, save_project
from app.session import Session
from widgets.i18n import tr
from widgets.saving import ask_target, show_problem

Then = Callable[[], object]


def project_name(session: Session) -> str:
    return session.path.stem if session.path else session.dataset.name if session.dataset else tr("window.simulation")


class Keeper(QObject):
    about_to_save = Signal()  # the time to put view states in the session
    saved = Signal(object)  # the Path

    def __init__(self, session: Session, jobs: JobRunner, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._jobs, self._window = session, jobs, window

    def save(self, then: Then | None = None) -> None:
        if self._session.path:
            self.save_to(self._session.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        if self._session.is_open and (target := ask_target(self._window, project_name(self._session), SUFFIX[1:])):
            self.save_to(target, then)

    def save_to(self, path: Path, then: Then | None = None) -> None:
        self.about_to_save.emit()
        project = self._session.project()
        job = self._jobs.submit(lambda _: save_project(project, path), tr("job.saving"), (path, project, then))
        job.succeeded.connect(self._finish)
        job.failed.connect(self._fail)

    def before_leaving(self, then: Then) -> None:
        """Calls `then` once the open project's changes are saved or given up; never, if the user cancels."""
        if not self._session.modified:
            then()
            return
        box = QMessageBox(QMessageBox.Icon.Question, "Atalaya", tr("keeping.unsaved"), parent=self._window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        save = box.addButton(tr("keeping.save"), QMessageBox.ButtonRole.AcceptRole)
        discard = box.addButton(tr("keeping.discard"), QMessageBox.ButtonRole.DestructiveRole)
        box.setEscapeButton(box.addButton(tr("job.cancel"), QMessageBox.ButtonRole.RejectRole))
        box.setDefaultButton(save)

        def decide() -> None:
            if box.clickedButton() is save:
                self.save(then)
            elif box.clickedButton() is discard:
                then()

        box.finished.connect(decide)
        box.open()

    def _finish(self, job: Job) -> None:
        path, project, then = job.tag
        if self._session.dataset is project.dataset:
            self._session.mark_saved(path, project)
        preferences.add_recent_project(path)
        self.saved.emit(path)
        if then:
            then()

    def _fail(self, job: Job, error: Exception) -> None:
        show_problem(self._window, explain(error))
