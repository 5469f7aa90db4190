"""What earlier downloads of a series said of their own last days. The reporting delay is learnt from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from engine.arrays import Floats

KEPT_DAYS = 84


@dataclass(frozen=True, eq=False)
class Download:
    """`counts` are by measure: a row for each of the dataset's finest regions, and periods that end on `last`."""

    name: str
    last: date
    counts: Mapping[str, Floats]
