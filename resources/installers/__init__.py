"""What turns the source into installers. None of it ships, except the start-up hook."""

import platform
import runpy
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
ROOT = FOLDER.parents[1]
WORK = ROOT / "build"
DIST = ROOT / "dist"
PROGRAM = DIST / "atalaya"
ICONS = WORK / "icons"
NOTICES = WORK / "THIRD-PARTY-NOTICES.txt"

VERSION: str = runpy.run_path(str(ROOT / "app" / "__init__.py"))["__version__"]
MACHINE = platform.machine().lower()

LARGEST_FOLDER_MB = 350
LARGEST_DOWNLOAD_MB = 130


def megabytes(path: Path) -> float:
    """Of a file or of a whole folder. A link adds nothing."""
    files = path.rglob("*") if path.is_dir() else [path]
    return sum(file.stat().st_size for file in files if file.is_file() and not file.is_symlink()) / 1e6
