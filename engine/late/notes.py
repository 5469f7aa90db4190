"""What every analysis says about an incomplete tail."""

from engine.analysis import View
from engine.messages import Message, warning


def tail_notes(view: View, measure: str = "cases") -> list[Message]:
    tail = view.tail(measure)
    return [warning("late.corrected")] if tail else []
