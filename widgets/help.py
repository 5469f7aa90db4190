"""The help pages of `resources/help`, in a window of their own."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

import resources
from widgets import i18n
from widgets.i18n import tr


class HelpWindow(QDialog):
    def __init__(self, pages: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("help.title"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(960, 620)
        self._pages = list(pages)
        self._files = [resources.FOLDER / "help" / i18n.language() / f"{page}.md" for page in pages]
        self.contents = QListWidget()
        self.contents.setAccessibleName(tr("help.contents"))
        self.contents.setFixedWidth(210)
        self.contents.setSpacing(2)
        self.contents.setWordWrap(True)
        self.contents.addItems([file.read_text(encoding="utf-8").split("\n")[0].lstrip("# ") for file in self._files])
        self.contents.currentRowChanged.connect(self._show)
        self.text = QTextBrowser(openLinks=False)
        self.text.setAccessibleName(tr("help.title"))
        self.text.document().setDocumentMargin(18)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.text, 1)

    def show_page(self, page: str) -> None:
        self.contents.setCurrentRow(self._pages.index(page))
        self.show()

    def _show(self, row: int) -> None:
        self.text.setSource(QUrl.fromLocalFile(self._files[row]))
