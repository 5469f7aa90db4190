"""Every panel, in the order of its tab. Its module is imported when it is first shown."""

from dataclasses import dataclass
from importlib import import_module

from widgets.panels.base import Panel


@dataclass(frozen=True)
class PanelEntry:
    module: str
    name: str
    needs_data: bool = True

    def build(self) -> Panel:
        return getattr(import_module(self.module), self.name)()


PANELS = {
    "situation": PanelEntry("widgets.panels.situation", "SituationPanel"),
    "alerts": PanelEntry("widgets.panels.alerts", "AlertsPanel"),
    "data": PanelEntry("widgets.panels.data", "DataPanel"),
    "filter": PanelEntry("widgets.panels.filter", "FilterPanel"),
    "fit": PanelEntry("widgets.panels.fit", "FitPanel"),
    "scenarios": PanelEntry("widgets.panels.scenarios", "ScenariosPanel", needs_data=False),
    "rt": PanelEntry("widgets.panels.rt", "RtPanel"),
    "observer": PanelEntry("widgets.panels.observer", "ObserverPanel", needs_data=False),
    "forecast": PanelEntry("widgets.panels.forecast", "ForecastPanel"),
}
