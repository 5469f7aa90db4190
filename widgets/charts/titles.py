"""The title of a chart of one region."""

from typing import Protocol

from widgets.i18n import tr


class OfRegion(Protocol):
    @property
    def region(self) -> str: ...

    @property
    def simulated(self) -> bool: ...


def region_title(name: str, result: OfRegion) -> str:
    return tr("forecast.title_simulated" if result.simulated else "forecast.title", measure=name, region=result.region)
