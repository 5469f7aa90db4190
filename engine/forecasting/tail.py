"""Recognises a file whose last days are still filling up with late reports."""

import numpy as np

from engine.arrays import Floats

LAST_DAY, DAY_BEFORE = 0.5, 0.8  # shares of the expected count under which the last two days look unfinished
ENOUGH = 20  # expected cases, for a shortfall to be more than chance
PAST_WEEKS = 3  # which give the weekday pattern


def looks_incomplete(days: Floats) -> bool:
    """Whether the last two days (of regions × days) are lower, nearly everywhere, than their weekdays explain."""
    weeks = min(days.shape[1] // 7, PAST_WEEKS + 1)
    if weeks < 3:
        return False
    recent = days[:, -7 * weeks :].reshape(len(days), weeks, 7)
    recent = np.maximum(recent[np.isfinite(recent).all(axis=(1, 2))], 0)
    last, usual = recent[:, -1], recent[:, :-1].mean(axis=1)
    expected = usual[:, -2:] * ((last[:, :4].sum(axis=1) + 1) / (usual[:, :4].sum(axis=1) + 1))[:, None]
    seen, due = last[:, -2:].sum(axis=0), expected.sum(axis=0)
    if due.min() < ENOUGH or seen[1] > LAST_DAY * due[1] or seen[0] > DAY_BEFORE * due[0]:
        return False
    telling = expected[:, 1] >= 5
    return not telling.any() or bool(np.mean(last[telling, -1] < LAST_DAY * expected[telling, 1]) >= 0.7)
