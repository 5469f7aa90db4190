"""The searchable tree of regions."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from engine.regions import RegionTree
from engine.text import fold
from widgets.controls import describe
from widgets.i18n import tr

_ROW = Qt.ItemDataRole.UserRole


class RegionTreeView(QWidget):
    region_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._regions: RegionTree | None = None
        self._items: dict[int, QTreeWidgetItem] = {}
        self._folded: list[str] = []
        self.search = QLineEdit(placeholderText=tr("regions.search"), clearButtonEnabled=True)
        describe(self.search, tr("regions.search"), tr("regions.search_tip"))
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._choose_best_match)
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        self.tree.setUniformRowHeights(True)
        self.tree.setIndentation(14)
        self.tree.setAccessibleName(tr("regions.title"))
        self.tree.setStyleSheet("QTreeView::item { padding: 2px 0 }")
        self.tree.currentItemChanged.connect(self._choose)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 2, 0)
        layout.addWidget(self.search)
        layout.addWidget(self.tree)

    def set_regions(self, regions: RegionTree) -> None:
        if regions == self._regions:
            return
        self._regions, self._items, self._folded = regions, {}, []
        tops = []
        for row, node in enumerate(regions.nodes):
            if node.path or not regions.total_is_a_copy:
                item = self._items[row] = QTreeWidgetItem([node.short_name])
                item.setData(0, _ROW, row)
                if node.parent in self._items:
                    self._items[node.parent].addChild(item)
                else:
                    tops.append(item)
        with QSignalBlocker(self.tree):
            self.tree.clear()
            self.tree.addTopLevelItems(tops)
        self.search.clear()
        self.tree.expandToDepth(1 if len(self._items) < 24 else 0)

    def select(self, name: str) -> None:
        if self._regions and (item := self._items.get(self._regions.names.index(name))):
            with QSignalBlocker(self.tree):
                self.tree.setCurrentItem(item)

    def _matches(self) -> list[int]:
        assert self._regions is not None
        self._folded = self._folded or [fold(f"{node.name} {node.code}") for node in self._regions.nodes]
        typed = fold(self.search.text()).split()
        return [row for row in self._items if all(word in self._folded[row] for word in typed)]

    def _filter(self) -> None:
        if self._regions is None:
            return
        nodes, matches = self._regions.nodes, set(self._matches())
        above = set()
        for row in matches:
            while (parent := nodes[row].parent) is not None and parent not in matches:
                above.add(row := parent)
        for row, item in self._items.items():
            if item.isHidden() == (row in matches or row in above):
                item.setHidden(not item.isHidden())
        for row in above & self._items.keys():
            self._items[row].setExpanded(True)

    def _choose_best_match(self) -> None:
        if self._regions and (matches := self._matches()):
            nodes, typed = self._regions.nodes, fold(self.search.text())
            best = min(matches, key=lambda row: (fold(nodes[row].short_name) != typed, len(nodes[row].path)))
            self.tree.setCurrentItem(self._items[best])

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item and self._regions:
            self.region_chosen.emit(self._regions.names[item.data(0, _ROW)])
