"""A panel's result that the user added to the bulletin. What was asked is kept, never the answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from engine.analysis import Selection
from engine.options import Options
from engine.registry import ANALYSES

MAIN = "main"  # the slot of a panel's own analysis


class Part(NamedTuple):
    """One of the analyses that a panel shows together."""

    analysis: str
    selection: Selection
    options: Options


@dataclass(frozen=True)
class Addition:
    """`parts` are by the panel's slots, and `view` is its choices of display, as JSON."""

    panel: str
    selection: Selection
    parts: Mapping[str, Part] = field(default_factory=dict)
    view: Mapping[str, Any] = field(default_factory=dict)
    ticks: tuple[str, ...] = ()

    def within(self, bulletin: Selection) -> Self:
        """As a bulletin computes it: of the bulletin's disease, and blind to whatever the bulletin's period hides."""

        def bound(own: Selection) -> Selection:
            end = min(filter(None, (own.end, bulletin.end)), default=None)
            return replace(bulletin, region=own.region, start=own.start, end=end)

        parts = {slot: part._replace(selection=bound(part.selection)) for slot, part in self.parts.items()}
        return replace(self, selection=bound(self.selection), parts=parts)

    def to_json(self) -> dict[str, Any]:
        parts = {
            slot: {"analysis": analysis, "selection": selection.to_json(), "options": options.to_json()}
            for slot, (analysis, selection, options) in self.parts.items()
        }
        selection, view, ticks = self.selection.to_json(), dict(self.view), list(self.ticks)
        return {"panel": self.panel, "selection": selection, "parts": parts, "view": view, "ticks": ticks}

    @classmethod
    def parse(cls, saved: Mapping[str, Any]) -> Self:
        parts = {
            slot: Part(
                part["analysis"],
                Selection.parse(part["selection"]),
                ANALYSES[part["analysis"]].options_class.parse(part["options"]),
            )
            for slot, part in saved["parts"].items()
        }
        ticks = tuple(map(str, saved["ticks"]))
        return cls(str(saved["panel"]), Selection.parse(saved["selection"]), parts, dict(saved["view"]), ticks)
