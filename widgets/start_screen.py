"""What the window shows while nothing is open."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QScrollArea, QVBoxLayout, QWidget

from engine.examples import EXAMPLES
from widgets.controls import describe, label, menu_text
from widgets.i18n import tr
from widgets.theme import program_icon

_CENTRE = Qt.AlignmentFlag.AlignCenter
MOST_RECENT = 5


class StartScreen(QScrollArea):
    open_requested = Signal()
    paste_requested = Signal()
    simulation_requested = Signal()
    example_chosen = Signal(str)
    project_chosen = Signal(object)  # a Path

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._recent = QVBoxLayout()
        self._recent.setSpacing(0)
        examples = QVBoxLayout()
        examples.setSpacing(0)
        for key in EXAMPLES:
            examples.addWidget(self._link(tr(f"example.{key}"), key))
        self.simulate_link = _link_button(tr("start.simulate"))
        self.simulate_link.clicked.connect(self.simulation_requested)
        examples.addWidget(self.simulate_link)
        lists = QHBoxLayout()
        for title, items in ((tr("start.examples"), examples), (tr("start.recent"), self._recent)):
            side = QVBoxLayout()
            side.addWidget(label(title, role="title"))
            side.addLayout(items)
            side.addStretch()
            lists.addLayout(side, 1)
        column = QWidget()
        column.setMaximumWidth(860)
        content = QVBoxLayout(column)
        content.setContentsMargins(9, 0, 9, 0)
        content.setSpacing(12)
        content.addStretch(1)
        content.addLayout(self._heading())
        content.addWidget(self._drop_zone(), 3)
        content.addLayout(lists)
        content.addStretch(1)
        page = QWidget()
        QHBoxLayout(page).addWidget(column)
        self.setWidget(page)

    def set_recent(self, paths: Sequence[Path]) -> None:
        while item := self._recent.takeAt(0):
            if widget := item.widget():
                widget.deleteLater()
        for path in paths[:MOST_RECENT]:
            link = self._link(self.fontMetrics().elidedText(path.stem, Qt.TextElideMode.ElideMiddle, 340), path)
            describe(link, path.stem, str(path))
            self._recent.addWidget(link)
        if not paths:
            self._recent.addWidget(label(tr("start.no_recent"), role="caption"))

    def _heading(self) -> QHBoxLayout:
        icon = QLabel()
        icon.setPixmap(program_icon().pixmap(76, 76))
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(label("Atalaya", role="brand"))
        words.addWidget(label(tr("start.motto"), role="reason"))
        heading = QHBoxLayout()
        heading.addWidget(icon)
        heading.addLayout(words, 1)
        return heading

    def _drop_zone(self) -> QFrame:
        self.open_button = QPushButton(tr("start.choose"))
        self.open_button.setProperty("role", "primary")
        self.open_button.setMinimumSize(200, 34)
        self.open_button.setAutoDefault(True)
        self.open_button.clicked.connect(self.open_requested)
        self.paste_link = _link_button(tr("start.paste"))
        self.paste_link.clicked.connect(self.paste_requested)
        zone = QFrame()
        zone.setProperty("role", "drop")
        layout = QVBoxLayout(zone)
        layout.setContentsMargins(24, 16, 24, 16)
        layout.setSpacing(8)
        texts = [
            label(tr(f"start.{key}"), role="headline" if key == "drop" else "caption")
            for key in ("drop", "formats", "private")
        ]
        for text in texts:
            text.setAlignment(_CENTRE)
        layout.addStretch()
        layout.addWidget(texts[0])
        layout.addWidget(texts[1])
        layout.addWidget(self.open_button, 0, _CENTRE)
        layout.addWidget(self.paste_link, 0, _CENTRE)
        layout.addWidget(texts[2])
        layout.addStretch()
        return zone

    def _link(self, text: str, target: str | Path) -> QPushButton:
        link = _link_button(text)
        link.setProperty("target", target)
        link.clicked.connect(self._follow)
        return link

    def _follow(self) -> None:
        target = self.sender().property("target")
        (self.project_chosen if isinstance(target, Path) else self.example_chosen).emit(target)


def _link_button(text: str) -> QPushButton:
    link = QPushButton(menu_text(text))
    link.setProperty("role", "link")
    link.setAutoDefault(True)
    link.setCursor(Qt.CursorShape.PointingHandCursor)
    return link
