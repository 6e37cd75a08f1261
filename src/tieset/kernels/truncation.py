# cython: infer_types=True
"""A conjunction of two BDDs from the top down, which stops where too little probability arrives.

Nodes and literals are those of `diagrams`. A reference below 0 is the complement of a pair's row.
"""

from typing import Any

import cython
import numpy as np

NONE = cython.declare(cython.int, -1)


def weigh(
    nodes: cython.int[::1],
    levels: cython.double[:, ::1],
    chances: cython.double[::1],
    start: cython.Py_ssize_t,
    stop: cython.Py_ssize_t,
) -> None:
    """Fill in the chances of some nodes' literals. A level has its chances of false and true."""
    node: cython.Py_ssize_t
    with cython.nogil:
        for node in range(start, stop):
            level, low, high = nodes[4 * node], nodes[4 * node + 1], nodes[4 * node + 2]
            if_low, if_high = levels[level, 0], levels[level, 1]
            chances[2 * node] = if_low * chances[low] + if_high * chances[high]
            chances[2 * node + 1] = if_low * chances[low ^ 1] + if_high * chances[high ^ 1]


@cython.final
@cython.cclass
class Descent:
    """Room for one conjunction at a time."""

    pairs: cython.int[:, ::1]  # two operands, next on the level, next in the bucket
    rows: cython.int[:, ::1]  # level, low, high, and the pair's place in the order of visits
    reach: cython.double[::1]
    buckets: cython.int[::1]
    waiting: cython.int[::1]  # by level: the first pair
    nodes: cython.int[::1]
    level: cython.Py_ssize_t
    capacity = cython.declare(cython.Py_ssize_t, visibility="readonly")
    count = cython.declare(cython.Py_ssize_t, visibility="readonly")
    visited = cython.declare(cython.Py_ssize_t, visibility="readonly")
    cuts = cython.declare(cython.Py_ssize_t, visibility="readonly")

    def __init__(self, capacity: int, levels: int) -> None:
        """The capacity is a power of two."""
        self.capacity, self.count, self.visited, self.cuts, self.level = capacity, 0, 0, 0, 0
        self.pairs, self.rows = (np.empty((capacity, 4), np.int32).data for _ in range(2))
        self.reach = np.empty(capacity).data
        self.buckets = np.full(capacity, NONE, np.int32).data
        self.waiting = np.full(levels, NONE, np.int32).data

    def begin(self, nodes: cython.int[::1], f: cython.int, g: cython.int) -> int:
        """The reference to the result. The last conjunction must have been finished."""
        pair: cython.Py_ssize_t
        for pair in range(self.count):
            self.buckets[self._bucket(self.pairs[pair, 0], self.pairs[pair, 1])] = NONE
        self.nodes, self.count, self.visited, self.cuts = nodes, 0, 0, 0
        self.level = min(nodes[4 * (f >> 1)], nodes[4 * (g >> 1)])
        return self._arrive(f, g, 1.0)

    def table(self) -> Any:
        return np.asarray(self.rows)[: self.count]

    def advance(
        self,
        levels: cython.double[:, ::1],
        chances: cython.double[::1],
        upper: cython.bint,
        negligible: cython.double,
        work: cython.Py_ssize_t,
    ) -> None:
        """Visit pairs until none waits, the work is done, or there is no more room.

        A pair that can change the result's chance only negligibly is replaced by false, or for an
        `upper` bound by one of its operands.
        """
        nodes: cython.int[::1] = self.nodes
        f: cython.int
        g: cython.int
        until = self.visited + work
        with cython.nogil:
            while self.visited < min(self.count, until) and self.count + 2 <= self.capacity:
                while self.waiting[self.level] == NONE:
                    self.level += 1
                pair = self.waiting[self.level]
                f, g, reach = self.pairs[pair, 0], self.pairs[pair, 1], self.reach[pair]
                self.waiting[self.level] = self.pairs[pair, 2]
                self.rows[self.visited, 3] = pair
                self.visited += 1
                if chances[f] > chances[g]:
                    f, g = g, f
                at_stake = min(chances[f], chances[g ^ 1]) if upper else chances[f]
                if reach * at_stake < negligible:
                    self.rows[pair, 1] = self.rows[pair, 2] = f if upper else 0
                    self.cuts += 1
                    continue
                f_at = 4 * cython.cast(cython.Py_ssize_t, f >> 1)
                g_at = 4 * cython.cast(cython.Py_ssize_t, g >> 1)
                self.rows[pair, 0] = cython.cast(cython.int, self.level)
                for side in range(2):
                    self.rows[pair, 1 + side] = self._arrive(
                        nodes[f_at + 1 + side] ^ (f & 1) if nodes[f_at] == self.level else f,
                        nodes[g_at + 1 + side] ^ (g & 1) if nodes[g_at] == self.level else g,
                        reach * levels[self.level, side],
                    )

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _bucket(self, f: cython.longlong, g: cython.longlong) -> cython.Py_ssize_t:
        return ((f * 2038074743 + g * 1640531513) >> 13) & (self.capacity - 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _arrive(self, f: cython.int, g: cython.int, reach: cython.double) -> cython.int:
        if f > g:
            f, g = g, f
        if f == 0 or f == g ^ 1:
            return 0
        if f == 1 or f == g:
            return g
        bucket = self._bucket(f, g)
        pair: cython.int = self.buckets[bucket]
        while pair != NONE and (self.pairs[pair, 0] != f or self.pairs[pair, 1] != g):
            pair = self.pairs[pair, 3]
        if pair == NONE:
            pair = cython.cast(cython.int, self.count)
            self.count += 1
            level = min(
                self.nodes[4 * cython.cast(cython.Py_ssize_t, f >> 1)],
                self.nodes[4 * cython.cast(cython.Py_ssize_t, g >> 1)],
            )
            self.pairs[pair, 0], self.pairs[pair, 1], self.reach[pair] = f, g, 0.0
            self.pairs[pair, 2], self.pairs[pair, 3] = self.waiting[level], self.buckets[bucket]
            self.waiting[level] = self.buckets[bucket] = pair
        self.reach[pair] += reach
        return ~pair
