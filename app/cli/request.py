"""What the common arguments ask for: a dataset, a selection and options."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.settings import Settings, route
from app.project import SUFFIX, Project, load_project
from engine.analysis import Selection
from engine.dataset import Dataset
from engine.disease_names import named_disease
from engine.diseases import Disease, preset
from engine.importing.options import ImportOptions
from engine.maps.files import split_maps
from engine.messages import Message, Question, Refusal, note, warning
from engine.options import OptionField, Options
from engine.registry import ANALYSES, with_borrowed

if TYPE_CHECKING:
    from engine.loading import Loaded

FOLLOW_TICKS = ("curves", "overview")  # analyses whose `regions` are the ticked ones


@dataclass(frozen=True)
class Request:
    dataset: Dataset | None
    selection: Selection
    options: Options
    changes: tuple[Message, ...] = ()  # what the files did to a project, or to the selection
    project: Project | None = None

    @property
    def notes(self) -> list[Message]:
        """Of the reading. A typed population that no region took is no news where the analysis takes it."""
        if self.dataset is None:
            return []
        read = (each for source in self.dataset.sources for each in source.notes)
        taken = getattr(self.options, "population", None) is not None
        kept = (each for each in read if not (taken and each.code == "import.note.typed_population"))
        return [*kept, *self.dataset.notes, *self.changes]


def read_request(parsed: Namespace, analysis: str | None = None, own: type[Options] = Options) -> Request:
    """Defaults, overruled by a project's saved choices, then by `--preset`, then by the other flags.

    The flags are checked before the files are imported, which may take long. `own` is the options class of a command
    that is no analysis.
    """
    maps, files = split_maps(parsed.files)
    request = _without_map(parsed, files, analysis, own)
    if not maps:
        return request
    if request.dataset is None:
        raise Refusal("cli.needs_file")
    from engine.maps.reading import read_map

    return replace(request, dataset=replace(request.dataset, boundaries=read_map(maps, request.dataset.regions)))


def _without_map(parsed: Namespace, files: list[Path], analysis: str | None, own: type[Options]) -> Request:
    needs_data = analysis is None or ANALYSES[analysis].needs_data
    if needs_data and not files:
        raise Refusal("cli.needs_file")
    if parsed.preset not in (None, "published"):
        raise Refusal("core.option_choice", key="--preset", value=parsed.preset, choices=("published",))
    projects = [file for file in files if file.suffix.lower() == SUFFIX]
    if len(projects) > 1:
        raise Refusal("cli.one_project")
    files = [file for file in files if file not in projects]

    options_class = ANALYSES[analysis].options_class if analysis else own
    dataset, selection, options = None, Selection(), options_class()
    settings = route(parsed.settings, options.to_json().keys(), importing=bool(files))
    project = load_project(projects[0]) if projects else None
    if project:
        dataset, selection, options = project.dataset, project.selection, project.options.get(analysis or "", options)
        options = with_borrowed(options, project.options)
        if needs_data and dataset is None:
            raise Refusal("core.needs_data")
    if parsed.preset:
        options = options_class.published()
    if project and analysis in FOLLOW_TICKS and parsed.region is None:
        options = options.updated({"regions": tuple(filter(None, project.ticks))})
    options = options.updated(settings.options)
    selection = _selection(selection, parsed, settings)
    files += settings.population_files
    if not files:
        return Request(dataset, selection, options, project=project)
    if dataset is None and projects:
        raise Refusal("updating.no_sources")
    loaded = _import(files, settings, dataset)
    notes: list[Message] = []
    named = None if projects or "disease" in settings.disease else named_disease(loaded.dataset)
    if named and named != preset():
        selection = replace(selection, disease=_disease(named, settings.disease))
        notes += [note("diseases.named", name=note(f"disease.{named.name}"))] if analysis else []
    if changes := loaded.changes:
        notes = [changes.headline, *changes.lines, *changes.notes]
        if selection.end and parsed.end is None and selection.end < loaded.dataset.calendar.last:
            notes.append(warning("updating.period_cut", end=selection.end))
    return Request(loaded.dataset, selection, options, tuple(notes), project)


def _selection(saved: Selection, parsed: Namespace, settings: Settings) -> Selection:
    changes = {"disease": _disease(saved.disease, settings.disease), **settings.selection}
    if parsed.region is not None:
        changes["region"] = parsed.region
    for key, flag in (("start", "--from"), ("end", "--to")):
        if getattr(parsed, key) is not None:
            changes[key] = OptionField(flag, date, optional=True).parse(getattr(parsed, key))
    return saved.updated(changes)


def _disease(saved: Disease, values: Mapping[str, str]) -> Disease:
    chosen = preset(values["disease"]) if "disease" in values else saved
    return chosen.edited({key: value for key, value in values.items() if key != "disease"})


def _import(files: Sequence[Path], settings: Settings, into: Dataset | None) -> "Loaded":
    from engine.loading import load  # a project does not pay for the readers

    per_file: dict[str, dict[str, str]] = {}
    names = tuple(file.name for file in files)
    for file, answers in settings.per_file.items():
        if Path(file).name not in names:
            raise Refusal("cli.unknown_file", file=file, files=names)
        per_file.setdefault(Path(file).name, {}).update(answers)
    try:
        return load(files, ImportOptions(settings.answers, per_file), into=into, populations=settings.population_files)
    except Question as question:
        if (len(files) > 1 or into) and question.file in names:  # the answer may be wrong for the other files
            question.key = f"{question.file}:{question.key}"
        raise
