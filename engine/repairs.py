"""The record of a change that the user made to the counts."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from engine.arrays import Flags, Floats, Indices

Kind = Literal["stopped", "spike", "negative", "batch", "silent", "copy", "gap", "excess", "repeated"]
Action = Literal["keep", "unknown", "spread"]


@dataclass(frozen=True)
class Stretch:
    """Periods of one region, which may be a parent. `total` and `known` tell whether a new file still agrees."""

    region: str
    first: date
    last: date
    total: float = 0.0  # of the counts as read
    known: int = 0  # how many periods had a count


@dataclass(frozen=True, eq=False)
class Overwritten:
    """The cells that a repair changed, by row and period of its dataset, and what they held."""

    rows: Indices
    periods: Indices
    values: Floats
    accumulated: Flags


@dataclass(frozen=True, eq=False)
class Repair:
    """One choice, for any number of faults of one kind. Keeping is recorded too, so that it is asked only once."""

    measure: str
    kind: Kind
    action: Action
    stretches: tuple[Stretch, ...]
    overwritten: Overwritten | None = None
