"""Reading a workbook, and refusing files that are small packed and huge unpacked. All are made up."""

import gzip
import tempfile
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from app.self_test.made_up_files import xlsx
from engine.importing.formats.reading import read_table
from engine.importing.ledger import Ledger
from tests.benchmarks.harness import at_most, python, run_child, seconds

_REFUSE = """
import sys
from pathlib import Path
from engine.importing.formats.reading import read_table
from engine.importing.ledger import Ledger
from engine.messages import Refusal
try:
    read_table(Ledger(Path(sys.argv[1])))
except Refusal as refusal:
    sys.exit("too_large" not in refusal.message.code)
sys.exit(1)
"""


def bench_formats_workbook():
    rows = [[date(2022, 1, 1) + timedelta(row // 50), f"Región {row % 50}", row % 17, row % 3] for row in range(30_000)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "libro.xlsx")
        path.write_bytes(xlsx([["fecha", "región", "casos", "muertes"], *rows]))
        ratio = seconds(lambda: read_table(Ledger(path))) / seconds(lambda: pd.read_excel(path, engine="calamine"))
    yield at_most("XLSX of 30,000 rows against pandas with calamine", ratio, 3, "×")


def bench_formats_bombs():
    bombs = {
        "a gz of 12 GB": gzip.compress(b"2024-01-01,Sur,5\n" * 600_000) * 1200,
        "an XLSX of 16,000 million cells": xlsx({0: ["a"], 1_000_000: [*[None] * 16_000, 1]}),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, data in bombs.items():
            path = Path(folder, "bomba")
            path.write_bytes(data)
            child = run_child(python(_REFUSE, path))
            yield at_most(f"Peak memory to refuse {name}", child.peak_mb, 250, "MB")
