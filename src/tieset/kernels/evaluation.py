# cython: infer_types=True
"""Passes over an if-then-else program, for a batch of probabilities at a time.

`nodes` has rows of (level, low, high), and `selectors` the literal that each level tests.
`chances` has a row for each literal: the probability that it is true. Every sum here has terms of
one sign, so small probabilities keep their digits; only `adjoints` subtracts, and it keeps count.
"""

import cython


def forward(
    nodes: cython.int[:, ::1],
    selectors: cython.int[::1],
    chances: cython.double[:, ::1],
    start: cython.Py_ssize_t,
    stop: cython.Py_ssize_t,
) -> None:
    width: cython.Py_ssize_t = chances.shape[1]
    node: cython.Py_ssize_t
    column: cython.Py_ssize_t
    with cython.nogil:
        for node in range(start, stop):
            selector, low, high = selectors[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
            for column in range(width):
                yes, no = chances[selector, column], chances[selector ^ 1, column]
                true = yes * chances[high, column] + no * chances[low, column]
                false = yes * chances[high ^ 1, column] + no * chances[low ^ 1, column]
                chances[2 * node, column], chances[2 * node + 1, column] = true, false


def adjoints(
    nodes: cython.int[:, ::1],
    selectors: cython.int[::1],
    chances: cython.double[:, ::1],
    slopes: cython.double[:, ::1],
    start: cython.Py_ssize_t,
    stop: cython.Py_ssize_t,
) -> None:
    """Push derivatives down from the root.

    Row 2n of `slopes` is the root's derivative by node n's probability. Row 2n + 1 is the size of
    the terms that went into it, which sets its rounding error.
    """
    width: cython.Py_ssize_t = chances.shape[1]
    node: cython.Py_ssize_t
    column: cython.Py_ssize_t
    with cython.nogil:
        for node in range(stop - 1, start - 1, -1):
            selector, low, high = selectors[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
            for column in range(width):
                slope, size = slopes[2 * node, column], slopes[2 * node + 1, column]
                yes, no = chances[selector, column], chances[selector ^ 1, column]
                slopes[high & ~1, column] += (1 - 2 * (high & 1)) * slope * yes
                slopes[high | 1, column] += size * yes
                slopes[low & ~1, column] += (1 - 2 * (low & 1)) * slope * no
                slopes[low | 1, column] += size * no
                # Of the two ways to write the difference, take the one with the smaller terms.
                side: cython.int = chances[high, column] + chances[low, column] > 1
                more, less = chances[high ^ side, column], chances[low ^ side, column]
                sign = 1 - 2 * (side ^ (selector & 1))
                slopes[selector & ~1, column] += sign * slope * (more - less)
                slopes[selector | 1, column] += size * abs(more - less) + abs(slope) * min(
                    more, less
                )


def influences(
    nodes: cython.int[:, ::1],
    selectors: cython.int[::1],
    chances: cython.double[:, ::1],
    changes: cython.int[:, ::1],
    reach: cython.double[:, ::1],
    start: cython.Py_ssize_t,
    stop: cython.Py_ssize_t,
) -> None:
    """Push down from the root the chance that it equals each literal, whatever that one's value.

    `changes` has, for each node, the literals of "high and not low" and "low and not high".
    """
    width: cython.Py_ssize_t = chances.shape[1]
    literal: cython.Py_ssize_t
    column: cython.Py_ssize_t
    with cython.nogil:
        for literal in range(2 * stop - 1, 2 * start - 1, -1):
            node, sign = literal >> 1, literal & 1
            selector = selectors[nodes[node, 0]]
            low, high = nodes[node, 1] ^ sign, nodes[node, 2] ^ sign
            rises, falls = changes[node, sign], changes[node, 1 - sign]
            for column in range(width):
                weight = reach[literal, column]
                reach[high, column] += weight * chances[selector, column]
                reach[low, column] += weight * chances[selector ^ 1, column]
                reach[selector, column] += weight * chances[rises, column]
                reach[selector ^ 1, column] += weight * chances[falls, column]


def mark_solved(
    nodes: cython.int[:, ::1], members: cython.int[::1], used: cython.uchar[::1], start: int
) -> None:
    """Spread marks from some literals to all that their minimal solutions are made from."""
    literal: cython.Py_ssize_t
    for literal in range(len(used) - 1, 2 * start - 1, -1):
        if used[literal]:
            node, sign = literal >> 1, literal & 1
            used[nodes[node, 1] ^ sign] = used[nodes[node, 2] ^ sign] = 1
            used[members[nodes[node, 0]]] = 1


def mark_holders(
    nodes: cython.int[:, ::1], selectors: cython.int[::1], holds: cython.uchar[::1], start: int
) -> None:
    """Spread marks from some events to the nodes that depend on them."""
    node: cython.Py_ssize_t
    for node in range(start, len(holds)):
        selector, low, high = selectors[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
        holds[node] = holds[selector >> 1] | holds[low >> 1] | holds[high >> 1]
