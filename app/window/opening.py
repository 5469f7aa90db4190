"""Opening files, examples and projects in the background. The open project changes only when all has gone well."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from app import preferences
from app.jobs import Job, JobRunner, Work, explain
from app.project import SUFFIX, Project, load_project
from app.session import Session
from engine.analysis import Selection
from engine.dataset import Dataset
from engine.diseases import preset
from engine.examples import EXAMPLES
from engine.importing.options import ImportOptions
from engine.messages import Message, Question
from engine.progress import Progress
from widgets.i18n import tr
from widgets.saving import show_problem


@dataclass(frozen=True)
class _Import:
    """An import, kept so that it can be run again with one more answer. `then` takes the dataset."""

    paths: tuple[Path, ...]
    options: ImportOptions
    then: Callable[[Dataset], None]

    def __call__(self, progress: Progress) -> Dataset:
        from engine.importing.importer import import_files  # it loads pandas: not at start-up, nor on the GUI thread

        return import_files(self.paths, self.options, progress)


class Opener(QObject):
    gave_up = Signal()  # a refusal, or a question left unanswered

    def __init__(self, session: Session, jobs: JobRunner, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._jobs, self._window = session, jobs, window
        self._job: Job | None = None

    def open(self, paths: Sequence[Path]) -> None:
        projects = [path for path in paths if path.suffix.lower() == SUFFIX]
        if projects and len(paths) > 1:
            show_problem(self._window, Message("cli.project_alone", {"file": projects[0].name}, "error"))
        elif projects:
            self._start(lambda _: load_project(paths[0]), partial(self._show_project, paths[0]))
        else:
            self._import(_Import(tuple(paths), ImportOptions(), self._show_new))

    def open_example(self, key: str) -> None:
        example, name = EXAMPLES[key], tr(f"example.{key}")
        selection = Selection(disease=preset(example.disease))
        self._start(lambda _: Project(replace(example.build(), name=name), selection), self._session.open)

    def add(self, paths: Sequence[Path]) -> None:
        """Reads the open project's files again together with these."""
        if dataset := self._session.dataset:
            self.reimport(ImportOptions.of(dataset), paths)

    def reimport(self, options: ImportOptions, more: Sequence[Path] = ()) -> None:
        if dataset := self._session.dataset:
            paths = dict.fromkeys([*(Path(source.path) for source in dataset.sources), *more])
            self._import(_Import(tuple(paths), options, self._session.set_dataset))

    def _import(self, request: _Import) -> None:
        self._start(request, request.then).failed.connect(partial(self._ask, request))

    def _start(self, work: Work, then: Callable[..., None]) -> Job:
        if self._job:
            self._job.cancel()
        self._job = job = self._jobs.submit(work, tr("job.reading"), then)
        job.succeeded.connect(self._finish)
        job.failed.connect(self._fail)
        return job

    def _finish(self, job: Job, value: object) -> None:
        self._job = None
        job.tag(value)

    def _fail(self, job: Job, error: Exception) -> None:
        self._job = None
        if not isinstance(error, Question):
            show_problem(self._window, explain(error))
            self.gave_up.emit()

    def _ask(self, request: _Import, job: Job, question: Exception) -> None:
        if not isinstance(question, Question):
            return
        from widgets.question import QuestionDialog

        def answer() -> None:
            options = request.options.answering(question.file, question.key, dialog.value())
            self._import(replace(request, options=options))

        dialog = QuestionDialog(question, self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(answer)
        dialog.rejected.connect(self.gave_up)
        dialog.open()

    def _show_new(self, dataset: Dataset) -> None:
        self._session.open(Project(dataset), modified=True)

    def _show_project(self, path: Path, project: Project) -> None:
        preferences.add_recent_project(path)
        self._session.open(project, path)
