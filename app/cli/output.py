"""What every command does around its results: notes go to standard error, and no input is overwritten."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from engine.messages import Message, Refusal
from widgets.i18n import tr


def protect_inputs(targets: Iterable[Path], parsed: Namespace) -> None:
    settings = (setting.partition("=") for setting in parsed.settings)
    inputs = [
        *parsed.files,
        *(Path(value.strip()) for key, _, value in settings if key.strip() in ("population", "table")),
    ]
    for target in targets:
        if target.resolve() in [file.resolve() for file in inputs]:
            raise Refusal("cli.overwrites_input", file=str(target))


def tell(notes: Iterable[Message]) -> None:
    lines = (tr("cli.note" if note.level == "info" else "cli.warning", text=note) for note in notes)
    for line in dict.fromkeys(lines):
        print(line, file=sys.stderr)
