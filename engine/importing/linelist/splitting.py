"""Finding a few columns in delimited bytes without visiting the others.

The separators become one bit a byte, so a row's are counted and skipped by the word. pandas visits every cell, and with
`usecols` it lets a row with a stray separator through under the wrong names.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.arrays import Indices
from engine.importing.table import group_rows

Span = tuple[Indices, Indices]  # where a column's cell starts in each row, and its length

_LONGEST_CELL = 160
_WINDOW = 56  # the bits that a word read at any byte is sure to hold
_LOW_BITS = np.array([(1 << size) - 1 for size in range(65)], np.uint64)
_LOW_BYTES = _LOW_BITS[::8].copy()
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def find_spans(data: bytes, separator: str, width: int, positions: Iterable[int]) -> dict[int, Span] | None:
    """None unless every line is a row of `width` cells. `data` ends with a line's end."""
    text = np.frombuffer(data, np.uint8)
    marks = text == ord("\n")
    ends = np.flatnonzero(marks)
    marks |= text == ord(separator)
    if b'"' in data:
        marks &= ~np.logical_xor.accumulate(text == ord('"'))
    bits = np.packbits(marks, bitorder="little").tobytes() + bytes(24)
    words = np.frombuffer(bits, "<u8", len(bits) // 8)
    later = np.bitwise_count(words[ends >> 6] & ~_LOW_BITS[(ends & 63) + 1])
    so_far = np.cumsum(np.bitwise_count(words), dtype=np.intp)[ends >> 6] - later
    if not marks[ends].all() or (np.diff(so_far, prepend=0) != width).any():
        return None
    if np.diff(ends, prepend=-1).min() <= width + 1:  # a row of blank cells is nobody
        return None
    windows = _words_at_each_byte(bits)
    spans, start, passed = {}, np.append(0, ends[:-1] + 1), 0
    for position in sorted(positions):
        if position > passed:
            start = _nth_mark(windows, start, np.full(len(ends), position - passed, np.int16)) + 1
        end = _nth_mark(windows, start, np.ones(len(ends), np.int16))
        spans[position] = start, end - start
        start, passed = end + 1, position + 1
    return spans if all(sizes.max() <= _LONGEST_CELL for _, sizes in spans.values()) else None


def padded(data: bytes) -> bytes:
    """With room for `distinct_cells` to read past the last cell."""
    return data + bytes(_LONGEST_CELL + 16)


def distinct_cells(data: bytes, span: Span) -> tuple[Indices, list[bytes]]:
    """Each row's index among the column's distinct cells, and those cells. `data` is `padded`."""
    start, sizes = span
    words, shortest, longest = _words_at_each_byte(data), int(sizes.min()), int(sizes.max())
    lengths = sizes if shortest < longest else sizes[:1]
    parts = [words[start + at] & _LOW_BYTES[np.clip(lengths - at, 0, 8)] for at in range(0, max(longest, 1), 8)]
    mixed = parts[0]
    for part in parts[1:]:
        mixed = mixed * _MIXER + part
    codes, found = pd.factorize(mixed, size_hint=4096)
    examples = np.empty(len(found), np.intp)
    examples[codes] = np.arange(len(codes))
    if any((part[examples][codes] != part).any() for part in parts[1:]):  # two texts mixed to one number
        codes, examples = group_rows([pd.factorize(part)[0] for part in parts], len(codes))
    cells = np.stack([part[examples] for part in parts], axis=1).astype("<u8", copy=False)
    return codes, cells.view(f"S{8 * len(parts)}").ravel().tolist()


def _words_at_each_byte(data: bytes) -> NDArray[np.uint64]:
    return np.ndarray(len(data) - 7, "<u8", data, strides=(1,))


def _nth_mark(windows: NDArray[np.uint64], start: Indices, nth: NDArray[np.int16]) -> Indices:
    """Where the `nth` set bit is, counting from `start`."""
    result, rows = np.empty_like(start), np.arange(len(start))
    while len(rows):
        bits = windows[start >> 3] >> (start & 7).view(np.uint64) & _LOW_BITS[_WINDOW]
        held = np.bitwise_count(bits)
        further = np.flatnonzero(held < nth)
        for skipped in range(1, int(np.where(held < nth, 0, nth).max())):
            bits &= bits - (nth > skipped)  # clears the lowest
        result[rows] = start + np.bitwise_count(~bits & (bits - np.uint64(1)))
        rows, start, nth = rows[further], start[further] + _WINDOW, nth[further] - held[further]
    return result
