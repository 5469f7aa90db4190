"""The final run of model and observer, as a summary, tables and notes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.analysis import Result
from engine.arrays import Floats
from engine.calendar import WeekCalendar
from engine.messages import Message, note, warning
from engine.models.observer.model import OPEN_LOOP, Parameters, Paths, excess, run
from engine.models.observer.options import ObserverOptions
from engine.models.observer.search import Estimate
from engine.models.observer.signal import Signal
from engine.progress import Progress, silent

RUNS = ("model", "observer")
COMPARTMENTS = ("susceptible", "infectious", "recovered")
MOST_STEPS = 20_000
RUNAWAY = 10  # times the highest count; in a large population this comes long before leaving [0, 1]
LARGE_CORRECTION = 0.05  # of the population
FOREIGN_START = 3  # the study's first count is this many times above or below the first week's


@dataclass(frozen=True, eq=False)
class Setting:
    """What is settled before any search."""

    options: ObserverOptions
    signal: Signal
    region: str | None = None
    short_name: str = ""
    weeks: WeekCalendar | None = None

    @property
    def simulated(self) -> bool:
        return self.signal.dates is None

    @property
    def prevalence(self) -> bool:
        return self.options.prevalence and not self.simulated

    def observer_start(self, estimate: Estimate) -> tuple[float, ...]:
        """The model's own, but wrong on purpose in a simulation: twice the infectious, and nobody immune."""
        if self.options.observer_start is not None:
            return self.options.observer_start
        if self.simulated and not self.options.prevalence:
            infectious = min(2 * estimate.start[1], 0.9)
            return (1 - infectious, infectious, 0.0)
        return estimate.start

    def when(self, day: int) -> Message:
        if self.signal.dates is None:
            return note("observer.on_day", day=day)
        return note("observer.on_date", date=(self.signal.dates[0] + day).item())


@dataclass(frozen=True, eq=False, kw_only=True)
class ObserverResult(Result):
    setting: Setting


def build_result(
    setting: Setting, estimate: Estimate, gains: Floats, progress: Progress = silent, *, rough: bool = False
) -> ObserverResult:
    """A `rough` result is quick, for showing a search under way."""
    signal, parameters, start = setting.signal, estimate.parameters, setting.observer_start(estimate)
    paths = run(
        parameters,
        np.transpose([estimate.start, start]),
        signal.days,
        gains=np.transpose([OPEN_LOOP, gains]),
        measured=signal.filled,
        spacing=signal.spacing,
        steps_per_day=1 if rough else _steps_per_day(parameters, start, gains, signal),
        progress=progress,
    )
    output = paths.output(setting.prevalence)
    rmse, table = signal.as_reported.rmse(output), _table(setting, paths)
    problems = _problems(setting, paths)
    sound = not any(problem.code == "observer.diverges" for problem in problems)
    doubts = _doubts(setting, estimate, paths, gains)
    reliable = sound and _reliable(setting, paths, doubts)
    summary: dict[str, Any] = {"region": setting.region, "variant": setting.options.variant}
    if signal.dates is not None:
        summary |= {"start": signal.dates[0].item(), "end": signal.dates[-1].item()}
    for name, error in zip(RUNS, rmse.tolist(), strict=True):
        summary |= {f"{name}_rmse": error, f"{name}_rmse_cases": error * signal.cases_per_unit}
    summary |= {
        "compared_with": "infectious" if setting.prevalence else "incidence",
        "population": signal.population,
        "population_known": not signal.stand_in,
        "detection_rate": signal.detection_rate,
        **parameters._asdict(),
        "model_start": estimate.start,
        "observer_start": start,
        "gains": gains.tolist(),
        "searched": estimate.searched,
        **{key: float(table[f"observer_{key}"].iloc[-1]) if sound else np.nan for key in (*COMPARTMENTS, "re")},
        "diverged": not sound,
        "reliable": reliable,
        "out_of_range": bool(np.nanmax(excess(paths.states)) > signal.slack),
    }
    return ObserverResult(
        headline=_headline(setting, paths, sound=sound, reliable=reliable),
        summary=summary,
        tables={"observer": table, "parameters": _parameters(setting, estimate, gains)},
        notes=(*problems, *doubts, *_assumptions(setting, estimate)),
        setting=setting,
    )


