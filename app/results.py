"""Turns panels' requests into jobs, and hands each panel only the results that it still wants."""

from collections import OrderedDict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QObject

from app.jobs import Job, JobRunner, explain
from engine.analysis import Result
from engine.dataset import Dataset
from engine.messages import note
from engine.registry import ANALYSES
from widgets.i18n import tr
from widgets.panels.base import Panel, Request

REMEMBERED = 32  # a fit, with its draws, takes megabytes
REMEMBERED_FOR_ALL_REGIONS = 4  # these can take hundreds of megabytes


class Results(QObject):
    def __init__(self, jobs: JobRunner) -> None:
        super().__init__(jobs)
        self._runner = jobs
        self._dataset: Dataset | None = None
        self._wanted: dict[Panel, dict[str, Request]] = {}
        self._jobs: dict[Request, Job] = {}
        self._done: OrderedDict[Request, Result] = OrderedDict()

    def reset(self, dataset: Dataset | None) -> None:
        """Forgets the panels, and with another dataset every result too."""
        self._wanted.clear()
        self._drop_unwanted()
        if dataset is not self._dataset:
            self._dataset = dataset
            self._done.clear()

    def serve(self, panel: Panel, requests: Mapping[str, Request]) -> None:
        """Makes these the panel's only requests."""
        before = self._wanted.get(panel, {})
        self._wanted[panel] = dict(requests)
        self._drop_unwanted()
        for slot, request in requests.items():
            if before.get(slot) == request or self._wanted[panel].get(slot) != request:
                continue
            panel.show_pending(slot)
            if request in self._done:
                self._done.move_to_end(request)
                panel.show_result(slot, self._done[request])
            elif request not in self._jobs:
                self._start(request, tr(f"panel.{panel.name}"))

    def withdraw_unfinished(self, panel: Panel) -> None:
        """So that the next `serve` asks again for whatever has no result."""
        wanted = self._wanted.get(panel, {})
        self._wanted[panel] = {slot: request for slot, request in wanted.items() if request in self._done}

    def _start(self, request: Request, title: str) -> None:
        work = partial(ANALYSES[request.analysis].run, self._dataset, request.selection, request.options)
        job = self._jobs[request] = self._runner.submit(work, title, request)
        job.streamed.connect(self._streamed)
        job.succeeded.connect(self._succeeded)
        job.failed.connect(self._failed)
        job.cancelled.connect(self._cancelled)

    def _drop_unwanted(self) -> None:
        wanted = {request for slots in self._wanted.values() for request in slots.values()}
        for request in self._jobs.keys() - wanted:
            self._jobs.pop(request).cancel()

    def _waiting_for(self, job: Job) -> Iterator[tuple[Panel, str]]:
        for panel, slots in list(self._wanted.items()):
            for slot in slots:
                if self._wanted.get(panel, {}).get(slot) == job.tag:  # an earlier slot may have changed the rest
                    yield panel, slot

    def _streamed(self, job: Job, value: Any) -> None:
        for panel, slot in self._waiting_for(job):
            panel.show_partial(slot, value)

    def _succeeded(self, job: Job, result: Result) -> None:
        del self._jobs[job.tag]
        self._done[job.tag] = result
        wide = [request for request in self._done if request.selection.region is None]
        for request in {*wide[:-REMEMBERED_FOR_ALL_REGIONS], *list(self._done)[:-REMEMBERED]}:
            del self._done[request]
        for panel, slot in self._waiting_for(job):
            panel.show_result(slot, result)

    def _failed(self, job: Job, error: Exception) -> None:
        del self._jobs[job.tag]
        for panel, slot in self._waiting_for(job):
            panel.show_error(slot, explain(error))

    def _cancelled(self, job: Job) -> None:
        if self._jobs.get(job.tag) is job:
            del self._jobs[job.tag]
            for panel, slot in self._waiting_for(job):
                panel.show_error(slot, note("job.cancelled"))
