"""Which shared libraries a Linux build carries, and which it takes from the desktop."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from resources.installers.contents import Entry

# Every desktop has these, and they must match its drivers, fonts and settings. By Debian package.
# The rest travel with the program: an offline computer cannot fetch libxcb-cursor0, which many lack.
FROM_THE_DESKTOP = {
    "libc6": r"lib(c|m|dl|rt|pthread|util|resolv|mvec)\.so|ld-linux",
    "libgcc-s1": r"libgcc_s\.so",
    "libstdc++6": r"libstdc\+\+\.so",
    "zlib1g": r"libz\.so",
    "libglib2.0-0": r"libg(lib|thread|object|io|module)-2\.0\.so",
    "libdbus-1-3": r"libdbus-1\.so",
    "libfontconfig1": r"libfontconfig\.so",
    "libfreetype6": r"libfreetype\.so",
    "libgl1": r"libGL\.so",
    "libegl1": r"libEGL\.so",
    "libx11-6": r"libX11\.so",
    "libx11-xcb1": r"libX11-xcb\.so",
    "libxcb1": r"libxcb\.so",
    "libxcb-randr0": r"libxcb-randr\.so",
    "libxcb-render0": r"libxcb-render\.so",
    "libxcb-shm0": r"libxcb-shm\.so",
    "libxcb-sync1": r"libxcb-sync\.so",
    "libxcb-xfixes0": r"libxcb-xfixes\.so",
    "libxkbcommon0": r"libxkbcommon\.so",
    "libxkbcommon-x11-0": r"libxkbcommon-x11\.so",  # shares private structures with libxkbcommon
    "libwayland-client0": r"libwayland-client\.so",
    "libwayland-cursor0": r"libwayland-cursor\.so",
    "libwayland-egl1": r"libwayland-egl\.so",
}


def desktop_package(library: str) -> str | None:
    return next((package for package, names in FROM_THE_DESKTOP.items() if re.match(names, library)), None)


def needed(headers: str) -> set[str]:
    return set(re.findall(r"NEEDED\s+(\S+)", headers))


def read_headers(files: Iterable[Path | str]) -> str:
    """A file that is not a binary gives nothing."""
    command = ["objdump", "-p", *map(str, files)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"LC_ALL": "C"}).stdout


def carried(binaries: list[Entry]) -> list[Entry]:
    """Python, its extensions and Qt's plugins, with the libraries that they load and the desktop does not give."""
    kept = [e for e in binaries if e[2] != "BINARY" or "/plugins/" in e[0] or e[0].startswith("libpython")]
    added = kept
    while added:
        names = {name for name in needed(read_headers(source for _, source, _ in added)) if not desktop_package(name)}
        added = [entry for entry in binaries if Path(entry[0]).name in names and entry not in kept]
        kept = kept + added
    return kept


def strip_python(program: Path) -> None:
    """Some builds of Python keep 25 MB of debugging symbols. The wheels' libraries stay whole: strip can break them."""
    files = [*program.glob("_internal/libpython*"), *program.glob("_internal/**/lib-dynload/*.so")]
    if files:
        subprocess.run(["strip", "--strip-debug", *files], check=True)


def dependencies(program: Path) -> list[str]:
    """The Debian packages that a built folder needs, from what its binaries ask the loader for."""
    files = [program / "atalaya", *program.rglob("*.so*")]
    headers = read_headers(files)
    packages = {name: desktop_package(name) for name in needed(headers) - {file.name for file in files}}
    if missing := sorted(name for name, package in packages.items() if package is None):
        sys.exit(f"This computer lacks libraries that the program must carry: {', '.join(missing)}")
    glibc = max((int(major), int(minor)) for major, minor in re.findall(r"GLIBC_(\d+)\.(\d+)", headers))
    others = sorted({package for package in packages.values() if package} - {"libc6"})
    return ["libc6 (>= {}.{})".format(*glibc), *others]


def notices(binaries: list[Entry]) -> Iterator[tuple[str, str]]:
    """The copyright files of the system's packages from which libraries were copied."""
    copied = [Path(source) for _, source, _ in binaries if source.startswith(("/lib", "/usr/lib"))]
    owners = {library.name: _owner(library) for library in copied}
    for package in sorted(set(filter(None, owners.values()))):
        file = Path("/usr/share/doc", package, "copyright")
        yield package, file.read_text(encoding="utf-8", errors="replace")
    if unknown := sorted(name for name, package in owners.items() if not package):
        print(f"No licence notice was found for: {', '.join(unknown)}", file=sys.stderr)


def _owner(library: Path) -> str | None:
    if not shutil.which("dpkg-query"):
        return None
    pattern = f"*/{library.parent.name}/{library.name}"  # dpkg may know it under /lib or /usr/lib
    found = subprocess.run(["dpkg-query", "--search", pattern], capture_output=True, text=True).stdout.split(":")[0]
    return found if Path("/usr/share/doc", found, "copyright").exists() else None
