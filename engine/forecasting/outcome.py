"""What every forecasting method returns, so that one chart and one backtest serve them all."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.analysis import Result
from engine.arrays import Floats

MEASURES = ("cases", "deaths")
HORIZONS = np.arange(1, 5)  # weeks ahead


@dataclass(frozen=True, eq=False, kw_only=True)
class MethodResult(Result):
    """`weekly` holds, by measure, the selected region's new counts in the four weeks after the last date.

    Each is horizons × `scoring.LEVELS`: non-negative, and never falling along the levels.
    """

    weekly: Mapping[str, Floats] = field(default_factory=dict)
