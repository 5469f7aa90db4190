"""The record of a change that the user made to the counts."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Repair:
    measure: str
