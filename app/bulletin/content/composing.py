"""Composes the bulletin from the same analyses, options and charts as the screen."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from app.bulletin.content.findings import Findings, find
from app.bulletin.content.methods import methods_section
from app.bulletin.content.notes import notes_section
from app.bulletin.content.picture import picture
from app.bulletin.content.region_pages import region_section, study
from app.bulletin.content.summary import summary_section
from app.bulletin.content.trends import annex_sections, trend_section
from app.bulletin.document import Bulletin, Paragraph, Section
from app.bulletin.images import read_logo
from app.bulletin.options import BulletinOptions
from engine.analysis import Selection
from engine.calendar import Calendar, epidemiological_week
from engine.dataset import Dataset
from engine.disease_names import named_disease
from engine.diseases import DEFAULT
from engine.progress import Progress, silent, stage
from widgets import i18n
from widgets.disease_library import disease_name
from widgets.i18n import tr

SHORT_COMMENT = 400  # characters that fit on the first page; a line break counts as `_LINE`
_LINE = 100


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
    with speaking(options):
        logo, issued = read_logo(options.logo), date.today()
        found = find(dataset, selection, chosen_options, options.area, stage(progress, 0, 0.35))
        rows = _detailed(found, selection.region, ticks, options.detailed)
        edges = [0.35, *(0.7 + 0.22 * done / len(rows) for done in range(1, len(rows) + 1))]  # the first one learns
        details = [study(found, row, stage(progress, *edges[done : done + 2])) for done, row in enumerate(rows)]
        drawn = picture(found, stage(progress, 0.92, 0.96))
        comment = options.comment.strip()
        short = len(comment) + _LINE * comment.count("\n") <= SHORT_COMMENT
        remark = [Paragraph(tr("bulletin.comment"), "heading"), Paragraph(comment)] if comment and short else []
        sections = [summary_section(found, details[0], remark, drawn)]
        if not short:
            sections.append(Section(tr("bulletin.comment"), [Paragraph(comment)], "comment"))
        if found.situation and found.inside:
            sections.append(trend_section(found, annex=options.all_regions))
        if drawn and len(sections) > 1:  # the picture fills the first page
            sections[1] = replace(sections[1], new_page=True)
        for done, detail in enumerate(details):
            progress(0.96 + 0.04 * done / len(details))
            sections.append(region_section(found, detail))
        closing = [*added, notes_section(found), methods_section(found, details, issued)]
        sections += [replace(closing[0], new_page=True), *closing[1:]]
        if found.situation and options.all_regions:
            sections += annex_sections(found)
        calendar = found.view.dataset.calendar
        year, week = epidemiological_week(calendar.last, calendar.week_calendar)
        return Bulletin(
            title=options.title.strip() or tr("bulletin.title"),
            subject=_subject(found),
            period=_period(calendar),
            year=year,
            week=week,
            last_day=calendar.last,
            issued=issued,
            sections=sections,
            language=i18n.language(),
            decimal=i18n.decimal_mark(),
            paper=options.paper,
            office=options.office.strip(),
            logo=logo,
            simulated=dataset.simulated,
        )


def _detailed(found: Findings, selected: str | None, ticks: Sequence[str], count: int) -> list[int]:
    """The whole area and the ticked regions; without any, the selected one and those most in need of attention."""
    rows = [found.tree.find(name) for name in ticks if name]
    if not rows:
        own = [found.tree.find(selected)] if selected else []
        own = [row for row in own if row in (*found.inside, *found.groups)]
        rows = list(dict.fromkeys([*own, *(found.main if found.situation else ())]))[: max(count, len(own))]
    return list(dict.fromkeys([found.root, *(row for row in rows if found.tree.nodes[row].path)]))


def _subject(found: Findings) -> str:
    """The default disease is named only if the files name it too: nobody may have chosen it.

    In its place stands what the user chose to count.
    """
    disease, dataset = found.selection.disease, found.dataset
    named = named_disease(dataset)
    sure = disease.name != DEFAULT or dataset.simulated or (named is not None and named.name == DEFAULT)
    place = found.tree.nodes[found.root].path
    counted = dict.fromkeys(each.answers.get(key, "") for each in dataset.sources for key in ("where", "cases"))
    parts = (
        [disease_name(disease)] if sure else [text.replace("_", " ") for text in counted if text not in ("", "none")]
    )
    return " · ".join([*parts, *place[-1:]])


def _period(calendar: Calendar) -> str:
    days = (calendar.last, calendar.last + timedelta(days=1))
    (year, week), following = (epidemiological_week(day, calendar.week_calendar) for day in days)
    is_open = following == (year, week) and not calendar.weekly
    return tr("bulletin.period_open" if is_open else "bulletin.period", year=year, week=week, day=calendar.last)
