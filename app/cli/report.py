"""`atalaya report`: the bulletin, with no screen."""

import os
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

from app.bulletin.making import check_target, make_bulletin
from app.bulletin.options import BulletinOptions
from app.cli.output import protect_inputs, tell
from app.cli.request import Request, read_request
from app.project import Project
from engine.additions import MAIN, Addition, Part
from engine.analysis import Selection
from engine.messages import Refusal, warning
from engine.options import Options, option_fields
from engine.registry import ANALYSES, with_borrowed
from engine.situation import SituationOptions

Addable = Literal[
    "alerts", "filter", "fit", "scenarios", "rt", "observer",
    "forecast", "backtest", "arima", "network", "waves", "projection",
]  # fmt: skip


@dataclass(frozen=True)
class ReportOptions(SituationOptions, BulletinOptions):
    """Every key that `--set` takes. Only those that were typed are read, so that a project's own choices stand."""

    regions: tuple[str, ...] = ()  # in place of a project's ticks
    add: tuple[Addable, ...] = ()  # analyses, to follow a project's added results


def write_report(parsed: Namespace) -> int:
    target: Path | None = parsed.out
    if target is None:
        raise Refusal("export.needs_out")
    protect_inputs([target], parsed)
    check_target(target)
    request = read_request(parsed, own=ReportOptions)
    tell(request.notes)
    project = _project(request, parsed)
    _start_qt()
    tell(make_bulletin(project, target))
    return 0


def _project(request: Request, parsed: Namespace) -> Project:
    """The project as the flags leave it."""
    dataset, asked, selection = request.dataset, request.options, request.selection
    assert dataset is not None and isinstance(asked, ReportOptions)
    project, tree = request.project or Project(), dataset.regions
    plan = project.bulletin
    typed = {setting.partition("=")[0].strip() for setting in parsed.settings}
    changes, rt_changes = (
        {key: getattr(asked, key) for key in typed & option_fields(kind).keys()}
        for kind in (BulletinOptions, SituationOptions)
    )
    if parsed.region is not None:
        changes.setdefault("area", selection.region or "")
    if parsed.language:
        changes.setdefault("language", parsed.language)
    if "comment" not in changes and plan.comment_is_old(dataset.until(selection.end).calendar.last):
        tell([warning("export.old_comment_left", day=plan.commented)])
        changes["comment"] = ""
    ticks = tuple(dict.fromkeys(tree.names[tree.find(name)] for name in asked.regions))
    if "regions" not in typed:
        ticks = tuple(name if name in tree.names else "" for name in project.ticks)
    chosen = dict(project.options)
    if parsed.preset:
        chosen = {name: analysis.options_class.published() for name, analysis in ANALYSES.items()}
    chosen["situation"] = chosen.get("situation", SituationOptions()).updated(rt_changes)
    options = (plan.options or BulletinOptions()).updated(changes)
    place = replace(selection, region=options.area or selection.region)
    place = replace(place, region=place.view(dataset).region)
    additions = [_addition(name, place, chosen) for name in asked.add]
    plan = replace(plan, options=options, additions=(*plan.additions, *additions))
    return replace(project, dataset=dataset, selection=selection, options=chosen, ticks=ticks, bulletin=plan)


def _addition(analysis: str, selection: Selection, chosen: Mapping[str, Options]) -> Addition:
    options = with_borrowed(chosen.get(analysis) or ANALYSES[analysis].options_class(), chosen)
    return Addition(analysis, selection, {MAIN: Part(analysis, selection, options)})


def _start_qt() -> None:
    """Qt needs an application for its fonts, but no display. Windows always has one, and its fonts only with it."""
    if QGuiApplication.instance() is None:
        QApplication(["atalaya", *([] if os.name == "nt" else ["-platform", "offscreen"])])
