"""Saving under SIGKILL, and what a recovery copy costs."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from app.project import Project
from tests.benchmarks.harness import Figure, at_least, at_most
from tests.killed_saves import kill_saves
from tests.support import make_dataset


def bench_kills():
    if not hasattr(os, "fork"):
        pytest.skip("no fork")
    with tempfile.TemporaryDirectory() as folder:
        found = kill_saves(Path(folder), 200)
    yield at_least("Killed during a save", found["killed"], 200)
    yield at_least("Opened whole as the old or the new version", found["old"] + found["new"], 200)
    for name in ("old", "new", "parts left"):
        yield Figure(name.capitalize(), found[name])
    yield at_most("Parts after the next save", found["parts after the next save"], 0)


def bench_recovery_copy():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from app.gui import prepare_application
    from app.self_test import settle
    from app.window.main_window import MainWindow

    random = np.random.default_rng(0)
    dataset = make_dataset(random.poisson(5, (2457, 1200)), deaths=random.poisson(0.1, (2457, 1200)))
    with tempfile.TemporaryDirectory() as folder:
        application = prepare_application("es", Path(folder))
        window = MainWindow()
        window.session.open(Project(dataset), modified=True)
        settle(window)
        ticks = [time.perf_counter()]
        window.autosaver.copy_now()
        while not window.jobs.idle:
            application.processEvents()
            time.sleep(0.001)
            ticks.append(time.perf_counter())
        window.leave()
    yield Figure("Copy of 2,457 regions × 1,200 days × 2 measures", ticks[-1] - ticks[0], "s")
    yield Figure("Longest stall of the window meanwhile", 1000 * np.diff(ticks).max(), "ms")
