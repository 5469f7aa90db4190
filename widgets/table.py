"""The table component of every panel: it sorts, pastes into a spreadsheet and saves as CSV."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QItemSelectionModel, QPoint, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QMenu,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from engine.export import write_csv
from engine.text import as_plain_text
from widgets import i18n
from widgets.columns import Column
from widgets.controls import Title, tool_button
from widgets.i18n import tr
from widgets.saving import save_with_dialog
from widgets.table_cells import Cells
from widgets.table_model import Index, TableModel
from widgets.ticks import TICK_WIDTH, TickClicks, tick_colors

SQUEEZED_WIDTH = 170  # the widest column gives way down to this before the table scrolls sideways
MEASURED_ROWS = 16  # column widths come from a sample, so that 20,000 rows show at once


class _Grid(QTableView):
    copy_requested = Signal()
    tick_requested = Signal(object)  # rows as shown
    widths: Sequence[int] = ()
    tickable = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_requested.emit()
        elif self.tickable and event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self.tick_requested.emit(self.selected_rows() or [self.currentIndex().row()])
        else:
            super().keyPressEvent(event)

    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def tick_at(self, point: QPoint) -> bool:
        row = self.rowAt(point.y())
        if hit := row >= 0 and point.x() - self.columnViewportPosition(0) < TICK_WIDTH:
            self.tick_requested.emit([row])
        return hit

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.share_width()

    def share_width(self) -> None:
        widths, room = list(self.widths), self.viewport().width() - sum(self.widths)
        if room < 0 and (widest := max(widths)) > SQUEEZED_WIDTH:
            widths[widths.index(widest)] = max(widest + room, SQUEEZED_WIDTH)
        spare = max(room, 0) // max(len(widths), 1)
        for section, width in enumerate(widths):
            self.setColumnWidth(section, width + spare)


class TableView(QWidget):
    """Shows a frame through `Column`s. Positions in signals and methods are the frame's, however it is sorted."""

    row_chosen = Signal(int)  # by the user, with the mouse or the keyboard
    row_activated = Signal(int)  # by a double click or Enter
    regions_ticked = Signal(object, bool)  # as a panel's; see `offer_ticks`

    def __init__(self, title: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.model = TableModel()
        self.grid = grid = _Grid()
        self._title = Title()
        self._selected: int | None = None
        self._selecting = False
        grid.setModel(self.model)
        grid.setItemDelegate(Cells(self.model, grid))
        grid.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        grid.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        grid.setShowGrid(False)
        grid.setWordWrap(False)
        grid.setAlternatingRowColors(True)
        grid.setTabKeyNavigation(False)
        grid.verticalHeader().hide()
        grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        grid.horizontalHeader().setHighlightSections(False)
        grid.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        grid.horizontalHeader().setSortIndicatorClearable(True)
        grid.setSortingEnabled(True)
        grid.copy_requested.connect(self.copy)
        grid.tick_requested.connect(self._toggle)
        grid.activated.connect(self._activate)
        grid.selectionModel().currentRowChanged.connect(self._choose)
        self.model.modelReset.connect(self._reselect)
        self.menu = menu = QMenu(self)
        menu.addAction(tr("table.copy"), self.copy)
        menu.addAction(tr("table.save"), self._save)
        self.head = QHBoxLayout()  # a panel may add its own controls
        self.head.setContentsMargins(8, 0, 0, 0)
        self.head.addWidget(self._title, 1)
        self.head.addWidget(tool_button(tr("chart.export"), tr("table.export_tip"), menu=menu))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(self.head)
        layout.addWidget(grid)
        self.set_title(title)

    def set_title(self, title: str) -> None:
        self._title.setText(title)
        self.grid.setAccessibleName(title or tr("table.table"))

    def set_table(self, frame: pd.DataFrame, columns: Sequence[Column]) -> None:
        self._selected = None
        self.model.set_table(frame, columns)
        metrics = self.grid.fontMetrics()
        sample = range(0, len(frame), max(len(frame) // MEASURED_ROWS, 1))
        rows = [self.model.row(n) for n in {*sample, *self.model.widest_rows()}]
        widths = []
        for column in columns:
            title = max(metrics.horizontalAdvance(line) for line in column.title.split("\n")) + 22
            cells = max((metrics.horizontalAdvance(column.words(row)) for row in rows), default=0)
            widths.append(max(title, 80 if column.sparkline else min(cells, 420) + 24))
        if widths and self.grid.tickable:
            widths[0] += TICK_WIDTH
        self.grid.widths = widths
        self.grid.share_width()

    def offer_ticks(self, key: str = "region") -> None:
        """Gives each row a check box, for the region whose full name is in the frame's column `key`.

        The table only asks, through `regions_ticked`; it shows what `set_ticks` gives it.
        """
        self.model.tick_key, self.grid.tickable = key, True
        TickClicks(self.grid, self.grid.tick_at)
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.grid.addAction(tr("ticks.tick_selected")).triggered.connect(self._tick_selected)
        self.grid.addAction(tr("ticks.untick_all")).triggered.connect(self._untick_all)

    def set_ticks(self, ticks: Sequence[str]) -> None:
        """`Context.ticks`, with its gaps."""
        self.model.tick_colors = tick_colors(ticks)
        self.grid.viewport().update()

    def select(self, position: int | None) -> None:
        """Highlights a row without emitting `row_chosen`."""
        self._selected = position
        self._reselect()

    def text(self) -> str:
        """Tab-separated, as a spreadsheet expects: the selected rows if there are several, else all."""
        table = self.model.exported()
        selected = self.grid.selected_rows()
        table = table.iloc[selected] if len(selected) > 1 else table
        table = table.map(lambda cell: as_plain_text(cell) if isinstance(cell, str) else cell)
        table.columns = [as_plain_text(" ".join(title.split())) for title in table.columns]
        return table.to_csv(
            sep="\t", index=False, decimal=i18n.decimal_mark(), float_format="%.10g", lineterminator="\n"
        )

    def copy(self) -> None:
        QGuiApplication.clipboard().setText(self.text())

    def _toggle(self, rows: Sequence[int]) -> None:
        names = [self.model.region(row) for row in rows]
        self.regions_ticked.emit(names, not all(name in self.model.tick_colors for name in names))

    def _tick_selected(self) -> None:
        self.regions_ticked.emit([self.model.region(row) for row in self.grid.selected_rows()], True)

    def _untick_all(self) -> None:
        self.regions_ticked.emit(list(self.model.tick_colors), False)

    def _save(self) -> None:
        write = partial(write_csv, self.model.exported(), for_spreadsheet=True, decimal=i18n.decimal_mark())
        save_with_dialog(self, self._title.text() or tr("table.table"), "csv", write)

    def _reselect(self) -> None:
        shown = np.flatnonzero(self.model.order == self._selected)
        if not shown.size:
            self.grid.clearSelection()
        elif self.grid.currentIndex().row() != shown[0]:
            flags = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows
            self._selecting = True
            self.grid.selectionModel().setCurrentIndex(self.model.index(int(shown[0]), 0), flags)
            self._selecting = False

    def _choose(self, index: Index) -> None:
        if index.isValid() and not self._selecting:
            self._selected = int(self.model.order[index.row()])
            self.row_chosen.emit(self._selected)

    def _activate(self, index: Index) -> None:
        self.row_activated.emit(int(self.model.order[index.row()]))
