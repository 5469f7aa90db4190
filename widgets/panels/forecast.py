"""The selected region's next four weeks."""

from engine.forecasting.analysis import MEASURES, ForecastResult
from widgets.charts.forecast import fan_chart, forecast_columns
from widgets.charts.view import ChartView
from widgets.controls import splitter
from widgets.i18n import tr
from widgets.panels.analysis import AnalysisPanel
from widgets.table import TableView


class ForecastPanel(AnalysisPanel):
    name = analysis = "forecast"
    advanced = ("history_weeks",)

    def __init__(self) -> None:
        super().__init__()
        self.charts = {measure: ChartView() for measure in MEASURES}
        self.table = TableView(tr("forecast.table"))
        charts = splitter(*((chart, 1) for chart in self.charts.values()), vertical=False)
        self.set_body(splitter((charts, 7), (self.table, 3)))

    def draw(self, result: ForecastResult) -> None:
        for measure, chart in self.charts.items():
            chart.set_chart(fan_chart(result, measure))
            chart.setVisible(measure in result.outlooks)
        self.table.set_table(result.tables["weeks"], forecast_columns(result))
