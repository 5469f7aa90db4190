"""How a table's cells are painted: text, badges, check boxes and sparklines."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from engine.regions import SEPARATOR
from widgets import colors
from widgets.charts.shapes import pen, runs
from widgets.table_model import Index, TableModel
from widgets.ticks import TICK_WIDTH, paint_tick


class Cells(QStyledItemDelegate):
    """Paints every cell itself: Qt's own painting asks the model seven questions for each."""

    def __init__(self, model: TableModel, parent: QWidget) -> None:
        super().__init__(parent)
        self._model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        column = self._model.columns[index.column()]
        row = self._model.row(index.row())
        badge, text = column.badge(row) if column.badge else None, column.words(row)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(colors.ACCENT_TINT))
        box = QRectF(option.rect).adjusted(8, 3, -8, -3)
        if not index.column() and (name := self._model.region(index.row())):
            paint_tick(painter, option.rect, self._model.tick_colors.get(name))
            box.adjust(TICK_WIDTH - 4, 0, 0, 0)
        if badge:
            box.setWidth(min(box.width() + 4, option.fontMetrics.horizontalAdvance(text) + 14))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(badge[0]))
            painter.drawRoundedRect(box, 8, 8)
            painter.setPen(QColor(badge[1]))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        elif column.sparkline:
            paint_sparkline(painter, box.adjusted(0, 1, 0, -1), row[column.key], column.estimated)
        else:
            # Of "Parent / Child", the child says more.
            side = Qt.TextElideMode.ElideLeft if SEPARATOR in text else Qt.TextElideMode.ElideRight
            text = option.fontMetrics.elidedText(text, side, int(box.width()) + 1)
            painter.setPen(QColor(colors.INK))
            painter.drawText(box.adjusted(0, -3, 0, 3), self._model.alignment(column), text)
        painter.restore()


def paint_sparkline(painter: QPainter, box: QRectF, values: np.ndarray, estimated: int = 0) -> None:
    """From zero to the series' own maximum. The last `estimated` values are dotted."""
    values = np.clip(np.asarray(values, float), 0, None)
    if np.isfinite(values).sum() > 1:
        x = np.linspace(box.left(), box.right(), len(values))
        y = box.bottom() - values / (np.nanmax(values) or 1) * box.height()
        beyond = np.arange(len(values)) - (len(values) - 1 - estimated)
        for part, stroke in ((beyond <= 0, pen(colors.ACCENT, 1.3)), (beyond >= 0, pen(colors.VERMILION, 1.5, "dot"))):
            painter.setPen(stroke)
            for run in runs(np.isfinite(y) & part):
                painter.drawPolyline([QPointF(*point) for point in zip(x[run], y[run], strict=True)])
