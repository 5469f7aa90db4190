"""`python -m tests.soak [ACTIONS [SEED]]` prints a report as JSON. Its status is 1 if anything went wrong."""

import faulthandler
import json
import os
import sys

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OMP_NUM_THREADS", "1")

from tests.soak.running import soak

faulthandler.enable()
report = soak(*map(int, sys.argv[1:]))
print(json.dumps(vars(report), indent=1))
sys.exit(bool(report.faults or report.stale or report.leaked_threads))