def _steps_per_day(parameters: Parameters, start: tuple[float, ...], gains: Floats, signal: Signal) -> int:
    """Enough for the fastest correction, so that large gains do not diverge by the solver's fault."""
    infectious = min(max(start[1], float(np.nanmax(signal.y)) / parameters.gamma), 1)
    fastest = parameters.beta * (abs(gains[0]) * infectious + abs(gains[1]))
    return int(np.clip(np.ceil(fastest), 10, max(MOST_STEPS // signal.days, 10)))


def _table(setting: Setting, paths: Paths) -> pd.DataFrame:
    signal, every = setting.signal.as_reported, slice(None, None, setting.signal.spacing)
    table: dict[str, Any] = {} if signal.dates is None else {"date": signal.dates}
    table |= {"day": np.arange(signal.days + 1)[every], "cases": signal.y * signal.cases_per_unit, "y": signal.y}
    for index, name in enumerate(RUNS):
        table[f"{name}_cases"] = paths.output(setting.prevalence)[every, index] * signal.cases_per_unit
        table |= {f"{name}_{key}": paths.states[every, row, index] for row, key in enumerate(COMPARTMENTS)}
        table[f"{name}_re"] = paths.reproduction[every, index]
    return pd.DataFrame(table)


def _parameters(setting: Setting, estimate: Estimate, gains: Floats) -> pd.DataFrame:
    options, signal, preset = setting.options, setting.signal, setting.options.preset
    study = bool(preset) and (options.prevalence or setting.simulated)
    given = "study" if study else "assumed"
    census = "assumed" if signal.stand_in or setting.simulated else "file"
    rows = [("population", signal.population, "study" if study else census)]
    rows.append(("detection_rate", signal.detection_rate, given))
    for name, value in estimate.parameters._asdict().items():
        ours = preset and preset.own_delays and name.endswith("_delay")
        rows.append((name, value, "ours" if ours else "study" if preset else "assumed"))
    rows.append(("infectious", estimate.start[1] * signal.population, given))
    earlier = given if signal.earlier is None else "earlier"
    rows.append(("immune", estimate.start[2] * signal.population, earlier))
    rows = [
        (
            name,
            value,
            "searched" if name in estimate.searched else origin if getattr(options, name) is None else "typed",
        )
        for name, value, origin in rows
    ]
    tabled = preset and options.prevalence and not options.search
    origin = "typed" if options.gains else "study" if tabled else "searched"
    rows += [(f"gain_{index}", float(gain), origin) for index, gain in enumerate(gains, 1)]
    return pd.DataFrame(rows, columns=["parameter", "value", "origin"])


def _reliable(setting: Setting, paths: Paths, doubts: list[Message]) -> bool:
    """A large correction is the observer's job after a typed start; otherwise it shows that the model does not hold."""
    codes = {doubt.code for doubt in doubts}
    typed_start = setting.options.observer_start is not None or setting.options.immune is not None
    if "observer.poor_fit" in codes or ("observer.large_correction" in codes and not typed_start):
        return False
    return bool(excess(paths.states[..., 1]).max() <= setting.signal.slack)


def _headline(setting: Setting, paths: Paths, *, sound: bool, reliable: bool) -> Message:
    if not sound:
        return note("observer.headline.diverged")
    if not excess(paths.states[-1, :, 1]).max() <= setting.signal.slack:
        return note("observer.headline.impossible")
    answer = _answer(setting, paths)
    return answer if reliable else note("observer.headline.doubtful", answer=answer)


def _answer(setting: Setting, paths: Paths) -> Message:
    model, observer = paths.states[-1].T
    when, region, signal = setting.when(setting.signal.days), setting.short_name, setting.signal
    if setting.simulated:
        return note("observer.headline.simulated", when=when, gap=float(np.abs(model - observer).max()))
    if setting.prevalence:
        return note("observer.headline.published", region=region, when=when, susceptible=float(observer[0]))
    people = round(float(f"{max(observer[1], 0) * signal.population:.2g}"))
    shared = {"region": region, "when": when, "people": people, "detection": signal.detection_rate}
    if signal.stand_in:
        return note("observer.headline.no_population", **shared)
    return note("observer.headline.people", susceptible=float(observer[0]), **shared)


def _problems(setting: Setting, paths: Paths) -> list[Message]:
    """Divergence, and the first compartment of each run to leave [0, 1]."""
    problems, outside = [], np.nan_to_num(excess(paths.states), nan=np.inf)
    lost = (outside[..., 1] > 1).any(axis=1)
    output = np.abs(paths.output(setting.prevalence)[:, 1])
    lost |= output > RUNAWAY * max(np.nanmax(setting.signal.y), output[0])
    if lost.any():
        problems.append(warning("observer.diverges", when=setting.when(int(lost.argmax()))))
    for index in (1, 0):
        days, rows = np.nonzero(outside[..., index] > setting.signal.slack)
        if days.size:
            names = {"run": note(f"observer.{RUNS[index]}"), "group": note(f"observer.{COMPARTMENTS[rows[0]]}")}
            problems.append(warning("observer.out_of_range", when=setting.when(int(days[0])), **names))
    return problems


def _doubts(setting: Setting, estimate: Estimate, paths: Paths, gains: Floats) -> list[Message]:
    signal, doubts = setting.signal, []
    if signal.stand_in:
        doubts.append(warning("observer.stand_in", population=signal.population))
    if setting.prevalence:
        doubts.append(warning("observer.published"))
    if abs(gains[1] - 1) < 0.1:
        doubts.append(warning("observer.ignores_data"))
    if setting.simulated:
        return doubts
    if setting.prevalence and setting.options.infectious is None and "infectious" not in estimate.searched:
        first = float(signal.filled[: max(7 // signal.spacing, 1)].mean())
        if not 1 / FOREIGN_START < first / estimate.start[1] < FOREIGN_START:
            people = {"people": estimate.start[1] * signal.population, "cases": round(first * signal.population)}
            doubts.append(warning("observer.foreign_start", **people))
    if signal.rmse(paths.output(setting.prevalence))[1] > max(2 * signal.noise, 0.3 * np.nanmean(signal.y)):
        doubts.append(warning("observer.poor_fit"))
    # The farthest it went, not the net: corrections that cancel out still bend the curves on the way.
    moved = float(np.abs(gains[0] * signal.errors(paths.incidence)[:, 1].cumsum()).max()) * signal.spacing
    if not setting.prevalence and LARGE_CORRECTION < moved < 1:
        doubts.append(warning("observer.large_correction", share=moved))
    if not estimate.converged:
        doubts.append(warning("observer.not_converged"))
    if estimate.at_bound:
        names = tuple(note(f"observer.option.{name}") for name in estimate.at_bound)
        doubts.append(warning("observer.at_bound", names=names))
    return doubts


def _assumptions(setting: Setting, estimate: Estimate) -> list[Message]:
    signal, preset = setting.signal, setting.options.preset
    if setting.simulated:
        notes = [note("observer.simulated", population=signal.population)]
    else:
        assumes = note("observer.assumes", population=signal.population, detection=signal.detection_rate)
        notes = [*signal.notes[:1], assumes, *signal.notes[1:], note("observer.no_interval")]
    if preset and (setting.simulated or not setting.options.search):
        notes.append(note("observer.variant"))
        if preset.own_delays:
            notes.append(note("observer.own_delays"))
    if len(estimate.searched) > 2:
        notes.append(note("observer.not_identified"))
    return notes
