"""What the program remembers about its user between runs. A missing or damaged value gives the default."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from app.folders import use_state_folder
from widgets.i18n import LANGUAGES

MOST_RECENT = 8


def use_folder(folder: Path) -> None:
    """Everything that the program remembers goes here, and not among the user's own folders."""
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    for kind in (QSettings.Format.IniFormat, QSettings.Format.NativeFormat):  # Qt's file dialog keeps the native one
        QSettings.setPath(kind, QSettings.Scope.UserScope, str(folder))
    use_state_folder(folder / "state")


def language() -> str | None:
    saved = QSettings().value("language")
    return saved if isinstance(saved, str) and saved in LANGUAGES else None


def set_language(code: str) -> None:
    QSettings().setValue("language", code)


def recent_projects() -> list[Path]:
    saved = QSettings().value("recent") or []
    return [Path(str(path)) for path in (saved if isinstance(saved, list) else [saved])]


def add_recent_project(path: Path) -> None:
    paths = dict.fromkeys([path.resolve(), *recent_projects()])
    QSettings().setValue("recent", [str(path) for path in paths][:MOST_RECENT])


def bulletin(key: str) -> str:
    saved = QSettings().value(f"bulletin/{key}")
    return saved if isinstance(saved, str) else ""


def set_bulletin(key: str, value: str) -> None:
    QSettings().setValue(f"bulletin/{key}", value)


def layout(name: str) -> QByteArray:
    saved = QSettings().value(f"layout/{name}")
    return saved if isinstance(saved, QByteArray) else QByteArray()


def set_layout(name: str, state: QByteArray) -> None:
    QSettings().setValue(f"layout/{name}", state)
