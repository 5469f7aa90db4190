"""Runs one reading of files at a time, and puts the importer's questions to the user."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QWidget

from app.jobs import Job, JobRunner, Work
from app.window.asking import show_dialog, show_failure
from engine.importing.options import ImportOptions
from engine.messages import Question
from engine.progress import Progress
from widgets.i18n import tr

Read = Callable[[ImportOptions, Progress], Any]
Take = Callable[[Any], object]


class Reader(QObject):
    gave_up = Signal()  # a refusal, or a question left unanswered

    def __init__(self, jobs: JobRunner, window: QWidget) -> None:
        super().__init__(window)
        self._jobs, self._window = jobs, window
        self._job: Job | None = None

    @property
    def busy(self) -> bool:
        return bool(self._job and self._job.active)

    def start(self, work: Work, then: Take) -> Job:
        """It takes the place of any reading under way. `then` takes what `work` returns."""
        self.cancel()
        self._job = job = self._jobs.submit(work, tr("job.reading"), then)
        job.succeeded.connect(self._finish)
        job.failed.connect(self._fail)
        return job

    def read(self, read: Read, then: Take, options: ImportOptions | None = None) -> None:
        """Like `start`, and run again with each answer that the user gives."""
        options = options or ImportOptions()
        self.start(partial(read, options), then).failed.connect(partial(self._ask, read, options))

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None

    def _finish(self, job: Job, value: object) -> None:
        self._job = None
        job.tag(value)

    def _fail(self, job: Job, error: Exception) -> None:
        self._job = None
        if not isinstance(error, Question):
            show_failure(self._front(), error)
            self.gave_up.emit()

    def _ask(self, read: Read, options: ImportOptions, job: Job, question: Exception) -> None:
        if not isinstance(question, Question):
            return
        from widgets.question import QuestionDialog

        then = job.tag
        dialog = QuestionDialog(question, self._front())
        dialog.rejected.connect(self.gave_up)
        show_dialog(
            dialog, lambda: self.read(read, then, options.answering(question.file, question.key, dialog.value()))
        )

    def _front(self) -> QWidget:
        """The window, or the dialog that blocks it."""
        return next((d for d in self._window.findChildren(QDialog) if d.isVisible() and d.isModal()), self._window)
