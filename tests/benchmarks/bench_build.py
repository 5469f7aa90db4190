"""The frozen program of `python run.py build`: its size, and how soon its window appears."""

import sys
import tempfile
from statistics import median

import pytest

from resources.installers import DIST, LARGEST_DOWNLOAD_MB, LARGEST_FOLDER_MB, PROGRAM, megabytes
from tests.benchmarks.harness import Figure, at_most
from tests.installs.running import seconds_to_window, virtual_screen
from tests.support import ROOT


def need_build():
    if not PROGRAM.exists():
        pytest.skip("run `python run.py build` first")


def bench_sizes():
    need_build()
    yield at_most("The folder", megabytes(PROGRAM), LARGEST_FOLDER_MB, "MB")
    for file in sorted(file for file in DIST.iterdir() if file.is_file()):
        yield at_most(file.name, megabytes(file), LARGEST_DOWNLOAD_MB, "MB")


def bench_start_up():
    """Until the X server shows the window. They take turns, and the first turn only warms the caches."""
    need_build()
    commands = {
        "frozen": [PROGRAM / "atalaya"],
        "python run.py": [sys.executable, ROOT / "run.py"],
        "python -m app": [sys.executable, "-m", "app"],
    }
    times = {name: [] for name in commands}
    with virtual_screen() as display:
        for _ in range(12):
            for name, command in commands.items():
                with tempfile.TemporaryDirectory() as home:
                    environment = {"PYTHONPATH": str(ROOT), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}
                    times[name].append(seconds_to_window(command, display, home, **environment))
    frozen = times.pop("frozen")[1:]
    yield Figure("Until the frozen window appears", median(frozen), "s")
    for name, source in times.items():
        ratio = median(ours / theirs for ours, theirs in zip(frozen, source[1:], strict=True))
        yield at_most(f"Frozen against `{name}`", ratio, 1, "×")
