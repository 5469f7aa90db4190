"""The format's number, and the steps that bring an older document up to it.

A new field with a default needs no step. Renaming or removing a field or an option, or changing what it means, does:
raise `FORMAT` and add the function that rewrites a document of the format before.
"""

from collections.abc import Callable
from typing import Any

Document = dict[str, Any]

FORMAT = 1
STEPS: dict[int, Callable[[Document], Document]] = {}  # by the format that each one reads


def migrate(document: Document) -> Document:
    for number in range(document["format"], FORMAT):
        document = {**STEPS[number](document), "format": number + 1}
    return document
