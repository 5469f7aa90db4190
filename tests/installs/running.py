"""Running an installed program as a user's computer would: away from the source and its environment."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager

import pytest

from resources.installers import DIST

ODD_FOLDER = "Vigilancia epidemiológica año 2026"
EXECUTABLE = "atalaya.exe" if os.name == "nt" else "atalaya"
# No program starts on Windows without the first, and the others name the folders that it may write to.
BARE = {name: os.environ[name] for name in ("SYSTEMROOT", "TEMP", "USERPROFILE") if os.name == "nt"}


def built(pattern):
    found = list(DIST.glob(pattern))
    assert len(found) == 1, f"expected one {pattern} in {DIST}, from `python run.py build`"
    return found[0]


def output(*command, **options):
    """Of a command that must succeed."""
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", errors="replace", timeout=1200, **options
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-6000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def self_test(program, folder, **environment):
    """With an empty environment, as under `env -i`, but for what is given."""
    said = output(program, "self-test", "--lang", "en", cwd=folder, env=BARE | environment)
    assert "bulletin" in said, said
    print(said.splitlines()[-1])


@contextmanager
def virtual_screen():
    """The DISPLAY of an X server that lasts as long as the block."""
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


def seconds_to_window(command, display, home, title="Atalaya", **environment):
    """Starts the program, waits until the X server shows a window with that title, and ends it."""
    environment |= {"DISPLAY": display, "HOME": str(home)}
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), cwd=home, env=environment) as program:
        search = [shutil.which("xdotool"), "search", "--all", "--onlyvisible", "--pid", str(program.pid)]
        try:
            while subprocess.run([*search, "--name", title], env=environment, capture_output=True).returncode:
                assert program.poll() is None and time.perf_counter() - start < 60, f"no window named {title}"
                time.sleep(0.005)
            return time.perf_counter() - start
        finally:
            program.kill()
