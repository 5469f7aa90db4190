"""2,000 random actions in the real window."""

import json
import subprocess
import sys

from tests.benchmarks.harness import Figure, at_most
from tests.support import ROOT


def bench_soak():
    """Each fault goes to standard error as it is found, with the actions that led to it."""
    done = subprocess.run([sys.executable, "-m", "tests.soak", "2000"], cwd=ROOT, stdout=subprocess.PIPE, timeout=3600)
    if not done.stdout:
        raise RuntimeError(f"the window's process ended with status {done.returncode}")
    report = json.loads(done.stdout)
    first, *later = report["megabytes"]
    yield at_most("Different exceptions", len(report["faults"]), 0)
    yield at_most("Different stale results", len(report["stale"]), 0)
    yield at_most("Leaked threads", report["leaked_threads"], 0)
    yield at_most("Memory at the end, over that after 200 actions", later[-1] / first, 1.2, "×")
    yield Figure("The same at its highest", max(later) / first, "×")
    yield Figure("Memory after 200 actions", first, "MB")
    yield Figure("Actions taken during a job", report["during_jobs"])
    yield Figure("Results traced to their request", report["checked"]["results"])
    yield Figure("Panels compared with a new one", report["checked"]["twins"])
