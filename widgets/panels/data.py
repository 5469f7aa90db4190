"""The Data panel: what was read, and how each file was understood."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QTabWidget, QVBoxLayout

from engine.analysis import View
from engine.dataset import Dataset
from engine.importing.options import ImportOptions
from engine.messages import Message, Refusal, warning
from widgets.charts.counts import counts_chart
from widgets.charts.view import ChartView
from widgets.columns import Column
from widgets.controls import combo_box, label, splitter, tooltip
from widgets.data_summary import coverage_sentence, population_sentence, totals_sentence
from widgets.i18n import tr
from widgets.notes import NotesBar
from widgets.panels.base import Context, Panel
from widgets.source_view import SourceView, is_on_disk
from widgets.table import TableView


class DataPanel(Panel):
    """`tabs` begins with a page for each file; pages added after those stay when the dataset changes."""

    name = "data"

    def __init__(self) -> None:
        super().__init__()
        self.sources: list[SourceView] = []
        self._dataset: Dataset | None = None
        self._cut: tuple[date | None, Dataset] | None = None  # kept, because a dataset remembers its sums
        self._view: View | None = None
        self._notes: tuple[Message, ...] = ()
        self._measure = "cases"
        self.headline = label(role="headline")
        self.details = label()
        for text in (self.headline, self.details):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notes = NotesBar()
        self.measure_box = combo_box(tr("data.measure"), tip=tr("data.measure_tip"))
        self.measure_box.activated.connect(self._choose_measure)
        self.chart = ChartView()
        self.table = TableView()
        self.tabs = QTabWidget()
        self.tabs.setElideMode(Qt.TextElideMode.ElideMiddle)
        self.tabs.addTab(self.table, tr("data.figures"))
        body = splitter((self.chart, 4), (self.tabs, 5))
        top = QHBoxLayout()
        top.addWidget(self.headline, 1)
        top.addWidget(self.measure_box, 0, Qt.AlignmentFlag.AlignTop)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 10, 12, 8)
        layout.addLayout(top)
        layout.addWidget(self.details)
        layout.addWidget(self.notes)
        layout.addWidget(body, 1)

    def set_context(self, context: Context) -> None:
        super().set_context(context)
        dataset, selection = context.dataset, context.selection
        if dataset is None:
            return
        if dataset is not self._dataset:
            self._show_dataset(dataset)
        try:
            if self._cut is None or self._cut[0] != selection.end:
                self._cut = selection.end, dataset.until(selection.end)
            self._view = selection.view(self._cut[1])
        except Refusal as refusal:
            self._view = None
            self.notes.set_notes((refusal.message, *self._notes))
        else:
            self.notes.set_notes(self._notes)
        self._show_region()

    def view_state(self) -> dict[str, Any]:
        return {"measure": self._measure}

    def restore_view(self, state: Mapping[str, Any]) -> None:
        self._measure = str(state.get("measure", "cases"))

    def _show_dataset(self, dataset: Dataset) -> None:
        self._dataset, self._cut = dataset, None
        self.headline.setText(coverage_sentence(dataset))
        self.chart.week_calendar = dataset.calendar.week_calendar
        self.measure_box.clear()
        for measure in dataset.measures:
            self.measure_box.addItem(tr(f"measure.{measure}"), measure)
        self.measure_box.setVisible(len(dataset.measures) > 1)
        # Changing one decision reads every file again, so all of them must still be there.
        gone = tuple(source.name for source in dataset.sources if not is_on_disk(source))
        self._notes = (*dataset.notes, warning("data.files_gone", files=gone)) if gone else dataset.notes
        self._show_sources(dataset, editable=not gone)

    def _show_sources(self, dataset: Dataset, *, editable: bool) -> None:
        same_files = [page.source.name for page in self.sources] == [source.name for source in dataset.sources]
        current = self.tabs.currentIndex() if same_files else 0
        focused = next((key for page in self.sources for key, box in page.controls.items() if box.hasFocus()), None)
        for page in self.sources:
            self.tabs.removeTab(0)
            page.deleteLater()
        self.sources = [SourceView(source, editable=editable) for source in dataset.sources]
        for index, page in enumerate(self.sources):
            page.answered.connect(self._reimport)
            page.forgotten.connect(self._forget)
            sign = "⚠ " if any(message.level != "info" for message in page.source.notes) else ""
            self.tabs.insertTab(index, page, sign + page.source.name.replace("&", "&&"))
            self.tabs.setTabToolTip(index, tooltip(page.source.path or page.source.name))
        self.tabs.setCurrentIndex(current)
        if same_files and focused and current < len(self.sources):
            self.sources[current].focus_on(focused)

    def _show_region(self) -> None:
        view = self._view
        self._show_chart()
        if view is None:
            self.details.clear()
            self.table.set_table(pd.DataFrame(), ())
            return
        dataset = view.dataset
        self.details.setText(f"{totals_sentence(view)} {population_sentence(view)}")
        counts = {measure: dataset.as_read(measure)[view.row, view.first :] for measure in dataset.measures}
        columns = [Column("date", tr("data.week_ending" if dataset.calendar.weekly else "chart.date"))]
        columns += [Column(measure, tr(f"measure.{measure}")) for measure in counts]
        newest_first = pd.DataFrame({"date": view.dates.tolist(), **counts})[::-1].reset_index(drop=True)
        self.table.set_title(view.region)
        self.table.set_table(newest_first, columns)

    def _show_chart(self) -> None:
        self.measure_box.setCurrentIndex(max(self.measure_box.findData(self._measure), 0))
        view, measure = self._view, self.measure_box.currentData()
        self.chart.set_chart(counts_chart(view.dataset, view.row, measure, view.first) if view else None)

    def _choose_measure(self, index: int) -> None:
        self._measure = self.measure_box.itemData(index)
        self._show_chart()

    def _reimport(self, file: str, key: str, value: str) -> None:
        if self._dataset is not None:
            self.reimport_requested.emit(ImportOptions.of(self._dataset).answering(file, key, value))

    def _forget(self, file: str) -> None:
        if self._dataset is not None:
            answers = ImportOptions.of(self._dataset).per_file
            others = {name: given for name, given in answers.items() if name != file}
            self.reimport_requested.emit(ImportOptions(per_file=others))
