import math

import pytest

from tests.benchmarks.harness import at_least, at_most, python, run_child


def test_a_figure_holds_only_within_its_target():
    assert at_least("speed", 20, 20).holds and at_most("memory", 3, 4).holds
    assert not any(figure.holds for figure in (at_least("", 19, 20), at_most("", 5, 4), at_most("", math.nan, 4)))
    assert str(at_most("Memory", 1600, 1500, "MB")) == "MISS Memory: 1,600 MB (target ≤ 1500)"


def test_a_childs_peak_memory_is_its_own():
    child = run_child(python("import time; block = b'x' * 60_000_000; time.sleep(0.3); print('done')"))
    assert 60 < child.peak_mb < 100 and child.output.strip() == "done"


def test_a_failing_child_gives_no_figure():
    with pytest.raises(RuntimeError, match="broken"):
        run_child(python("raise SystemExit('broken')"))
