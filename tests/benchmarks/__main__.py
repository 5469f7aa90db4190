"""`python run.py benchmark [WORD…]` runs the benchmarks whose `file.function` name holds a word, or all of them."""

import os
import platform
import subprocess
import sys
import traceback
from importlib import import_module
from pathlib import Path

import psutil
import pytest

from tests.benchmarks.harness import Figure
from tests.support import ROOT


def run_file(topic, words):
    """Whether every chosen benchmark of one file held."""
    module = import_module(f"tests.benchmarks.{topic}")
    held = True
    for name, benchmark in list(vars(module).items()):
        if not (name.startswith("bench_") and callable(benchmark) and chosen(f"{topic}.{name}", words)):
            continue
        print(f"\n{topic}.{name}", flush=True)
        try:
            figures = benchmark()
            for figure in [figures] if isinstance(figures, Figure) else figures:
                print(figure, flush=True)
                held &= bool(figure.holds)
        except pytest.skip.Exception as reason:
            print(f"skip {reason}")
        except Exception:  # one broken benchmark must not hide the rest
            traceback.print_exc()
            held = False
    return held


def chosen(name, words):
    return not words or any(word in name for word in words)


def main(words):
    if words[:1] == ["--file"]:
        return not run_file(words[1], words[2:])
    topics = [
        file.stem
        for file in sorted(Path(__file__).parent.glob("bench_*.py"))
        for lines in [file.read_text(encoding="utf-8").splitlines()]
        if any(
            chosen(f"{file.stem}.{line[4:].split('(')[0]}", words) for line in lines if line.startswith("def bench_")
        )
    ]
    if not topics:
        print("No benchmark has such a name.")
        return 1
    memory = psutil.virtual_memory().total / 2**30
    print(f"{platform.platform()}, {os.cpu_count()} cores, {memory:.0f} GB, Python {platform.python_version()}")
    sys.stdout.flush()
    # A process for each file, so that none inherits another's imports, caches or Qt application.
    command = [sys.executable, "-m", "tests.benchmarks", "--file"]
    short = [topic for topic in topics if subprocess.call([*command, topic, *words], cwd=ROOT)]
    print(f"\nShort: {', '.join(short)}" if short else "\nEvery target that was measured holds.")
    return bool(short)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
