"""The user's own figures about regions, as the project keeps them."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Traits:
    name: str
