"""A map as the project keeps it."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Boundaries:
    name: str
