"""Editing the diseases' intervals, and adding one's own."""

from dataclasses import replace

from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from engine.diseases import Disease, presets
from engine.messages import Message
from engine.text import fold
from widgets.controls import describe, dialog_buttons, label, resize_within_screen
from widgets.disease_library import disease_name, keep_diseases, known_diseases
from widgets.i18n import tr, words
from widgets.options_form import OptionsForm


class DiseaseDialog(QDialog):
    """Nothing is kept until it is accepted. `chosen` is then the disease to use."""

    def __init__(self, current: Disease, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("diseases.title"))
        self._refused = False
        self._diseases = list((known_diseases() | {current.name: current}).values())
        self.list = QListWidget()
        self.list.setFixedWidth(210)
        describe(self.list, tr("diseases.title"))
        self.list.addItems([disease_name(disease) for disease in self._diseases])
        self.name = QLineEdit(maxLength=60)
        describe(self.name, tr("diseases.name"))
        self.form = OptionsForm(Disease, ("interval_mean", "interval_sd", "infectious_days"), "diseases.option")
        self.source, self.problem = label(role="caption"), label()
        self.add, self.undo = QPushButton(tr("diseases.add"), autoDefault=False), QPushButton(autoDefault=False)
        self._lay_out()
        self.list.currentRowChanged.connect(self._show)
        self.name.editingFinished.connect(self._rename)
        self.form.changed.connect(self._edit)
        self.form.refused.connect(self._refuse)
        self.add.clicked.connect(self._add)
        self.undo.clicked.connect(self._undo)
        self.list.setCurrentRow(self._diseases.index(current))

    @property
    def chosen(self) -> Disease:
        return self._diseases[self.list.currentRow()]

    def accept(self) -> None:
        if not self._refused_just_now():
            keep_diseases(self._diseases)
            super().accept()

    def _refused_just_now(self) -> bool:
        """Enter both ends an edit and accepts; a refused edit must first be seen."""
        refused, self._refused = self._refused, False
        return refused

    def _show(self) -> None:
        disease = self.chosen
        shipped = presets().get(disease.name)
        self._refused = False
        self.list.currentItem().setText(disease_name(disease))
        self.name.setText(disease_name(disease))
        self.name.setEnabled(shipped is None)
        self.form.set_options(disease)
        self.source.setText(tr("diseases.source", source=disease.source) if disease.source else tr("diseases.own"))
        self.problem.clear()
        self.undo.setText(tr("diseases.restore" if shipped else "diseases.remove"))
        self.undo.setEnabled(disease != shipped)

    def _put(self, disease: Disease) -> None:
        self._diseases[self.list.currentRow()] = disease
        self._show()

    def _edit(self, edited: Disease) -> None:
        self._put(self.chosen.edited(edited.to_json()))

    def _refuse(self, message: Message) -> None:
        self._refused = True
        self.problem.setText(f"⚠ {words(message)}")

    def _taken(self, name: str) -> bool:
        return any(fold(name) in (fold(each.name), fold(disease_name(each))) for each in self._diseases)

    def _rename(self) -> None:
        name = " ".join(self.name.text().split())
        if name == disease_name(self.chosen):
            return
        if name and (fold(name) == fold(self.chosen.name) or not self._taken(name)):
            self._put(replace(self.chosen, name=name))
        else:
            self._show()
            self._refuse(Message("diseases.name_taken"))

    def _add(self) -> None:
        names = (tr("diseases.new", number=number) for number in range(1, len(self._diseases) + 2))
        self._diseases.append(replace(self.chosen, name=next(n for n in names if not self._taken(n)), source=""))
        self.list.addItem("")
        self.list.setCurrentRow(len(self._diseases) - 1)
        self.name.setFocus()
        self.name.selectAll()

    def _undo(self) -> None:
        if shipped := presets().get(self.chosen.name):
            self._put(shipped)
            return
        row = self.list.currentRow()
        self.list.setCurrentRow(row - 1)
        del self._diseases[row]
        self.list.takeItem(row)

    def _lay_out(self) -> None:
        buttons, _ = dialog_buttons(self, tr("diseases.use"))
        left, right, columns = QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        left.addWidget(self.list)
        left.addWidget(self.add)
        for widget in (label(tr("diseases.name"), role="caption"), self.name, self.form, self.source, self.problem):
            right.addWidget(widget)
        right.addStretch()
        right.addWidget(self.undo)
        columns.setSpacing(16)
        columns.addLayout(left)
        columns.addLayout(right, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(20, 18, 20, 16)
        layout.setSpacing(10)
        layout.addWidget(label(tr("diseases.explain")))
        layout.addLayout(columns)
        layout.addWidget(buttons)
        resize_within_screen(self, 640, 460)
