"""Regions from highest to lowest, as a chart of intervals and as a table."""

from functools import partial

from engine.comparison.heatmap import IndicatorResult
from engine.comparison.indicators import MEASURE_OF, RATES
from widgets.charts.heatmap import cell_lines, ranking_chart, ranking_reach
from widgets.charts.spec import Chart
from widgets.columns import Column, Row
from widgets.controls import splitter
from widgets.i18n import tr
from widgets.panels.base import Context
from widgets.panels.levels import RowsPanel
from widgets.table import TableView


class RankingPanel(RowsPanel):
    name = analysis = "ranking"
    basic = ("span", "order", "hide_unstable")

    def __init__(self) -> None:
        super().__init__()
        self.table = TableView()
        self.table.row_chosen.connect(self.choose_row)
        self.chart.leave_csv_to_table()
        self.set_body(self.with_hint(splitter((self.chart, 1), (self.table, 1), vertical=False)))

    def set_context(self, context: Context) -> None:
        super().set_context(context)
        indicator = self.indicator.currentData()
        self.basic_form.show_only(
            ["order", *(["span"] * (indicator != "rt")), *(["hide_unstable"] * (indicator in RATES))]
        )

    def chart_of(self, result: IndicatorResult) -> Chart:
        when = tr(f"ranking.when.{result.summary['span']}", day=result.summary["date"])
        return ranking_chart(result.found, tr("ranking.title", count=len(result.found.rows), when=when))

    def draw(self, result: IndicatorResult) -> None:
        found = result.found
        self.chart.plot.reach = partial(ranking_reach, found)
        spec, tip = (
            {"rt": ".2f", "cases": ".0f", "deaths": ".0f"}.get(found.indicator, ".1f"),
            tr("ranking.column.limit_tip"),
        )
        columns = [
            Column("rank", tr("ranking.column.rank")),
            Column("region", tr("ranking.column.region")),
            Column(found.indicator, tr("ranking.column.value"), spec, tr(f"indicator.{found.indicator}")),
            Column("lower", tr("ranking.column.lower"), spec, tip),
            Column("upper", tr("ranking.column.upper"), spec, tip),
        ]
        if found.indicator in RATES:
            columns.append(Column("count", tr(f"measure.{MEASURE_OF[found.indicator]}"), ".0f"))
        table = result.tables["ranking"]
        if found.unstable.any() or found.incomplete.any():
            table = table.assign(remark=[_remark(row) for row in table[["unstable", "incomplete"]].to_dict("records")])
            columns.append(Column("remark", tr("ranking.column.remark")))
        self.table.set_title(tr(f"indicator.{found.indicator}"))
        self.table.set_table(table, columns)
        super().draw(result)

    def mark_rows(self, *, reveal: bool) -> None:
        super().mark_rows(reveal=reveal)
        self.table.select(self.chart.plot.selected)

    def explain(self, row: int, x: float) -> list[str]:
        return [self.found.names[row], *cell_lines(self.found, row, -1)] if self.found else []


def _remark(row: Row) -> str:
    return ", ".join(tr(f"ranking.column.{flag}") for flag in ("unstable", "incomplete") if row[flag])
