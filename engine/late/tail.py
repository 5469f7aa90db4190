"""How complete the last periods of a dataset are."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.arrays import Floats

Basis = Literal["drop", "source", "downloads", "user", "cases"]
USABLE = 0.15  # with a smaller share reported, a period's count says next to nothing
NEARLY_ALL = 0.9  # from this share on, a period is still corrected but no longer pointed out


@dataclass(frozen=True, eq=False)
class Tail:
    """Arrays of nodes × the last periods.

    `share` is the expected share of the final count that is reported so far; it may be near zero. `spread` is the
    standard deviation of its logarithm, with errors that move together across the periods.
    """

    share: Floats
    spread: Floats
    basis: Basis = "drop"
    downloads: int = 0  # earlier ones that it was compared with
    pooled: int | None = None  # how many of the first rows speak for the whole file: not the user's groups

    @property
    def periods(self) -> int:
        return self.share.shape[1]

    @property
    def marked(self) -> int:
        """How many of the last periods charts shade and notes speak of."""
        short = np.flatnonzero(np.median(self.share[: self.pooled], axis=0) < NEARLY_ALL)
        return self.periods - int(short[0]) if short.size else 0

    def without_last(self, hidden: int) -> "Tail | None":
        """What remains when the data are cut so many periods earlier."""
        kept = self.periods - hidden
        return replace(self, share=self.share[:, :kept], spread=self.spread[:, :kept]) if kept > 0 else None

    def shares(self, row: int, length: int) -> Floats:
        """One region's share in each of its last `length` periods: 1 before the tail."""
        return np.concatenate([np.ones(length), self.share[row]])[self.periods :]
