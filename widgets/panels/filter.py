"""Raw counts beside their filtered and smoothed curves, with one slider for how smooth."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSlider, QVBoxLayout, QWidget

from engine.filtering.analysis import FilterResult
from engine.filtering.series import NEEDED_TO_TUNE
from widgets.charts import filter as charts
from widgets.charts.view import ChartView
from widgets.controls import describe, label, push_button, splitter, tab_widget
from widgets.i18n import tr
from widgets.panels.analysis import AnalysisPanel
from widgets.panels.base import Context
from widgets.table import TableView


class FilterPanel(AnalysisPanel):
    name = analysis = "filter"
    basic = ("series",)
    advanced = (
        *("cumulative", "weekday", "growing_noise", "smoothed", "model"),
        *("process_variance", "noise_variance", "start", "start_variance"),
    )

    def __init__(self) -> None:
        super().__init__()
        self._drawn: FilterResult | None = None
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, 100)
        self.slider.setFixedWidth(190)
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(self._keep_smoothness)
        self.automatic = QCheckBox(tr("filter.automatic"))
        self.automatic.clicked.connect(self._set_automatic)
        self.use_button = push_button(tr("filter.use"), tr("filter.use_tip"), self._use_in_fit)
        self.confirmation = label(role="caption", wrap=False)
        describe(self.slider, tr("filter.option.smoothness"), tr("filter.option.smoothness_tip"))
        describe(self.automatic, tr("filter.automatic"), tr("filter.automatic_tip"))
        caption = label(tr("filter.option.smoothness"), role="caption", wrap=False)
        for widget in (caption, self.slider, self.automatic, self.use_button, self.confirmation):
            self.controls.addWidget(widget)
        self.tuned = label(role="caption")
        self.drawer.addWidget(self.tuned)
        self.chart, self.innovations, self.gain, self.variance, self.correlation = (ChartView() for _ in range(5))
        self.table = TableView(tr("filter.table"))
        self.verdict = label()
        checks = QWidget()
        layout = QVBoxLayout(checks)
        layout.addWidget(self.verdict)
        layout.addWidget(self.innovations, 1)
        pages = {
            tr("filter.tab.curve"): splitter((self.chart, 7), (self.table, 3)),
            tr("filter.tab.innovations"): checks,
            tr("filter.tab.gain"): splitter((self.gain, 1), (self.variance, 1)),
            tr("filter.correlation"): self.correlation,
        }
        self.tabs = tab_widget(pages)
        self.set_body(self.tabs)

    def set_context(self, context: Context) -> None:
        super().set_context(context)
        self.automatic.setChecked(self.options.smoothness is None and self.options.process_variance is None)
        self.confirmation.clear()

    def draw(self, result: FilterResult) -> None:
        self._drawn = result
        filtering = result.filtering
        self.slider.setEnabled(bool(result.tables["filter"]["raw"].count() >= NEEDED_TO_TUNE))
        if not self.slider.isSliderDown():
            self.slider.blockSignals(True)
            self.slider.setValue(round(filtering.smoothness))
            self.slider.blockSignals(False)
        self._draw_curves(result)
        self.table.set_table(result.tables["filter"][::-1], charts.filter_columns())
        self.verdict.setText(tr(f"filter.verdict.{result.verdict}"))
        self.tuned.setText(tr("filter.tuned", q=filtering.process_variance, r=filtering.noise_variance))
        self.correlation.set_chart(charts.correlation_chart(result))

    def _draw_curves(self, result: FilterResult, *, only_visible: bool = False) -> None:
        for view, chart in (
            (self.chart, charts.filter_chart),
            (self.innovations, charts.innovation_chart),
            (self.gain, charts.gain_chart),
            (self.variance, charts.variance_chart),
        ):
            if view.isVisible() or not only_visible:
                view.set_chart(chart(result))

    def _slide(self, smoothness: int) -> None:
        """A drag is drawn here at once, since a job for each step would be cancelled by the next."""
        if not self.slider.isSliderDown():
            self._keep_smoothness()
        elif self._drawn:
            self._draw_curves(self._drawn.at_smoothness(smoothness), only_visible=True)

    def _keep_smoothness(self) -> None:
        self.change(smoothness=self.slider.value(), process_variance=None)

    def _set_automatic(self, automatic: bool) -> None:
        if automatic:
            self.change(smoothness=None, process_variance=None, noise_variance=None)
        else:
            self._keep_smoothness()

    def _use_in_fit(self) -> None:
        fit = self.context.options("fit").updated({"input": "filtered", "filter": self.options})
        self.options_changed.emit("fit", fit)
        self.confirmation.setText(tr("filter.used"))
