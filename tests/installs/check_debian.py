"""Installs the .deb on this computer, uses it and removes it. Needs root or sudo."""

import os
import re
import shutil
import subprocess
from configparser import ConfigParser
from pathlib import Path

import pytest

from app.project import Project, save_project
from engine.examples import EXAMPLES
from tests.installs.running import ODD_FOLDER, built, output, seconds_to_window, self_test, virtual_screen

pytestmark = pytest.mark.skipif(not shutil.which("dpkg"), reason="for Debian and Ubuntu")

FILE_TYPES = Path("/usr/share/mime/globs2")


def dpkg(*words):
    return output(*(["sudo"] if os.geteuid() else []), "dpkg", *words)


@pytest.fixture(scope="module")
def installed():
    assert not Path("/opt/atalaya").exists(), "Atalaya is installed here, and this check would remove it"
    try:
        dpkg("--install", built("*.deb"))
        files = [Path(line) for line in output("dpkg", "--listfiles", "atalaya").splitlines() if "atalaya" in line]
        yield files
    finally:
        dpkg("--remove", "atalaya")
    assert not [file for file in files if os.path.lexists(file)]
    assert "atalaya" not in FILE_TYPES.read_text(encoding="utf-8")


def test_self_test_on_a_screen(installed, tmp_path):
    with virtual_screen() as display:
        self_test("/usr/bin/atalaya", tmp_path, DISPLAY=display)


def test_the_menu_entry_opens_a_project(installed, tmp_path):
    (entry := ConfigParser(interpolation=None)).read("/usr/share/applications/atalaya.desktop", encoding="utf-8")
    entry = entry["Desktop Entry"]
    assert f":{entry['MimeType'].rstrip(';')}:*.atalaya" in FILE_TYPES.read_text(encoding="utf-8")
    assert Path(f"/usr/share/icons/hicolor/48x48/apps/{entry['Icon']}.png").read_bytes().startswith(b"\x89PNG")
    (folder := tmp_path / ODD_FOLDER).mkdir()
    save_project(Project(EXAMPLES["dengue"].build()), project := folder / "semana 12.atalaya")
    command = [project if word == "%F" else word for word in entry["Exec"].split()]
    with virtual_screen() as display:
        seconds_to_window(command, display, tmp_path, "semana 12", PATH="/usr/bin", LANG="C.UTF-8")


def test_every_user_can_read_it_and_only_root_can_change_it(installed):
    states = {file: file.stat() for file in installed}
    assert not [file for file, state in states.items() if state.st_uid or state.st_mode & 0o026 != 0o004]


def test_depends_covers_every_library_that_the_loader_finds_outside(installed):
    binaries = [file for file in installed if ".so" in file.name and not file.is_symlink()]
    binaries = [file for file in binaries if "wayland" not in str(file).lower()]  # only recommended
    folders = os.pathsep.join({str(file.parent) for file in binaries if file.name.startswith("lib")})
    listing = output("ldd", "/opt/atalaya/atalaya", *binaries, env=os.environ | {"LD_LIBRARY_PATH": folders})
    assert "not found" not in listing
    outside = {Path(path) for path in re.findall(r"=> (/\S+)", listing) if not path.startswith("/opt/atalaya")}
    owners = output("dpkg-query", "--search", *(f"*/{path.parent.name}/{path.name}" for path in outside))
    assert outside and {line.split(":")[0] for line in owners.splitlines()} <= brought_by("atalaya")


def brought_by(package):
    """The package with all that it depends on, at any depth."""
    found, waiting = set(), {package}
    while waiting:
        found |= waiting
        names = [*waiting, *(f"{name}t64" for name in waiting)]  # newer releases add t64 to some names
        query = ["dpkg-query", "--show", "--showformat=${Package},${Depends},${Pre-Depends},", *names]
        fields = subprocess.run(query, capture_output=True, text=True).stdout
        waiting = set(re.findall(r"(?:^|[,|]) ?([a-z0-9][\w.+-]+)", fields)) - found
    return found
