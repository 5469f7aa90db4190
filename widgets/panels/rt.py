"""The selected region's Rt, with the study's comparisons as overlays."""

from engine.rt.analysis import RtResult
from widgets.charts.rt import rt_chart, rt_columns
from widgets.charts.view import ChartView
from widgets.controls import splitter
from widgets.i18n import tr, words
from widgets.panels.analysis import MAIN, AnalysisPanel
from widgets.table import TableView


class RtPanel(AnalysisPanel):
    name = analysis = "rt"
    basic = ("compare_sir", "compare_blocks", "compare_fixed")
    advanced = (
        *("method", "smoothed", "corrected", "calibrate", "block_days", "recovery_rate"),
        *("minimum_cases", "rounds", "trajectories", "seed"),
    )

    def __init__(self) -> None:
        super().__init__()
        self.chart = ChartView()
        self.table = TableView(tr("rt.table"))
        self.set_body(splitter((self.chart, 7), (self.table, 3)))

    def draw(self, result: RtResult) -> None:
        self.chart.set_chart(rt_chart(result))
        self.table.set_table(result.tables["rt"][::-1], rt_columns(result))

    def show_partial(self, slot: str, partial: RtResult) -> None:
        super().show_partial(slot, partial)
        if slot == MAIN and partial.headline:
            self.headline.setText(words(partial.headline))  # names the round of tuning
