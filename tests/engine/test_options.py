import json
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import pytest

from engine.diseases import Disease, preset
from engine.messages import Refusal
from engine.options import Options, option
from engine.registry import ANALYSES


@dataclass(frozen=True)
class Sample(Options):
    days: int = option(15, minimum=1, maximum=60)
    rate: float | None = None
    method: Literal["plain", "robust"] = "plain"
    smooth: bool = False
    order: tuple[int, ...] = (1, 1)
    since: date | None = None
    disease: Disease = field(default_factory=preset)


def test_typed_text_becomes_values():
    typed = {"days": "60", "rate": "1/8", "method": "robust", "smooth": "Sí", "order": "2, 0", "since": "2021-07-04"}
    options = Sample().updated(typed)
    assert options == Sample(60, 0.125, "robust", True, (2, 0), date(2021, 7, 4))
    assert options.updated({"rate": "auto"}).rate is None
    assert Sample.parse(json.loads(json.dumps(options.to_json()))) == options


@pytest.mark.parametrize(
    ("key", "value", "code"),
    [
        ("days", "0", "option_too_low"),
        ("days", "61", "option_too_high"),
        ("days", "1.5", "option_type.int"),
        ("rate", "nan", "option_type.float"),
        ("rate", "1/0", "option_type.float"),
        ("method", "magic", "option_choice"),
        ("smooth", "maybe", "option_type.bool"),
        ("since", "4/7/2021", "option_type.date"),
        ("dais", "3", "unknown_option"),
    ],
)
def test_a_bad_value_is_refused_with_its_key(key, value, code):
    with pytest.raises(Refusal) as refused:
        Sample().updated({key: value})
    assert (refused.value.message.code, refused.value.message.values["key"]) == (f"core.{code}", key)


def test_defaults_are_saved_too():
    assert Sample().to_json()["days"] == 15


@pytest.mark.parametrize("name", ANALYSES)
def test_every_analysis_can_save_its_options(name):
    options_class = ANALYSES[name].options_class
    for options in (options_class(), options_class.published()):
        assert options_class.parse(json.loads(json.dumps(options.to_json(), allow_nan=False))) == options
