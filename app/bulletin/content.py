"""Composes the bulletin from the same analyses, options and charts as the screen."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date
from typing import Any

from app.bulletin.document import Bulletin, Figure, Paragraph, Section, Table
from app.bulletin.options import BulletinOptions
from engine.analysis import Selection
from engine.calendar import epidemiological_week
from engine.dataset import Dataset
from engine.progress import Progress, silent
from engine.situation import assess_situation
from widgets import i18n
from widgets.charts.situation import cases_chart, situation_columns, situation_table, trend_chart


def speaking(options: BulletinOptions) -> AbstractContextManager[None]:
    """The bulletin's language and decimal mark, for this thread."""
    language = options.language or i18n.language()
    inherited = i18n.decimal_mark() if language == i18n.language() else None
    return i18n.speaking(language, {"point": ".", "comma": ",", None: inherited}[options.decimal])


def compose(
    dataset: Dataset,
    selection: Selection,
    options: BulletinOptions,
    chosen_options: Mapping[str, Any],
    ticks: Sequence[str] = (),
    progress: Progress = silent,
    added: Sequence[Section] = (),
) -> Bulletin:
    """`chosen_options` maps analyses' names to the user's options; missing ones take their defaults.

    `added` are sections to follow the regions' pages, worded under `speaking(options)`.
    """
    from engine.situation import SituationOptions

    with speaking(options):
        own = chosen_options.get("situation", SituationOptions())
        result = assess_situation(dataset, replace(selection, region=None), own, progress)
        last = dataset.until(selection.end).calendar.last
        year, week = epidemiological_week(last, dataset.calendar.week_calendar)
        title = i18n.tr("panel.situation")
        charts = Figure([cases_chart(result, 0), trend_chart(result, 0)])
        sections = [
            Section(title, [Paragraph(i18n.words(result.sentence(0)), "lead"), charts], "summary"),
            Section(title, [Table(situation_table(result), situation_columns(result))], "trends"),
            *added,
        ]
        return Bulletin(
            options.title or title, dataset.name, i18n.day(last), year, week, last, date.today(), sections,
            i18n.language(), i18n.decimal_mark(), options.paper, options.office, b"", dataset.simulated,
        )  # fmt: skip
