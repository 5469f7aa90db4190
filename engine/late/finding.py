"""The tail of a whole dataset: whether there is one, and how complete each region's last periods are."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, read_only
from engine.dataset import Dataset
from engine.late.curve import HISTORY, fit_curve, pooled
from engine.late.detecting import counted_by_onset, ends_in_a_drop, from_late_source
from engine.late.learning import around, learnt_shares, revisions
from engine.late.profiles import TAIL, complete, general, weigh
from engine.late.regional import powers
from engine.late.tail import Basis, Tail
from engine.memo import Memo

LATE_MEASURES = ("cases", "deaths")
NEGLIGIBLE = 0.01  # of a period's count
LEARNT_WEIGHT = 0.9
REGIONAL_DOUBT, LEAST_DOUBT = 0.3, 0.05  # of a region's log share: as a share of it, and at least

_found: Memo[Tail | None] = Memo(2 * len(LATE_MEASURES))  # as detected, and as the user declares incomplete


def find_tail(dataset: Dataset, measure: str, late_reports: str = "detect") -> Tail | None:
    """None for complete data, and for a dataset that was cut before its file's end."""
    if late_reports == "complete" or dataset.hidden_periods or measure not in dataset.counts:
        return None
    if measure == "imported":
        return find_tail(dataset, "cases", late_reports)
    if measure not in LATE_MEASURES:
        return None
    return _found.get(dataset, (measure, late_reports), lambda: _find(dataset, measure, late_reports))


def _find(dataset: Dataset, measure: str, late_reports: str) -> Tail | None:
    step = dataset.calendar.step
    counts, blank = _recent(dataset, measure)
    if not (counts > 0).any():
        return None
    total = pooled(counts)
    curve, periods = fit_curve(total, step), min(TAIL[step], len(total))
    found = revisions(dataset, measure, dataset.calendar.length - blank, periods)
    learnt = learnt_shares(found, 7 // step) if found else None
    known = from_late_source(dataset)
    basis: Basis
    if learnt is not None:
        basis = "downloads"
    elif ends_in_a_drop(counts, total, curve, step, suspected=known and not found):
        basis = "source" if known else "drop"
    elif late_reports == "incomplete":
        basis = "user"
    elif counted_by_onset(dataset) and not found:
        basis = "source"
    elif measure != "cases" and not found and find_tail(dataset, "cases"):
        basis = "cases"  # deaths are reported no sooner, but are often too few to show it
    else:
        return None
    candidates = general(periods, step, known=known, slow=step > 1 or counted_by_onset(dataset))
    if learnt is not None:
        candidates = candidates.mixed(around(learnt, step), LEARNT_WEIGHT)
    if basis in ("downloads", "cases") and late_reports == "detect":
        candidates = candidates.mixed(complete(periods), 0.02)
    logs, doubt = weigh(candidates, curve, step)
    if not (late := np.flatnonzero(logs < -NEGLIGIBLE)).size:
        return None
    power = powers(dataset.regions, counts, logs, step, found if learnt is not None else [])
    tail = _for_regions(dataset, logs[late[0] :], doubt[late[0] :], power, blank)
    return replace(tail, basis=basis, downloads=len(found))


def _recent(dataset: Dataset, measure: str) -> tuple[Floats, int]:
    """The finest regions' own counts up to the measure's last known period, and how many blank ones follow."""
    step = dataset.calendar.step
    recent = np.s_[:, -HISTORY[step] - TAIL[step] :]
    counts = dataset.counts[measure][recent]
    if measure in dataset.accumulated:
        counts = np.where(dataset.accumulated[measure][recent], np.nan, counts)
    blank = int(np.argmax(np.isfinite(counts[:, ::-1]).any(axis=0)))
    stop = counts.shape[1] - blank if blank * step <= 14 else 0
    return counts[:, :stop][:, -HISTORY[step] :], blank


def _for_regions(dataset: Dataset, logs: Floats, doubt: Floats, power: Floats, blank: int) -> Tail:
    tree = dataset.regions
    own = np.maximum(power[:, None] * logs, np.log(1e-3))
    part = np.array([len(node.members) < len(tree.paths) for node in tree.nodes])[:, None]
    least = LEAST_DOUBT * np.minimum(-logs / 0.1, 1)
    spread = np.sqrt(doubt**2 + least**2 + part * ((REGIONAL_DOUBT * logs) ** 2 + least**2))
    share, spread = (read_only(np.pad(x, ((0, 0), (0, blank)), "edge")) for x in (np.exp(own), np.minimum(spread, 1.5)))
    return Tail(share, spread, pooled=len(tree.own_nodes))
