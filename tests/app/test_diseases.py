"""Choosing, editing and adding diseases. The tables are made up."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QSettings

from app.self_test import settle
from engine.disease_names import named_disease
from engine.diseases import preset, presets
from engine.importing.importer import import_files
from engine.sources import Decision, Source
from tests.support import make_dataset
from widgets.disease_dialog import DiseaseDialog
from widgets.disease_library import known_diseases


def typed(editor, text):
    editor.setText(text)
    editor.editingFinished.emit()


@pytest.fixture
def dialog(window):
    window.simulate()
    window.workspace.bar.edit_diseases.click()
    return window.findChild(DiseaseDialog)


def test_an_added_disease_is_used_and_remembered(window, dialog):
    dialog.add.click()
    typed(dialog.name, "<b>Zika</b>")
    typed(dialog.form.editors["interval_mean"], "16.5")
    dialog.accept()
    disease = window.session.selection.disease
    assert (disease.name, disease.interval_mean, disease.source) == ("<b>Zika</b>", 16.5, "")
    assert known_diseases()[disease.name] == disease
    assert window.workspace.bar.disease.currentText() == "<b>Zika</b>"


def test_an_edited_preset_loses_its_source_until_restored(dialog):
    typed(dialog.form.editors["interval_sd"], "1")
    assert dialog.chosen.source == ""
    dialog.undo.click()
    assert dialog.chosen == preset()


def test_a_refused_edit_is_shown_and_cancelling_keeps_nothing(dialog):
    dialog.add.click()
    typed(dialog.name, "DENGUE")
    dialog.accept()
    assert dialog.isVisible() and dialog.problem.text()
    dialog.undo.click()
    assert dialog.list.count() == len(presets())
    dialog.add.click()
    dialog.reject()
    assert known_diseases() == presets()


def test_a_damaged_setting_gives_the_presets(window):
    QSettings().setValue("diseases", '[{"name": "x", "interval_mean": -3}]')
    assert known_diseases() == presets()


@pytest.mark.parametrize(
    ("file", "where", "expected"),
    [
        ("Sarampión_2024.csv", "all", "measles"),
        ("dengue y covid.csv", "all", None),
        ("covid.csv", "NOM_EVE:TOS FERINA", "pertussis"),
        ("afluencia.csv", "all", None),
    ],
)
def test_the_file_may_name_the_disease(file, where, expected):
    dataset = replace(make_dataset([1, 2]), sources=(Source(file, decisions=(Decision("where", where),)),))
    assert named_disease(dataset) == (expected and preset(expected))


def test_a_dengue_file_opens_as_dengue_and_the_last_days_can_be_overruled(window, tmp_path):
    (path := tmp_path / "dengue.csv").write_text("fecha,casos nuevos\n2024-01-13,5\n2024-01-14,3\n")
    window.open_files([path])
    settle(window)
    assert window.session.selection.disease == preset("dengue")
    window.workspace.bar.late.setCurrentIndex(1)
    assert window.session.selection.late_reports == "complete"


@pytest.mark.parametrize(("header", "cases"), [("casos nuevos", [9, 5, 7]), ("casos autóctonos nuevos", [11, 5, 8])])
def test_imported_cases_are_a_part_of_the_cases(tmp_path, header, cases):
    text = f"fecha,{header},importados\n2024-01-13,9,2\n2024-01-14,5,0\n2024-01-15,7,1\n"
    (path := tmp_path / "casos.csv").write_text(text, encoding="utf-8")
    counts = import_files([path]).counts
    assert (counts["cases"][0].tolist(), counts["imported"][0].tolist()) == (cases, [2, 0, 1])
