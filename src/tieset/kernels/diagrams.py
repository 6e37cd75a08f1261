# cython: infer_types=True
"""Decision diagrams: conjunction of BDDs, and their minimal solutions as ZDDs.

A literal is twice a node's number, plus one if negated; 0 is false (or no set) and 1 is true (or
the empty set alone). Children precede their parents. The work runs on explicit stacks, in slices
that release the GIL, so any depth is safe and the caller can stop, resume or race it.
"""

from typing import Any

import cython
import numpy as np

BOTTOM = cython.declare(cython.int, 0x7FFFFFFF)  # the level of the constants
UNSET = cython.declare(cython.int, -1)


def _zeros(length: int) -> Any:
    return np.zeros(length, np.int32).data


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mix(first: cython.ulonglong, second: cython.ulonglong) -> cython.Py_ssize_t:
    return (first * 2038074743 + second * 1640531513) >> 13


@cython.final
@cython.cclass
class Store:
    """Unique nodes, and a cache of results that may forget."""

    nodes: cython.int[::1]  # by fours: level, low, high, next in the bucket
    buckets: cython.int[::1]
    cache: cython.int[::1]  # by fours: two operands, the result, padding
    count = cython.declare(cython.Py_ssize_t, visibility="readonly")
    capacity = cython.declare(cython.Py_ssize_t, visibility="readonly")
    cache_size = cython.declare(cython.Py_ssize_t, visibility="readonly")

    def __init__(self, rows: Any) -> None:
        """Start from rows of (level, low, high), of which the first stands for the constants."""
        self.count = len(rows)
        table = np.zeros((self.count, 4), np.int32)
        table[:, :3] = rows
        table[0, 0] = BOTTOM
        self.nodes = table.ravel().data
        self.cache_size = 1024
        self.cache = _zeros(4 * self.cache_size)
        self.resize(1 << max(12, (len(rows) + len(rows) // 2).bit_length()))

    def rows(self) -> Any:
        return np.asarray(self.nodes).reshape(-1, 4)[: self.count, :3]

    def resize(self, capacity: int) -> None:
        """Make room for a number of nodes that is a power of two."""
        if len(self.nodes) != 4 * capacity:
            table = np.empty(4 * capacity, np.int32)
            table[: 4 * self.count] = np.asarray(self.nodes)[: 4 * self.count]
            self.nodes = table.data
        self.capacity = capacity
        self.buckets = _zeros(capacity)
        node: cython.Py_ssize_t
        with cython.nogil:
            for node in range(1, self.count):
                at = 4 * node
                bucket = self._bucket(self.nodes[at], self.nodes[at + 1], self.nodes[at + 2])
                self.nodes[at + 3] = self.buckets[bucket]
                self.buckets[bucket] = cython.cast(cython.int, node)

    def flat(self) -> Any:
        return self.nodes

    def adopt(self, rows: cython.int[:, ::1]) -> int:
        """Make nodes of the table of a `truncation.Descent`, and return its first row's literal."""
        at: cython.Py_ssize_t
        total: cython.Py_ssize_t = len(rows)
        low: cython.int
        high: cython.int
        with cython.nogil:
            for at in range(total - 1, -1, -1):
                pair = rows[at, 3]
                low, high = rows[pair, 1], rows[pair, 2]
                low, high = rows[~low, 0] if low < 0 else low, rows[~high, 0] if high < 0 else high
                if low != high:
                    sign = low & 1
                    low = self.node(rows[pair, 0], low ^ sign, high ^ sign) ^ sign
                rows[pair, 0] = low
        return rows[0, 0]

    def grow_cache(self, size: int) -> None:
        # An entry's new place is its old one in one of the copies.
        self.cache = np.tile(np.asarray(self.cache), size // self.cache_size).data
        self.cache_size = size

    def compact(self, roots: cython.int[::1], pinned: cython.Py_ssize_t) -> None:
        """Keep the first `pinned` nodes and what the roots use, and renumber the roots in place.

        Call `resize` before making more nodes.
        """
        nodes: cython.int[::1] = self.nodes
        moved: cython.int[::1] = _zeros(self.count)
        node: cython.Py_ssize_t
        kept: cython.Py_ssize_t = pinned
        total: cython.Py_ssize_t = len(roots)
        with cython.nogil:
            for node in range(total):
                moved[roots[node] >> 1] = 1
            for node in range(self.count - 1, pinned - 1, -1):
                if moved[node]:
                    moved[nodes[4 * node + 1] >> 1] = moved[nodes[4 * node + 2] >> 1] = 1
            for node in range(pinned):
                moved[node] = cython.cast(cython.int, 2 * node)
            for node in range(pinned, self.count):
                if moved[node]:
                    low, high = nodes[4 * node + 1], nodes[4 * node + 2]
                    nodes[4 * kept] = nodes[4 * node]
                    nodes[4 * kept + 1] = moved[low >> 1] | (low & 1)
                    nodes[4 * kept + 2] = moved[high >> 1] | (high & 1)
                    moved[node] = cython.cast(cython.int, 2 * kept)
                    kept += 1
            for node in range(total):
                roots[node] = moved[roots[node] >> 1] | (roots[node] & 1)
        self.count = kept
        self.cache = _zeros(4 * self.cache_size)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _bucket(self, level: cython.int, low: cython.int, high: cython.int) -> cython.Py_ssize_t:
        return (_mix(low, high) + level * cython.cast(cython.Py_ssize_t, 7919)) & (
            self.capacity - 1
        )

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def node(self, level: cython.int, low: cython.int, high: cython.int) -> cython.int:
        bucket = self._bucket(level, low, high)
        at: cython.Py_ssize_t
        newest = self.count - 1
        if low >> 1 != newest and high >> 1 != newest:  # the newest node has no parent yet
            found = self.buckets[bucket]
            while found:
                at = 4 * cython.cast(cython.Py_ssize_t, found)
                if (
                    self.nodes[at + 1] == low
                    and self.nodes[at + 2] == high
                    and self.nodes[at] == level
                ):
                    return 2 * found
                found = self.nodes[at + 3]
        at = 4 * self.count
        self.nodes[at], self.nodes[at + 1], self.nodes[at + 2] = level, low, high
        self.nodes[at + 3] = self.buckets[bucket]
        self.buckets[bucket] = cython.cast(cython.int, self.count)
        self.count += 1
        return 2 * cython.cast(cython.int, self.count - 1)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def recall(self, first: cython.int, second: cython.int) -> cython.int:
        at = 4 * (_mix(first, second) & (self.cache_size - 1))
        if self.cache[at] == first and self.cache[at + 1] == second:
            return self.cache[at + 2]
        return UNSET

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def remember(self, first: cython.int, second: cython.int, result: cython.int) -> cython.int:
        at = 4 * (_mix(first, second) & (self.cache_size - 1))
        self.cache[at], self.cache[at + 1], self.cache[at + 2] = first, second, result
        return result


@cython.cclass
class Task:
    """A list of steps, each of which puts a diagram in the next register."""

    store = cython.declare(Store, visibility="readonly")
    done = cython.declare(cython.Py_ssize_t, visibility="readonly")  # registers filled
    work = cython.declare(cython.Py_ssize_t, visibility="readonly")  # recursive calls made
    depth = cython.declare(cython.Py_ssize_t, visibility="readonly")  # 0 between steps
    levels = cython.declare(cython.Py_ssize_t, visibility="readonly")
    registers: cython.int[::1]
    steps: cython.int[:, ::1]
    stack: cython.int[:, ::1]
    first: cython.int  # the operands of the call that was paused
    second: cython.int

    def __init__(self, store: Store, registers: Any, given: int, steps: Any, levels: int) -> None:
        """`steps` has a row for each register, unused for the `given` ones."""
        self.store, self.done, self.levels = store, given, levels
        self.registers, self.steps = memoryview(registers), memoryview(steps)
        self.stack = np.zeros((levels + 2, 6), np.int32).data
        self.work = self.depth = self.first = self.second = 0


@cython.final
@cython.cclass
class Conjunctions(Task):
    """A step is the "and" of two registers, each given as twice its number, plus one to negate."""

    def advance(self, until_work: cython.Py_ssize_t, until_count: cython.Py_ssize_t) -> None:
        """Work to the end, to `until_work`, to a full store, or to a step past `until_count`."""
        store: Store = self.store
        nodes: cython.int[::1] = store.nodes
        stack: cython.int[:, ::1] = self.stack
        f: cython.int = self.first
        g: cython.int = self.second
        result: cython.int
        f_high: cython.int
        g_high: cython.int
        depth, work = self.depth, self.work
        end: cython.Py_ssize_t = len(self.registers)
        with cython.nogil:
            while work < until_work and store.count + depth < store.capacity:
                if depth == 0:
                    if self.done == end or store.count >= until_count:
                        break
                    f, g = self.steps[self.done, 0], self.steps[self.done, 1]
                    f, g = self.registers[f >> 1] ^ (f & 1), self.registers[g >> 1] ^ (g & 1)
                if f > g:
                    f, g = g, f
                if f == 0 or f == g ^ 1:
                    result = 0
                elif f == 1 or f == g:
                    result = g
                else:
                    result = store.recall(f, g)
                if result == UNSET:
                    work += 1
                    f_at = 4 * cython.cast(cython.Py_ssize_t, f >> 1)
                    g_at = 4 * cython.cast(cython.Py_ssize_t, g >> 1)
                    level = min(nodes[f_at], nodes[g_at])
                    stack[depth, 0], stack[depth, 1], stack[depth, 2] = f, g, level
                    f_high, g_high = f, g
                    if nodes[f_at] == level:
                        f, f_high = nodes[f_at + 1] ^ (f & 1), nodes[f_at + 2] ^ (f & 1)
                    if nodes[g_at] == level:
                        g, g_high = nodes[g_at + 1] ^ (g & 1), nodes[g_at + 2] ^ (g & 1)
                    stack[depth, 3], stack[depth, 4], stack[depth, 5] = f_high, g_high, UNSET
                    depth += 1
                    continue
                while depth and stack[depth - 1, 5] != UNSET:
                    depth -= 1
                    low = stack[depth, 5]
                    if low != result:  # the low edge is never negated, to keep nodes unique
                        sign = low & 1
                        result = store.node(stack[depth, 2], low ^ sign, result ^ sign) ^ sign
                    store.remember(stack[depth, 0], stack[depth, 1], result)
                if depth:
                    stack[depth - 1, 5] = result
                    f, g = stack[depth - 1, 3], stack[depth - 1, 4]
                else:
                    self.registers[self.done] = result
                    self.done += 1
        self.first, self.second, self.depth, self.work = f, g, depth, work


@cython.final
@cython.cclass
class MinimalSolutions(Task):
    """Rauzy's recursion (1993): a step (level, low, high) makes low + level·(high without low).

    "Without" drops the sets of one family that hold a set of the other. For a monotone function
    only equal sets can be held, so it is a plain difference.
    """

    monotone = cython.declare(cython.bint, visibility="public")

    def advance(self, until_work: cython.Py_ssize_t, until_count: cython.Py_ssize_t) -> None:
        store: Store = self.store
        nodes: cython.int[::1] = store.nodes
        stack: cython.int[:, ::1] = self.stack
        f: cython.int = self.first
        g: cython.int = self.second
        result: cython.int
        depth, work = self.depth, self.work
        end: cython.Py_ssize_t = len(self.registers)
        with cython.nogil:
            while work < until_work and store.count + depth + 1 < store.capacity:
                if depth == 0:
                    if self.done == end or store.count >= until_count:
                        break
                    f = self.registers[self.steps[self.done, 2]]
                    g = self.registers[self.steps[self.done, 1]]
                f_at = 4 * cython.cast(cython.Py_ssize_t, f >> 1)
                level = nodes[f_at]
                g_at = 4 * cython.cast(cython.Py_ssize_t, g >> 1)
                while f > 1 and nodes[g_at] < level:  # these sets hold something that f's lack
                    g = nodes[g_at + 1]
                    g_at = 4 * cython.cast(cython.Py_ssize_t, g >> 1)
                    work += 1
                if f == g or g == 1:
                    result = 0
                elif f <= 1 or g == 0:
                    result = f
                else:
                    result = store.recall(f, g)
                if result == UNSET:
                    work += 1
                    stack[depth, 0], stack[depth, 1], stack[depth, 5] = f, g, UNSET
                    if nodes[g_at] == level:
                        stack[depth, 3] = nodes[g_at + 2]
                        g = nodes[g_at + 1]
                        stack[depth, 4] = 0 if self.monotone else g
                    else:
                        stack[depth, 3], stack[depth, 4] = 0 if self.monotone else g, 0
                    f = nodes[f_at + 1]
                    depth += 1
                    continue
                while depth and stack[depth - 1, 5] != UNSET and not stack[depth - 1, 4]:
                    depth -= 1
                    f, low = stack[depth, 0], stack[depth, 5]
                    level = nodes[4 * cython.cast(cython.Py_ssize_t, f >> 1)]
                    result = store.node(level, low, result) if result else low
                    store.remember(f, stack[depth, 1], result)
                if depth == 0:
                    low = self.registers[self.steps[self.done, 1]]
                    level = self.steps[self.done, 0]
                    self.registers[self.done] = store.node(level, low, result) if result else low
                    self.done += 1
                elif stack[depth - 1, 5] == UNSET:
                    stack[depth - 1, 5] = result
                    f = nodes[4 * cython.cast(cython.Py_ssize_t, stack[depth - 1, 0] >> 1) + 2]
                    g = stack[depth - 1, 3]
                else:
                    f, g = result, stack[depth - 1, 4]
                    stack[depth - 1, 4] = 0
        self.first, self.second, self.depth, self.work = f, g, depth, work
