"""The period, the disease and the state of the last days, which every panel follows."""

from typing import get_args

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from engine.analysis import LateReports, Selection
from engine.calendar import Calendar
from engine.dataset import Dataset
from engine.diseases import Disease, presets
from widgets.controls import Title, combo_box, date_edit, describe, from_qdate, label, to_qdate, tool_button
from widgets.disease_library import disease_name, known_diseases
from widgets.flow import FlowRow
from widgets.i18n import tr


class SelectionBar(QWidget):
    period_chosen = Signal(object, object)  # None for the data's own first or last date
    disease_chosen = Signal(object)
    late_reports_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._calendar: Calendar | None = None
        self._diseases: list[Disease] = []
        self._showing = False
        self._name = Title()
        self._simulated = label(tr("selection.simulated"), role="tag", wrap=False)
        self.start = date_edit(tr("selection.from"), tr("selection.from_tip"))
        self.end = date_edit(tr("selection.to"), tr("selection.to_tip"))
        self.whole = tool_button(tr("selection.whole"), tr("selection.whole_tip"))
        self.disease = combo_box(tr("selection.disease"))
        self.edit_diseases = tool_button(tr("diseases.edit"), tr("diseases.edit_tip"))
        choices = [(tr(f"selection.late.{choice}"), choice) for choice in get_args(LateReports)]
        self.late = combo_box(tr("selection.late.title"), choices, tr("selection.late.tip"))
        self.edit_diseases.clicked.connect(self._edit_diseases)
        self.late.currentIndexChanged.connect(self._choose_late)
        self.start.dateChanged.connect(self._choose_period)
        self.end.dateChanged.connect(self._choose_period)
        self.whole.clicked.connect(self._choose_whole)
        self.disease.currentIndexChanged.connect(self._choose_disease)
        self._period = QWidget()
        period = QHBoxLayout(self._period)
        period.setContentsMargins(0, 0, 4, 0)
        for key, edit in (("from", self.start), ("to", self.end)):
            period.addWidget(label(tr(f"selection.{key}"), role="caption", wrap=False))
            period.addWidget(edit)
        period.addWidget(self.whole)
        period.addWidget(label(tr("selection.late.title"), role="caption", wrap=False))
        period.addWidget(self.late)
        row = FlowRow(self)
        row.setContentsMargins(10, 4, 10, 4)
        row.addWidget(self._simulated)
        row.addWidget(self._name, 1)
        row.addWidget(self._period)
        row.addWidget(label(tr("selection.disease"), role="caption", wrap=False))
        diseases = QHBoxLayout()
        diseases.addWidget(self.disease)
        diseases.addWidget(self.edit_diseases)
        row.addLayout(diseases)

    def show_selection(self, dataset: Dataset | None, selection: Selection) -> None:
        self._showing = True
        self._calendar = calendar = dataset.calendar if dataset else None
        self._name.setText(dataset.name if dataset else tr("start.simulate"))
        self._simulated.setVisible(bool(dataset and dataset.simulated))
        self._period.setVisible(calendar is not None)
        if calendar:
            for edit, day in (
                (self.start, selection.start or calendar.first),
                (self.end, selection.end or calendar.last),
            ):
                edit.setDateRange(to_qdate(calendar.first), to_qdate(calendar.last))
                edit.setDate(to_qdate(day))
            self.whole.setEnabled(bool(selection.start or selection.end))
        self.late.setCurrentIndex(self.late.findData(selection.late_reports))
        self._show_disease(selection.disease)
        self._showing = False

    def _show_disease(self, disease: Disease) -> None:
        diseases = list((known_diseases() | {disease.name: disease}).values())
        if diseases != self._diseases:
            self._diseases = diseases
            self.disease.clear()
            for each in diseases:
                as_shipped = presets().get(each.name, each) == each
                self.disease.addItem(
                    disease_name(each) if as_shipped else tr("diseases.edited", name=disease_name(each))
                )
        self.disease.setCurrentIndex(diseases.index(disease))
        tip = tr("diseases.tip", mean=disease.interval_mean, sd=disease.interval_sd)
        source = tr("diseases.source", source=disease.source) if disease.source else ""
        describe(self.disease, tr("selection.disease"), f"{tip} {source}".strip())

    def _edit_diseases(self) -> None:
        from widgets.disease_dialog import DiseaseDialog

        def use() -> None:
            self._showing = True
            self._show_disease(dialog.chosen)
            self._showing = False
            self.disease_chosen.emit(dialog.chosen)

        dialog = DiseaseDialog(self._diseases[self.disease.currentIndex()], self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(use)
        dialog.open()

    def _choose_late(self) -> None:
        if not self._showing:
            self.late_reports_chosen.emit(self.late.currentData())

    def _choose_period(self) -> None:
        if self._calendar and not self._showing:
            start, end = from_qdate(self.start.date()), from_qdate(self.end.date())
            self.period_chosen.emit(
                None if start == self._calendar.first else start, None if end == self._calendar.last else end
            )

    def _choose_whole(self) -> None:
        self.period_chosen.emit(None, None)

    def _choose_disease(self, index: int) -> None:
        if not self._showing:
            self.disease_chosen.emit(self._diseases[index])
