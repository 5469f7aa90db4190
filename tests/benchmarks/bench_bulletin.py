"""The bulletin of Mexico's 32 states against the two analyses that it rests on."""

import tempfile
from pathlib import Path

from tests.benchmarks.harness import Figure, at_most, atalaya, run_child
from tests.support import reference_file


def bench_bulletin():
    """Whole commands, taking turns: a forecast's model is remembered within a process."""
    file = reference_file("mexico/*Estado*Confirmados_2023*")
    outputs = {"report": "bulletin.pdf", "situation": "situation.csv", "forecast": "forecast.csv"}
    with tempfile.TemporaryDirectory() as folder:
        rounds = [
            {name: run_child(atalaya(name, file, "--out", Path(folder) / out)).seconds for name, out in outputs.items()}
            for _ in range(3)
        ]
        size = (Path(folder) / outputs["report"]).stat().st_size
    report, situation, forecast = (min(each[name] for each in rounds) for name in outputs)
    yield at_most("32-state bulletin against situation and forecast", report / (situation + forecast), 3, "×")
    yield Figure("32-state bulletin", report, "s")
    yield Figure("Its size", size / 1000, "kB")
