"""The top of a file as it was read, with each column tinted by the role it was given."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem, QWidget

from engine.messages import Preview
from widgets.i18n import has, tr

ROLE_COLOURS = {"date": "#0072b2", "region": "#009e73", "cases": "#e69f00", "population": "#56b4e9"}
OTHER_ROLE = "#cc79a7"
TINT_ALPHA = 48
WIDEST_COLUMN = 220


def role_name(role: str) -> str:
    return tr(f"import.role.{role}") if has(f"import.role.{role}") else role


def plain_tooltip(text: str) -> str:
    """Tooltips have no plain-text mode, so a file's text is escaped."""
    return f"<qt>{escape(text)}</qt>"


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
        heading.setToolTip(plain_tooltip(name))
        self.setHorizontalHeaderItem(column, heading)
        tint = QColor(ROLE_COLOURS.get(role, OTHER_ROLE))
        tint.setAlpha(TINT_ALPHA)
        for row, cells in enumerate(preview.rows):
            cell = QTableWidgetItem(cells[column] if column < len(cells) else "")
            if cell.text():
                cell.setToolTip(plain_tooltip(cell.text()))
            if role:
                cell.setBackground(tint)
            self.setItem(row, column, cell)
