"""The compared curves, on paper."""

from dataclasses import replace

from widgets.charts import axes
from widgets.charts.curves import LEGIBLE, curves_table, overlaid_chart, region_places
from widgets.exhibits.base import Computed, Exhibit, Listing
from widgets.i18n import tr


def compare(computed: Computed) -> Exhibit:
    """Unless they were overlaid by choice, many regions go seven to a chart, which greyscale still tells apart."""
    result = computed.main
    places = region_places(result, computed.addition.ticks)
    layout = computed.choice("layout", ("auto", "overlaid", "shared", "own"))
    looks = places, computed.choice("focus", ("", *places)), computed.choice("bands", ("auto", "all", "none"))
    drawn = result.drawn
    size = max(len(drawn), 1) if layout == "overlaid" else LEGIBLE
    parts = [replace(result, curves=tuple(drawn[n : n + size])) for n in range(0, len(drawn), size)]
    charts = [overlaid_chart(part, *looks) for part in parts]
    if len(charts) > 1 and layout != "own":
        x_range = overlaid_chart(result).x_range
        charts = [replace(chart, x_range=x_range) for chart in charts]
        top = max(axes.y_limits(chart, *axes.x_limits(chart))[1] for chart in charts)
        charts = [replace(chart, y_range=(0.0, top)) for chart in charts]
    return Exhibit(
        [result.headline], result.notes, charts, [Listing(tr("curves.regions"), *curves_table(result, places))]
    )
