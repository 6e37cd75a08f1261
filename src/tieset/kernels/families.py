# cython: infer_types=True
"""Passes over a family of sets.

A row (factor, low, high) is the family `low`, together with each union of a set of `factor` and a
set of `high`. Row 0 has no set, row 1 the empty set alone, and each row from 2 up to `start` one
set of one event. A row refers to earlier rows only.
"""

from collections.abc import Callable

import cython


def mark_used(rows: cython.int[:, ::1], used: cython.uchar[::1], start: int) -> None:
    row: cython.Py_ssize_t
    for row in range(len(used) - 1, start - 1, -1):
        if used[row]:
            used[rows[row, 0]] = used[rows[row, 1]] = used[rows[row, 2]] = 1


def best(rows: cython.int[:, ::1], scores: cython.double[::1], start: int) -> None:
    """Give each row the highest total score of its sets, from the scores of the first rows."""
    row: cython.Py_ssize_t
    for row in range(start, len(scores)):
        scores[row] = max(scores[rows[row, 1]], scores[rows[row, 0]] + scores[rows[row, 2]])


def sum_slopes(
    rows: cython.int[:, ::1], sums: cython.double[::1], slopes: cython.double[::1], start: int
) -> None:
    """Sum the products of the sets' weights, then push that sum's derivatives down."""
    row: cython.Py_ssize_t
    for row in range(start, len(sums)):
        sums[row] = sums[rows[row, 1]] + sums[rows[row, 0]] * sums[rows[row, 2]]
    for row in range(len(sums) - 1, start - 1, -1):
        slopes[rows[row, 1]] += slopes[row]
        slopes[rows[row, 0]] += slopes[row] * sums[rows[row, 2]]
        slopes[rows[row, 2]] += slopes[row] * sums[rows[row, 0]]


def packed_counts(
    rows: cython.int[:, ::1],
    smallest: cython.int[::1],
    last_use: cython.int[::1],
    start: cython.Py_ssize_t,
    bits: cython.Py_ssize_t,
    poll: Callable[[], None],
) -> object:
    """The last row's counts by order, from its smallest, as the digits of one number.

    With digits of enough `bits`, multiplying such numbers convolves the counts exactly. With no
    bits, the number is the plain count.
    """
    total: cython.Py_ssize_t = len(smallest)
    counts: list = [0] + [1] * (total - 1)
    row: cython.Py_ssize_t
    for row in range(start, total):
        factor, low, high = rows[row, 0], rows[row, 1], rows[row, 2]
        count: object = counts[high] if factor < start else counts[factor] * counts[high]
        if low:
            gap: cython.Py_ssize_t = smallest[factor] + smallest[high] - smallest[low]
            if gap >= 0:
                count = counts[low] + (count << (gap * bits))
            else:
                count += counts[low] << (-gap * bits)
        counts[row] = count
        for used in (factor, low, high):
            if used >= start and last_use[used] == row:
                counts[used] = None
        if row & 255 == 0 and (row & 65535 == 0 or bits > 256):
            poll()
    return counts[total - 1]
