"""What a new file would change, shown before it is accepted."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from engine.messages import Message
from engine.updating.changes import Changes
from widgets import colors
from widgets.charts.spec import Chart, Line
from widgets.charts.view import ChartView
from widgets.columns import Column
from widgets.controls import dialog_buttons, label, resize_within_screen, splitter
from widgets.help.window import offer_help
from widgets.i18n import tr, words
from widgets.notes import NotesBar
from widgets.table import TableView

CONTEXT_PERIODS = 42


class UpdateDialog(QDialog):
    def __init__(self, changes: Changes, notes: Sequence[Message], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("updating.title"))
        offer_help(self, "updating")
        resize_within_screen(self, 980, 600)
        self.headline = label(words(changes.headline), role="headline")
        self.summary = label("\n".join(words(line) for line in changes.lines))
        self.notes = NotesBar()
        self.chart = ChartView()
        self.table = TableView(tr("updating.by_region"))
        buttons, accept = dialog_buttons(self, tr("updating.accept"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(20, 18, 20, 16)
        for part in (self.headline, self.summary, self.notes):
            layout.addWidget(part)
        layout.addWidget(splitter((self.chart, 1), (self.table, 1)), 1)
        layout.addWidget(label(tr("updating.kept"), role="caption"))
        layout.addWidget(buttons)
        accept.setFocus()
        self.notes.set_notes([*changes.notes, *notes])
        self.chart.set_chart(_chart(changes))
        frame = changes.table.assign(measure=[tr(f"measure.{measure}") for measure in changes.table["measure"]])
        self.table.set_table(frame, [Column(key, tr(f"updating.column.{key}")) for key in frame.columns])


def _chart(changes: Changes) -> Chart:
    """From a little before the old data's end."""
    dataset = changes.dataset
    known = np.flatnonzero(np.isfinite(changes.before))
    shown = slice(max(known[-1] - CONTEXT_PERIODS, 0) if len(known) else 0, None)
    dates = dataset.calendar.dates[shown]
    return Chart(
        [
            Line(dates, changes.after[shown], tr("updating.after"), colors.BLUE),
            Line(dates, changes.before[shown], tr("updating.before"), colors.VERMILION, dash="dash"),
        ],
        title=tr(f"measure.{dataset.measures[0]}"),
        weeks=dataset.calendar.week_calendar if dataset.calendar.weekly else None,
    )
