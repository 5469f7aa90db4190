"""Options as frozen dataclasses whose fields say what they accept.

The one declaration drives validation, `--set`, project files and the forms on screen.
"""

import math
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cache
from typing import Any, Literal, Self

from engine.messages import Refusal

_WORDS = {"true": True, "yes": True, "si": True, "sí": True, "1": True, "false": False, "no": False, "0": False}


def option(default: Any, *, minimum: float | None = None, maximum: float | None = None, unit: str = "") -> Any:
    """A numeric field with inclusive limits. `unit` is a key under `unit.` in the translations."""
    return field(default=default, metadata={"minimum": minimum, "maximum": maximum, "unit": unit})


@dataclass(frozen=True)
class OptionField:
    """`kind` is bool, int, float, str, date or a nested `Options` class; `many` makes it a tuple of them."""

    name: str
    kind: type
    choices: tuple[str, ...] = ()
    optional: bool = False  # None, typed as "auto", leaves the choice to the analysis
    many: bool = False
    minimum: float | None = None
    maximum: float | None = None
    unit: str = ""

    def parse(self, value: Any) -> Any:
        """The field's value from text, JSON or a value of its own type."""
        if self.optional and (value is None or value in ("", "auto")):
            return None
        if not self.many:
            return self._parse_one(value)
        if isinstance(value, str):
            value = [item.strip() for item in value.split(",") if item.strip()]
        if not isinstance(value, list | tuple):
            value = [value]
        return tuple(self._parse_one(item) for item in value)

    def _parse_one(self, value: Any) -> Any:
        if self.choices:
            if value not in self.choices:
                raise Refusal("core.option_choice", key=self.name, value=str(value), choices=self.choices)
            return value
        try:
            if issubclass(self.kind, Options):
                return value if isinstance(value, self.kind) else self.kind.parse(value)
            if self.kind is bool:
                return _WORDS[str(value).lower()]
            if self.kind is date:
                return value if isinstance(value, date) else date.fromisoformat(value)
            return str(value) if self.kind is str else self._parse_number(value)
        except (ValueError, TypeError, KeyError, ZeroDivisionError):
            kind = self.kind.__name__ if self.kind in (bool, int, float, date) else "other"
            raise Refusal(f"core.option_type.{kind}", key=self.name, value=str(value)) from None

    def _parse_number(self, value: Any) -> float:
        if isinstance(value, str) and "/" in value:
            above, below = value.split("/")
            value = float(above) / float(below)
        number = float(value)
        if not math.isfinite(number) or (self.kind is int and not number.is_integer()):
            raise ValueError(value)
        if self.minimum is not None and number < self.minimum:
            raise Refusal("core.option_too_low", key=self.name, value=number, limit=self.minimum)
        if self.maximum is not None and number > self.maximum:
            raise Refusal("core.option_too_high", key=self.name, value=number, limit=self.maximum)
        return self.kind(number)


@dataclass(frozen=True)
class Options:
    """The base of every options class. An instance is valid, or is refused on construction."""

    def __post_init__(self) -> None:
        for name, declared in option_fields(type(self)).items():
            object.__setattr__(self, name, declared.parse(getattr(self, name)))

    @classmethod
    def published(cls) -> Self:
        """The settings of the original study. Classes whose default departs from it override this."""
        return cls()

    @classmethod
    def parse(cls, saved: Any) -> Self:
        """The inverse of `to_json`. It also reads `key=value;key=value`, which is how `--set` gives nested options."""
        if isinstance(saved, str):
            pairs = [item.split("=", 1) for item in saved.split(";") if item.strip()]
            values = {key.strip(): value.strip() for key, value in pairs}
            cls._refuse_unknown(values)
            return cls(**values)
        if not isinstance(saved, Mapping):
            raise TypeError(saved)
        return cls(**saved)

    def updated(self, values: Mapping[str, Any]) -> Self:
        self._refuse_unknown(values)
        return replace(self, **values)

    @classmethod
    def _refuse_unknown(cls, values: Mapping[str, Any]) -> None:
        known = option_fields(cls)
        for key in values.keys() - known.keys():
            raise Refusal("core.unknown_option", key=key, keys=tuple(known))

    def to_json(self) -> dict[str, Any]:
        """Every field, defaults too: a later change of default must not alter a saved analysis."""
        return {name: _to_json(getattr(self, name)) for name in option_fields(type(self))}


def _to_json(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_to_json(item) for item in value]
    if isinstance(value, Options):
        return value.to_json()
    return value.isoformat() if isinstance(value, date) else value


def option_fields(options_class: type[Options]) -> dict[str, OptionField]:
    return _declared(options_class)  # type: ignore[arg-type]  # mypy takes a dataclass's own hash for its class's


@cache
def _declared(options_class: type[Options]) -> dict[str, OptionField]:
    hints = typing.get_type_hints(options_class)
    declared = {}
    for item in fields(options_class):
        hint = hints[item.name]
        optional = typing.get_origin(hint) in (typing.Union, types.UnionType)
        if optional:
            (hint,) = (part for part in typing.get_args(hint) if part is not types.NoneType)
        many = typing.get_origin(hint) is tuple
        if many:
            hint = typing.get_args(hint)[0]
        choices = typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
        declared[item.name] = OptionField(item.name, str if choices else hint, choices, optional, many, **item.metadata)
    return declared
