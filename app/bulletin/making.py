"""From a project to a saved bulletin: the one job behind the window's button and `atalaya report`."""

import logging
from dataclasses import replace
from pathlib import Path

from app.bulletin.closing import listed_options
from app.bulletin.content import compose, speaking
from app.bulletin.document import Block, Figure, Paragraph, Section, Table
from app.bulletin.options import BulletinOptions
from app.bulletin.plan import FORMATS
from app.jobs import explain
from app.project import Project
from engine.additions import Addition
from engine.dataset import Dataset
from engine.files import check_writable
from engine.messages import AtalayaError, Message, Refusal, warning
from engine.options import Options, option_fields
from engine.progress import Progress, silent, stage
from widgets.charts.late import with_late_reports
from widgets.exhibits.base import MAIN, Exhibit, Listing
from widgets.exhibits.registry import addition_title, make_exhibit
from widgets.i18n import decimal_mark, has, language, tr, words

MOST_PRINTED_ROWS = 100
log = logging.getLogger(__name__)


def check_target(target: Path) -> str:
    """The format that the name asks for."""
    kind = target.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise Refusal("export.unknown_format", file=target.name)
    check_writable(target)
    return kind


def make_bulletin(project: Project, target: Path, progress: Progress = silent) -> list[Message]:
    """Gives a warning for each added result that could not be computed, which the bulletin says too."""
    dataset, plan = project.dataset, project.bulletin
    if dataset is None:
        raise Refusal("core.needs_data")
    kind, options = check_target(target), plan.options or BulletinOptions()
    with speaking(options):  # settled now, since the window's language may change meanwhile
        options = options.updated({"language": language(), "decimal": "comma" if decimal_mark() == "," else "point"})
    share = 0.85 / (len(plan.additions) + 3)
    added, problems = [], []
    for index, saved in enumerate(plan.additions):
        addition = saved.within(project.selection)
        with speaking(options):
            blocks, reason = _added(dataset, addition, stage(progress, index * share, (index + 1) * share))
            added.append(Section(addition_title(saved), blocks))
        if reason:
            problems.append(warning("export.failed_named", title=addition_title(saved), reason=reason))
    composing = stage(progress, len(added) * share, 0.85)
    bulletin = compose(dataset, project.selection, options, project.options, project.ticks, composing, added)
    if kind == "pdf":
        from app.bulletin.pdf import write_pdf as write
    else:
        from app.bulletin.workbook import write_workbook as write
    write(bulletin, target, stage(progress, 0.85, 1))
    return problems


def _added(dataset: Dataset, addition: Addition, progress: Progress) -> tuple[list[Block], Message | None]:
    try:
        return _blocks(make_exhibit(dataset, addition, progress), dataset, addition), None
    except Exception as error:
        if not isinstance(error, AtalayaError):
            log.exception("An added result failed")
        return [Paragraph(tr("export.failed", reason=explain(error)), "warning")], explain(error)


def _blocks(exhibit: Exhibit, dataset: Dataset, addition: Addition) -> list[Block]:
    """Warnings follow the charts, which stay with the sentence; plain notes come last."""
    sentences = [words(sentence) for sentence in exhibit.sentences if sentence]
    notes = {words(note): note.level for note in exhibit.notes}
    charts = [
        with_late_reports(chart, dataset, addition.selection)
        for chart in exhibit.charts
        if chart and (chart.layers or chart.areas)
    ]
    return [
        *(Paragraph(text, "body" if index else "lead") for index, text in enumerate(sentences)),
        *(Figure(charts[at : at + 2], exhibit.height) for at in range(0, len(charts), 2)),
        *(Paragraph(text, "warning") for text, level in notes.items() if level != "info"),
        *(_table(each) for each in exhibit.tables if len(each.frame) and each.columns),
        *(Paragraph(text, "small") for text, level in notes.items() if level == "info"),
        *_settings(addition),
    ]


def _settings(addition: Addition) -> list[Paragraph]:
    """Those that the user changed, since the figures depend on them."""
    if (part := addition.parts.get(MAIN)) is None:
        return []
    usual, prefix = type(part.options)(), f"{part.analysis}.option"
    changed = [
        name
        for name, field in option_fields(type(usual)).items()
        if getattr(part.options, name) not in (getattr(usual, name), None, ())
        and has(f"{prefix}.{name}")
        and not issubclass(field.kind, Options)
        and not (field.many and field.choices)
    ]
    text = tr("export.changed", settings=listed_options(part.options, changed, prefix))
    return [Paragraph(text, "small")] if changed else []


def _table(listing: Listing) -> Table:
    table, count = Table(listing.frame, listing.columns, listing.title, "", listing.data_columns), len(listing.frame)
    if count <= MOST_PRINTED_ROWS:
        return table
    note = tr("export.first_rows", shown=MOST_PRINTED_ROWS, count=count)
    return replace(table, printed=range(MOST_PRINTED_ROWS), printed_note=note)
