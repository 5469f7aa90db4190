"""The published line lists whose columns and codes are known, from `data/sources.toml`."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import data
from engine.importing.vocabulary import words_of


@dataclass(frozen=True)
class Publisher:
    """The fields are explained in `data/sources.toml`."""

    name: str = ""
    columns: Sequence[str] = ()
    dates: Sequence[str] = ()
    regions: Sequence[str] = ()
    states: str = ""
    status: Sequence[str] = ()
    confirmed: Sequence[str] = ()
    discarded: Sequence[str] = ()
    counted: str = "confirmed"
    deaths: Mapping[str, str] = field(default_factory=dict)
    recovered: Mapping[str, str] = field(default_factory=dict)


def plain(text: str) -> str:
    """Equal for two spellings of a header or a code."""
    return " ".join(words_of(text.removesuffix(".0"))).lstrip("0") or text[:1]


@cache
def publishers() -> tuple[Publisher, ...]:
    entries = tomllib.loads((data.FOLDER / "sources.toml").read_text(encoding="utf-8"))
    return tuple(Publisher(**entry) for entry in entries["line_list"])


def publisher_of(header: Sequence[str]) -> Publisher | None:
    names = set(map(plain, header))
    return next((each for each in publishers() if set(map(plain, each.columns)) <= names), None)
