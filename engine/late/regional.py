"""How much slower or faster each region reports than the file as a whole, as a power of the common share."""

import numpy as np

from engine.arrays import Floats
from engine.late.learning import Revision
from engine.regions import RegionTree

VARIETY = 0.25  # the standard deviation of a region's power around its parent's
OWN_CHANGE = {1: 0.2, 7: 0.3}  # of a region's true last counts around the common course, by the calendar's step
DRIFT = 0.3  # of a region's power from one download to the next


def powers(tree: RegionTree, counts: Floats, logs: Floats, step: int, found: list[Revision]) -> Floats:
    """One for each node, from the depth of its own drop and from its revisions, drawn towards its parent's."""
    evidence = [_from_drop(tree, counts, logs, step)] if counts.shape[1] >= 21 // step else []
    if found:
        evidence.append(_from_revisions(tree, found, 7 // step))
    precision = sum((each for _, each in evidence), np.zeros(len(tree.nodes)))
    weighted = sum((value * each for value, each in evidence), np.zeros(len(tree.nodes)))
    result = np.ones(len(tree.nodes))
    for row, node in enumerate(tree.nodes):
        if node.parent is not None and node.members == tree.nodes[node.parent].members:
            result[row] = result[node.parent]  # an only child's counts are its parent's, and no further evidence
        elif node.path:
            parent = 1.0 if node.parent is None else result[node.parent]
            result[row] = (parent / VARIETY**2 + weighted[row]) / (1 / VARIETY**2 + precision[row])
    return np.clip(result, 0.2, 2.5)


def _from_drop(tree: RegionTree, counts: Floats, logs: Floats, step: int) -> tuple[Floats, Floats]:
    """A region's part of the last periods, against its part of the same weekdays before and of the days between."""
    week, last = 7 // step, 3 if step == 1 else 1
    window = counts[:, -3 * week :]
    values = np.where((window >= 0).all(axis=1, keepdims=True), window, 0).reshape(len(counts), 3, week)
    late, early = values[..., -last:].sum(axis=2), values[..., :-last].sum(axis=2)
    parts = np.column_stack([late[:, 2], late[:, :2].sum(axis=1), early[:, 2], early[:, :2].sum(axis=1)])
    if step > 1:
        parts[:, 1] = late[:, 1]
    nodes, whole = tree.sum(parts) + 0.5, parts.sum(axis=0) + 0.5
    signs = np.array([1, -1, -1, 1] if step == 1 else [1, -1, 0, 0])
    shares = np.exp(logs)
    depth = np.average(logs[-last:], weights=shares[-last:]) - (logs[-week:-last].mean() if step == 1 else logs[-2])
    depth = min(depth, -0.01)
    variance = OWN_CHANGE[step] ** 2 + (2 / nodes) @ np.abs(signs)
    return 1 + np.log(nodes / whole) @ signs / depth, np.where(nodes[:, 1] >= 1, depth**2 / variance, 0)


def _from_revisions(tree: RegionTree, found: list[Revision], week: int) -> tuple[Floats, Floats]:
    top = max(each.weight for each in found)
    parts = np.sum(
        [
            e.weight / top * np.column_stack([e.then[:, -week:].sum(axis=1), e.now[:, -week:].sum(axis=1)])
            for e in found
        ],
        axis=0,
    )
    (then, now), whole = (tree.sum(parts) + 0.5).T, parts.sum(axis=0) + 0.5
    depth = min(np.log(whole[0] / whole[1]), -0.01)
    return np.log(then / now) / depth, 1 / (DRIFT**2 / min(2 * top, 1) + 2 / (then * abs(depth)))
