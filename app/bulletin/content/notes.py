"""Notes on the data: coverage, late reports, what the import assumed, and repairs."""

from app.bulletin.content.findings import Findings, sentence
from app.bulletin.document import Paragraph, Section
from engine.forecasting.outcome import MEASURES
from engine.late.notes import tail_notes
from engine.messages import Message, note
from engine.quality.repairing import describe_repairs
from widgets.data_summary import coverage_sentence
from widgets.i18n import tr


def notes_section(found: Findings) -> Section:
    dataset, view = found.dataset, found.of(found.root).view(found.dataset)
    notes: list[Message] = []
    if dataset.simulated:
        notes.append(note("example.simulated"))
    if view.dataset.hidden_periods:
        notes.append(note("bulletin.cut", end=view.dataset.calendar.last, last=dataset.calendar.last))
    for measure in (each for each in MEASURES if each in dataset.measures):
        notes += tail_notes(view, measure) or [note("late.none", measure=note(f"measure.{measure}"))]
    if found.situation:
        notes += [each for each in found.situation.notes if not each.code.startswith(("late.", "rt."))]
    notes += [*dataset.notes, *(each for source in dataset.sources for each in source.notes)]
    repairs = [note("bulletin.repair", repair=each) for each in describe_repairs(view.dataset)]
    notes += repairs or [note("bulletin.no_repairs")]
    texts = dict.fromkeys([coverage_sentence(view.dataset), *map(sentence, notes)])
    return Section(tr("bulletin.notes"), [Paragraph(text, "bullet") for text in texts], "notes")
