"""How fast the smoothness slider redraws while it is dragged."""

import statistics
import sys
import tempfile
import time
from pathlib import Path


def bench_slider():
    from tests.benchmarks.harness import at_most, run_child

    child = run_child([sys.executable, "-m", "tests.benchmarks.bench_filter"], env={"QT_QPA_PLATFORM": "offscreen"})
    yield at_most(
        "One step of the filter's slider, 1,200 days, with painting (median CPU)", float(child.output), 50, "ms"
    )


def measure(folder):
    from app.gui import prepare_application
    from tests.widgets.panels.test_filter_panel import filter_panel

    application = prepare_application("es", folder)
    panel = filter_panel(1200)
    application.processEvents()
    panel.slider.setSliderDown(True)
    times = []
    for smoothness in range(0, 101, 4):
        start = time.process_time()
        panel.slider.setValue(smoothness)
        application.processEvents()
        application.processEvents()  # the scene asks for its repaint one turn later
        times.append(time.process_time() - start)
    return 1000 * statistics.median(times)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(measure(Path(scratch)))
