"""Users' text: comparing it as people would, listing it, and keeping it from running as a formula."""

import unicodedata
from collections.abc import Sequence

LISTED = 6  # names in one message


def fold(text: str) -> str:
    """The text without case, accents or stray spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def as_plain_text(text: str) -> str:
    """The text with a leading apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n")) else text


def abridged(names: Sequence[str]) -> tuple[str, ...]:
    """The first few, for a sentence."""
    return (*names[:LISTED], "…") if len(names) > LISTED else tuple(names)
