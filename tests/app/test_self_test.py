import subprocess
import sys

from tests.support import ROOT
from widgets.panels.registry import PANELS


def test_the_self_test_passes_and_pictures_every_panel(tmp_path):
    command = [sys.executable, "-m", "app", "self-test", "--lang", "es", "--screenshots", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    assert {file.stem for file in tmp_path.glob("*.png")} >= set(PANELS)
