"""`python run.py build`: the folder dist/atalaya, then this system's installers."""

import argparse
import os
import shutil
import subprocess
import sys

from resources import installers
from resources.installers import DIST, NOTICES, PROGRAM, ROOT, WORK, libraries, linux, macos, megabytes, windows

# For each system: what makes its installers, and the tools that freezing and packing call.
SYSTEMS = {
    "linux": (linux.package, "objdump", "sudo apt install binutils"),
    "win32": (windows.package, "makensis", "winget install NSIS.NSIS"),
    "darwin": (macos.package, "codesign", "xcode-select --install"),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python run.py build", description=__doc__)
    parser.add_argument("--folder-only", action="store_true", help="make no installer")
    folder_only = parser.parse_args().folder_only
    package, tool, remedy = SYSTEMS[sys.platform]
    if not ((folder_only or windows.compiler()) if tool == "makensis" else shutil.which(tool)):
        sys.exit(f"The build needs {tool}. Install it with:\n  {remedy}")
    try:
        freeze()
        downloads = [] if folder_only else package()
    except subprocess.CalledProcessError as error:
        sys.exit(f"The build stopped: {error}")
    limits = {PROGRAM: installers.LARGEST_FOLDER_MB} | dict.fromkeys(downloads, installers.LARGEST_DOWNLOAD_MB)
    sizes = {path: megabytes(path) for path in limits}
    for path, size in sizes.items():
        excess = f", over the limit of {limits[path]} MB" if size > limits[path] else ""
        print(f"{path.relative_to(ROOT)}: {size:.0f} MB{excess}")
    return any(size > limits[path] for path, size in sizes.items())


def freeze() -> None:
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={WORK}"]
    print("Freezing the program. This takes a few minutes.", flush=True)
    # Modules are stored, so that no start pays for inflating them. The installers compress them anyway.
    # Not on Windows, where each of the two executables holds a copy and the folder would grow by 65 MB.
    stored = os.environ | ({} if os.name == "nt" else {"PYINSTALLER_ZLIB_COMPRESSION_LEVEL": "0"})
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, str(ROOT / "build.spec")], check=True, env=stored)
    if sys.platform == "linux":
        libraries.strip_python(PROGRAM)
    shutil.copyfile(ROOT / "LICENSE", PROGRAM / "LICENSE.txt")
    shutil.copyfile(NOTICES, PROGRAM / NOTICES.name)


if __name__ == "__main__":
    sys.exit(main())
