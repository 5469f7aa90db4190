"""A table from the clipboard, held as a private file so that it can be read again like any other."""

import shutil
import tempfile
import weakref
from pathlib import Path

from PySide6.QtCore import QLockFile

_PREFIX = "atalaya-pasted-"
_LOCK = "in-use.lock"


class PastedTables:
    """The files go when the program ends. What a crash left behind goes when it next starts."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        for lock in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_LOCK}"):
            if abandoned := _lock(lock):
                _remove(lock.parent, abandoned)

    def keep(self, text: str, name: str) -> Path:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
            self._finish = weakref.finalize(self, _remove, self._folder, _lock(self._folder / _LOCK))
        number = len(list(self._folder.glob("*.txt"))) + 1
        path = self._folder / (f"{name}.txt" if number == 1 else f"{name} {number}.txt")
        path.write_bytes(f"{text}\n".encode("utf-8-sig", "replace"))  # or the last row would look cut off
        return path

    def discard(self) -> None:
        if self._folder:
            self._folder = None
            self._finish()


def _lock(path: Path) -> QLockFile | None:
    """None while a running program holds it."""
    lock = QLockFile(str(path))
    lock.setStaleLockTime(0)
    return lock if lock.tryLock(0) else None


def _remove(folder: Path, lock: QLockFile | None) -> None:
    if lock:
        lock.unlock()
    shutil.rmtree(folder, ignore_errors=True)
