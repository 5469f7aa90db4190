"""Made-up datasets, and the way to the real files that the repository does not hold."""

import os
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from engine.calendar import Calendar
from engine.dataset import Dataset
from engine.regions import SEPARATOR, RegionTree

ROOT = Path(__file__).resolve().parent.parent
REFERENCE_DATA = Path(os.environ.get("ATALAYA_REFERENCE_DATA", ROOT.parent / "shared" / "data"))


def reference_file(pattern):
    """The real file that matches a glob pattern. Skips the test where there is none."""
    found = sorted(REFERENCE_DATA.glob(pattern))
    if not found:
        pytest.skip(f"no {pattern} under ATALAYA_REFERENCE_DATA ({REFERENCE_DATA})")
    return found[0]


def make_dataset(cases, *, names=None, first=date(2024, 1, 1), step=1, populations=None, accumulated=None, **others):
    """A dataset from one series or from rows of series; `others` are further measures."""
    counts = {key: np.atleast_2d(np.array(values, float)) for key, values in {"cases": cases, **others}.items()}
    regions, length = counts["cases"].shape
    names = names or [f"Region {index + 1:02}" for index in range(regions)]
    return Dataset(
        name="made up",
        regions=RegionTree(tuple(tuple(name.split(SEPARATOR)) for name in names)),
        calendar=Calendar(first, length, step),
        counts=counts,
        populations=np.full(regions, np.nan) if populations is None else np.array(populations, float),
        accumulated={key: np.atleast_2d(flags) for key, flags in (accumulated or {}).items()},
    )
