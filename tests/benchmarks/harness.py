"""What a benchmark is made of.

A file `bench_<topic>.py` holds functions `bench_<name>()` that return or yield figures:

    def bench_kalman():
        yield at_least("Kalman Rt against statsmodels", speedup(ours, peer), 20, "×")
        yield at_most("Peak memory", run_child(atalaya("rt", file, "--out", out)).peak_mb, 1500, "MB")

Speeds are ratios to a peer in the same run, so that they carry over between machines. `pytest.skip`, as raised by
`tests.support.reference_file`, skips a benchmark.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

from tests.support import ROOT


@dataclass(frozen=True)
class Figure:
    """A measurement, with the limits that it must keep, if any."""

    name: str
    value: float
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None

    @property
    def holds(self):
        return (self.minimum is None or self.value >= self.minimum) and (
            self.maximum is None or self.value <= self.maximum
        )

    def __str__(self):
        limits = [
            f"{sign} {limit:g}" for sign, limit in (("≥", self.minimum), ("≤", self.maximum)) if limit is not None
        ]
        verdict = "" if not limits else "ok" if self.holds else "MISS"
        value = f"{self.value:,.0f}" if abs(self.value) >= 100 else f"{self.value:.3g}"
        target = f" (target {', '.join(limits)})" if limits else ""
        return f"{verdict:5}{self.name}: {value} {self.unit}".rstrip() + target


def at_least(name, value, target, unit=""):
    return Figure(name, value, unit, minimum=target)


def at_most(name, value, target, unit=""):
    return Figure(name, value, unit, maximum=target)


def seconds(function, repeats=3):
    """The shortest of several calls: other work on the machine only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def speedup(ours, peer, repeats=3):
    """How many times faster `ours` is. The two take turns, so that a busy spell slows both."""
    pairs = [(seconds(ours, 1), seconds(peer, 1)) for _ in range(repeats)]
    return min(theirs for _, theirs in pairs) / min(own for own, _ in pairs)


@dataclass(frozen=True)
class Child:
    seconds: float
    peak_mb: float
    output: str


def atalaya(*words):
    """The command line of the program."""
    return [sys.executable, "-m", "app", *words]


def python(code, *words):
    """The command line of a script that can import the repository."""
    return [sys.executable, "-c", code, *words]


def run_child(command, *, env=None, timeout=600):
    """Runs a command to its end, which must be a good one, and measures its time and peak resident memory."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(
            list(map(str, command)), cwd=ROOT, env=os.environ | (env or {}), stdout=output, stderr=errors
        )
        while process.poll() is None:
            peak = max(peak, _peak_bytes(process.pid))
            if time.perf_counter() - start > timeout:
                process.kill()
            time.sleep(0.005)
        elapsed = time.perf_counter() - start
        output.seek(0), errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"status {process.returncode}: {errors.read().decode(errors='replace')[-2000:]}")
        return Child(elapsed, peak / 1e6, output.read().decode(errors="replace"))


def _peak_bytes(pid):
    """The system's own high-water mark where it keeps one, so that no spike falls between two looks.

    `getrusage` will not do: on Linux a child starts with its parent's mark.
    """
    with suppress(psutil.Error, OSError, IndexError):
        if sys.platform == "linux":
            with open(f"/proc/{pid}/status") as status:  # noqa: PTH123
                return int(status.read().split("VmHWM:")[1].split()[0]) * 1024
        memory = psutil.Process(pid).memory_info()
        return getattr(memory, "peak_wset", memory.rss)
    return 0
