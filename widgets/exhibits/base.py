"""What goes into a panel's exhibit, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from engine.additions import MAIN, Addition
from engine.analysis import Result, Selection, View
from engine.dataset import Dataset
from engine.messages import Message, Refusal
from widgets.charts.spec import Chart
from widgets.columns import Column
from widgets.i18n import tr

RECORD = "record:"  # begins the slot of a method's record
FIT = "fit:"  # begins the name of a view that shows one of the projection's regressions
LATEST_ROWS = 14


class Listing(NamedTuple):
    title: str
    frame: pd.DataFrame
    columns: Sequence[Column]
    data_columns: Sequence[Column] = ()  # for a spreadsheet, where `columns` put several figures in one cell


@dataclass(frozen=True, eq=False)
class Exhibit:
    sentences: Sequence[Message | str | None]
    notes: Sequence[Message] = ()
    charts: Sequence[Chart | None] = ()
    tables: Sequence[Listing] = ()
    height: float = 250  # of each row of charts, in 1/96 inch


@dataclass(frozen=True, eq=False)
class Computed:
    """An addition with the outcome of each of its parts: a result, or why there is none."""

    dataset: Dataset
    addition: Addition
    outcomes: Mapping[str, Result | Message]

    @property
    def selection(self) -> Selection:
        return self.addition.selection

    @property
    def view(self) -> View:
        return self.selection.view(self.dataset)

    @property
    def main(self) -> Any:
        return self.result(MAIN)

    def result(self, slot: str) -> Any:
        outcome = self.outcomes[slot]
        if isinstance(outcome, Message):
            raise Refusal(outcome.code, **outcome.values)
        return outcome

    def choice(self, key: str, choices: Sequence[Any]) -> Any:
        """The saved choice of display, or the first if today's data no longer offer it."""
        saved = self.addition.view.get(key)
        return saved if saved in choices else choices[0]

    def tab(self, *names: str) -> str:
        """Which of the panel's tabs, named in their order, was in view."""
        return names[self.choice("tab", range(len(names)))]


def apart(columns: Sequence[Column], frame: pd.DataFrame, spec: str = "") -> list[Column]:
    """The columns, with each "estimate (lower to upper)" as three of numbers."""
    result = []
    for column in columns:
        ends = {f"{column.key}_{end}": tr(f"chart.{end}", label=column.title) for end in ("lower", "upper")}
        if column.text and all(key in frame for key in ends):
            result += [Column(key, title, spec) for key, title in {column.key: column.title, **ends}.items()]
        else:
            result.append(column)
    return result


def latest(title: str, frame: pd.DataFrame, columns: Sequence[Column]) -> Listing:
    """The end of a table by date, newest first."""
    if len(frame) > LATEST_ROWS:
        title = tr("export.latest", title=title, count=LATEST_ROWS)
    return Listing(title, frame[::-1][:LATEST_ROWS], columns)


def weekly(title: str, frame: pd.DataFrame, columns: Sequence[Column]) -> Listing:
    """Every seventh day of a long daily projection, and its last."""
    if len(frame) <= LATEST_ROWS:
        return Listing(title, frame, columns)
    days = sorted({*range(6, len(frame), 7), len(frame) - 1})
    return Listing(tr("export.weekly", title=title), frame.iloc[days], columns)
