"""The regions to compare when the user has named none."""

import numpy as np

from engine.analysis import View

SUGGESTED = 5


def suggested_rows(view: View) -> list[int]:
    """The selected region, then its children with the most cases or, if it has no two, its siblings."""
    dataset = view.dataset
    nodes, own = dataset.regions.nodes, view.row
    others = dataset.regions.within(own)
    if len(others) < 2:
        others = [row for row, node in enumerate(nodes) if node.parent == nodes[own].parent and row != own]
    totals = dataset.cumulative(dataset.measures[0])[others, -1]
    return [own, *(others[n] for n in np.argsort(-totals, kind="stable")[: SUGGESTED - 1])]
