"""Kills forked children in the middle of saving a made-up project. It needs POSIX and a process without threads."""

import json
import os
import signal
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np

from app.project import Project, load_project, save_project
from engine.messages import Refusal
from tests.support import make_dataset


def kill_saves(folder, times):
    """How often the file then opened as each version, and how often the kill left a part beside it."""
    random, path, found = np.random.default_rng(0), folder / "semana.atalaya", Counter()
    versions = {
        name: Project(
            make_dataset(random.poisson(50, (60, 400)), deaths=random.poisson(2, (60, 400))), views={"is": name}
        )
        for name in ("old", "new")
    }
    for _ in range(times):
        started = time.perf_counter()
        save_project(versions["old"], path)
        lasts = time.perf_counter() - started
        found["parts after the next save"] += len(list(folder.iterdir())) - 1
        reader, writer = os.pipe()
        if not (child := os.fork()):
            try:
                os.write(writer, b"!")
                for _ in range(1000):  # so that the kill always falls within a save
                    save_project(versions["new"], path)
            finally:
                os._exit(1)
        os.read(reader, 1)
        time.sleep(random.uniform(0, 2 * lasts))
        os.kill(child, signal.SIGKILL)
        found["killed"] += os.WIFSIGNALED(os.waitpid(child, 0)[1])
        os.close(reader), os.close(writer)
        found["parts left"] += len(list(folder.iterdir())) - 1
        found[_version(path, versions)] += 1
    return found


def _version(path, versions):
    try:
        loaded = load_project(path)
    except Refusal:
        return "broken"
    expected = versions[loaded.views["is"]].dataset.counts
    whole = all(np.array_equal(loaded.dataset.counts[measure], values) for measure, values in expected.items())
    return loaded.views["is"] if whole else "broken"


if __name__ == "__main__":
    print(json.dumps(kill_saves(Path(sys.argv[1]), int(sys.argv[2]))))
