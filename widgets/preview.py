"""The top of a file as it was read, with each column tinted by the role it was given."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem, QWidget

from engine.messages import Preview
from widgets import colors
from widgets.controls import tooltip
from widgets.i18n import has, tr

ROLE_COLORS = {
    "date": colors.BLUE,
    "population": colors.SKY,
    **dict.fromkeys(("region", "code"), colors.GREEN),
    **dict.fromkeys(("cases", "period", "place"), colors.ORANGE),
}
OTHER_ROLE = colors.PURPLE
TINT_ALPHA = 48
WIDEST_COLUMN = 220


def role_name(role: str) -> str:
    return tr(f"import.role.{role}") if has(f"import.role.{role}") else role


class PreviewTable(QTableWidget):
    """The role is also written under the column's name, so colour is never the only sign of it."""

    def __init__(self, preview: Preview, parent: QWidget | None = None) -> None:
        super().__init__(len(preview.rows), len(preview.header), parent)
        self.setAccessibleName(tr("data.preview"))
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        for column in range(len(preview.header)):
            self._fill(preview, column)
        self.resizeColumnsToContents()
        for column in range(len(preview.header)):
            self.setColumnWidth(column, min(self.columnWidth(column), WIDEST_COLUMN))

    def _fill(self, preview: Preview, column: int) -> None:
        name = " ".join(preview.header[column].split())
        role = preview.roles[column] if column < len(preview.roles) else ""
        heading = QTableWidgetItem(f"{name}\n→ {role_name(role)}" if role else name)
        heading.setToolTip(tooltip(name))
        self.setHorizontalHeaderItem(column, heading)
        tint = QColor(ROLE_COLORS.get(role, OTHER_ROLE))
        tint.setAlpha(TINT_ALPHA)
        for row, cells in enumerate(preview.rows):
            cell = QTableWidgetItem(cells[column] if column < len(cells) else "")
            cell.setToolTip(tooltip(cell.text()))
            if role:
                cell.setBackground(tint)
            self.setItem(row, column, cell)
