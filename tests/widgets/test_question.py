import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLabel, QLineEdit, QListWidget, QRadioButton

from engine.messages import Choice, Preview, Question
from widgets.preview import PreviewTable
from widgets.question import QuestionDialog

PREVIEW = Preview(("fecha", "<b>n</b>", "nota"), (("01/02/2024", "3", "x"), ("02/02/2024",)), ("date", "cases", ""))


@pytest.fixture
def ask(qtbot):
    def ask(*labels, preview=PREVIEW):
        choices = [Choice(f"value {index}", text) for index, text in enumerate(labels)]
        question = Question("question.title", file="<i>a</i>.csv", key="cases", choices=choices, preview=preview)
        dialog = QuestionDialog(question)
        qtbot.addWidget(dialog)
        dialog.open()
        return dialog

    return ask


@pytest.mark.parametrize("count", [0, 2, 30])
def test_enter_does_nothing_until_there_is_an_answer(qtbot, ask, count):
    dialog = ask(*map(str, range(count)))
    dialog.activateWindow()
    qtbot.waitUntil(dialog.isActiveWindow)
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert dialog.isVisible()
    assert dialog.value() == ""


def test_a_button_gives_its_value_not_its_label(ask):
    dialog = ask("A & B", "C")
    dialog.findChildren(QRadioButton)[1].click()
    dialog.continue_button.click()
    assert (dialog.result(), dialog.value()) == (QDialog.DialogCode.Accepted, "value 1")


def test_many_choices_scroll(ask):
    dialog = ask(*map(str, range(200)))
    dialog.findChild(QListWidget).setCurrentRow(150)
    assert dialog.value() == "value 150"
    assert dialog.continue_button.isEnabled()
    assert dialog.height() < 700


def test_an_answer_can_be_typed(qtbot, ask):
    dialog = ask(preview=None)
    qtbot.keyClicks(dialog.findChild(QLineEdit), " 2023 ")
    qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert (dialog.result(), dialog.value()) == (QDialog.DialogCode.Accepted, "2023")


def test_the_preview_tints_the_columns_in_use_and_keeps_text_as_text(ask):
    dialog = ask("a", "b")
    table = dialog.findChild(PreviewTable)
    date, cases, unused = (table.item(0, column).background() for column in range(3))
    assert date.color() != cases.color()
    assert unused.style() == Qt.BrushStyle.NoBrush
    assert table.item(1, 2).text() == ""
    assert "<b>" not in table.horizontalHeaderItem(1).toolTip()
    assert {text.textFormat() for text in dialog.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
