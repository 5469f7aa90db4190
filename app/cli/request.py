"""What the common arguments ask for: a dataset, a selection and options."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from app.cli.settings import Settings, route
from app.project import SUFFIX, load_project
from engine.analysis import Selection
from engine.dataset import Dataset
from engine.diseases import Disease, preset
from engine.importing.options import ImportOptions
from engine.messages import Question, Refusal
from engine.options import OptionField, Options
from engine.progress import silent
from engine.registry import ANALYSES


@dataclass(frozen=True)
class Request:
    dataset: Dataset | None
    selection: Selection
    options: Options


def read_request(parsed: Namespace, analysis: str | None = None) -> Request:
    """Defaults, overruled by a project's saved choices, then by `--preset`, then by the other flags.

    The flags are checked before the files are imported, which may take long.
    """
    files: list[Path] = parsed.files
    needs_data = analysis is None or ANALYSES[analysis].needs_data
    if needs_data and not files:
        raise Refusal("cli.needs_file")
    if parsed.preset not in (None, "published"):
        raise Refusal("core.option_choice", key="--preset", value=parsed.preset, choices=("published",))
    projects = [file for file in files if file.suffix.lower() == SUFFIX]
    if projects and len(files) > 1:
        raise Refusal("cli.project_alone", file=projects[0].name)

    options_class = ANALYSES[analysis].options_class if analysis else Options
    dataset, selection, options = None, Selection(), options_class()
    settings = route(parsed.settings, options.to_json().keys(), importing=bool(files) and not projects)
    if projects:
        project = load_project(projects[0])
        dataset, selection, options = project.dataset, project.selection, project.options.get(analysis or "", options)
        if analysis == "scenarios" and "fit" in project.options:  # as on screen, they act on the saved fit
            options = options.updated({"fit": project.options["fit"]})
        if needs_data and dataset is None:
            raise Refusal("core.needs_data")
    if parsed.preset:
        options = options_class.published()
    options = options.updated(settings.options)
    selection = _selection(selection, parsed, settings.disease)
    if files and not projects:
        dataset = _import(files, settings)
    return Request(dataset, selection, options)


def _selection(saved: Selection, parsed: Namespace, disease: Mapping[str, str]) -> Selection:
    changes = {"disease": _disease(saved.disease, disease)}
    if parsed.region is not None:
        changes["region"] = parsed.region
    for key, flag in (("start", "--from"), ("end", "--to")):
        if getattr(parsed, key) is not None:
            changes[key] = OptionField(flag, date, optional=True).parse(getattr(parsed, key))
    return saved.updated(changes)


def _disease(saved: Disease, values: Mapping[str, str]) -> Disease:
    chosen = preset(values["disease"]) if "disease" in values else saved
    edited = chosen.updated({key: value for key, value in values.items() if key != "disease"})
    same_interval = (edited.interval_mean, edited.interval_sd) == (chosen.interval_mean, chosen.interval_sd)
    return edited if same_interval else replace(edited, source="")  # the study no longer backs these numbers


def _import(files: Sequence[Path], settings: Settings) -> Dataset:
    from engine.importing.importer import import_files  # a project does not pay for the readers

    per_file: dict[str, dict[str, str]] = {}
    names = tuple(file.name for file in files)
    for file, answers in settings.per_file.items():
        if Path(file).name not in names:
            raise Refusal("cli.unknown_file", file=file, files=names)
        per_file.setdefault(Path(file).name, {}).update(answers)
    try:
        return import_files(files, ImportOptions(settings.answers, per_file), silent)
    except Question as question:
        if len(files) > 1 and question.file in names:  # the answer may be wrong for the other files
            question.key = f"{question.file}:{question.key}"
        raise
