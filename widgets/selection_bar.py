"""The period and the disease, which every panel follows."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from engine.analysis import Selection
from engine.calendar import Calendar
from engine.dataset import Dataset
from engine.diseases import Disease, presets
from widgets import i18n
from widgets.controls import combo_box, date_edit, from_qdate, label, to_qdate, tool_button
from widgets.i18n import tr


def disease_name(disease: Disease) -> str:
    key = f"disease.{disease.name}"
    return tr(key) if i18n.has(key) else disease.name


class SelectionBar(QWidget):
    period_chosen = Signal(object, object)  # None for the data's own first or last date
    disease_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._calendar: Calendar | None = None
        self._diseases: list[Disease] = []
        self._showing = False
        self._name = label(role="title", wrap=False)
        self._name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._simulated = label(tr("selection.simulated"), role="tag", wrap=False)
        self.start = date_edit(tr("selection.from"), tr("selection.from_tip"))
        self.end = date_edit(tr("selection.to"), tr("selection.to_tip"))
        self.whole = tool_button(tr("selection.whole"), tr("selection.whole_tip"))
        self.disease = combo_box(tr("selection.disease"), tip=tr("selection.disease_tip"))
        self.start.dateChanged.connect(self._choose_period)
        self.end.dateChanged.connect(self._choose_period)
        self.whole.clicked.connect(self._choose_whole)
        self.disease.currentIndexChanged.connect(self._choose_disease)
        self._period = QWidget()
        period = QHBoxLayout(self._period)
        period.setContentsMargins(8, 0, 8, 0)
        for key, edit in (("from", self.start), ("to", self.end)):
            period.addWidget(label(tr(f"selection.{key}"), role="caption", wrap=False))
            period.addWidget(edit)
        period.addWidget(self.whole)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(10, 4, 10, 4)
        self.row.addWidget(self._simulated)
        self.row.addWidget(self._name, 1)
        self.row.addWidget(self._period)
        self.row.addWidget(label(tr("selection.disease"), role="caption", wrap=False))
        self.row.addWidget(self.disease)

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
        diseases = list(dict.fromkeys([*presets().values(), selection.disease]))
        if diseases != self._diseases:
            self._diseases = diseases
            self.disease.clear()
            self.disease.addItems([disease_name(disease) for disease in diseases])
        self.disease.setCurrentIndex(diseases.index(selection.disease))
        self._showing = False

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
