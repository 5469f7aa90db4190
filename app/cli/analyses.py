"""The commands that write tables and summaries. Results go to files or standard output, notes to standard error."""

import json
import math
import sys
from argparse import Namespace
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from app.cli.output import protect_inputs, tell
from app.cli.request import read_request
from engine.analysis import Result
from engine.count_table import count_table
from engine.export import write_csv
from engine.messages import Message, Refusal
from engine.options import Options
from engine.registry import ANALYSES
from widgets.i18n import words


def write_counts(parsed: Namespace) -> int:
    target = _csv_target(parsed)
    request = read_request(parsed)
    assert request.dataset is not None
    write_csv(count_table(request.dataset, request.selection), target)
    tell(request.notes)
    return 0


def write_main_table(parsed: Namespace) -> int:
    """The first table of the analysis that the command is named after."""
    target = _csv_target(parsed)
    result = _analyse(parsed.command, parsed)
    write_csv(next(iter(result.tables.values())), target)
    return 0


def print_summary(parsed: Namespace) -> int:
    if parsed.analysis not in ANALYSES:
        raise Refusal("cli.unknown_analysis", names=tuple(ANALYSES))
    result = _analyse(parsed.analysis, parsed)
    if parsed.out is not None:
        targets = {name: parsed.out / f"{name}.csv" for name in result.tables}
        protect_inputs(targets.values(), parsed)
        try:
            parsed.out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise Refusal("cli.cannot_make_folder", folder=str(parsed.out), detail=error.strerror or "") from error
        for name, target in targets.items():
            write_csv(result.tables[name], target)
    print(json.dumps(_plain(result.summary), ensure_ascii=False, allow_nan=False, indent=2))
    return 0


def _analyse(name: str, parsed: Namespace) -> Result:
    request = read_request(parsed, name)
    tell(request.notes)
    result = ANALYSES[name].run(request.dataset, request.selection, request.options)
    tell(result.notes)
    if result.headline:
        print(words(result.headline), file=sys.stderr)
    return result


def _csv_target(parsed: Namespace) -> Path:
    if parsed.out is None:
        raise Refusal("cli.needs_out")
    protect_inputs([parsed.out], parsed)
    return parsed.out


def _plain(value: Any) -> Any:
    """The value in JSON's own types. Unknown and infinite numbers become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = (value.astype("datetime64[D]") if value.dtype.kind == "M" else value).tolist()
    if isinstance(value, Mapping):
        return {str(_plain(key)): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Options):
        return value.to_json()
    if isinstance(value, Message):
        return words(value)
    if isinstance(value, date):
        return value.isoformat()[:10] if value == value else None  # pandas' NaT is a date
    return None if isinstance(value, float) and not math.isfinite(value) else value
