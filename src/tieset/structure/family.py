"""Families of sets that are counted, filtered and ranked without being listed."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from tieset.budget import current_budget
from tieset.kernels import families as kernel
from tieset.model import FloatArray
from tieset.structure.logic import IntArray

NO_SET, EMPTY_SET, FIRST_EVENT = 0, 1, 2
_LOG_ZERO = -1e7  # below any product of real probabilities, yet still a set
Chain = tuple[int, Any] | None  # a list that shares its tail


class Family:
    """Sets of event numbers, as the rows that `kernels.families` describes."""

    def __init__(self, events: int, rows: IntArray, root: int) -> None:
        self._start = FIRST_EVENT + events
        # A last row that equals the root, so that the passes need no special cases.
        last = [EMPTY_SET, NO_SET, root] if root else [NO_SET] * 3
        rows = np.concatenate([rows, [last]], dtype=np.int32)
        used = np.zeros(len(rows), np.uint8)
        used[: self._start] = used[-1] = 1
        kernel.mark_used(rows.data, used.data, self._start)
        self._rows = (np.cumsum(used, dtype=np.int32) - 1)[rows[used.view(bool)]]
        self._root = len(self._rows) - 1 if root else NO_SET

    @cached_property
    def count(self) -> int:
        return self._packed_counts(0)

    @cached_property
    def by_order(self) -> dict[int, int]:
        """How many sets there are of each size that occurs."""
        if not self.count:
            return {}
        width = (self.count.bit_length() + 7) // 8
        packed = self._packed_counts(8 * width)
        digits = packed.to_bytes((packed.bit_length() + 7) // 8, "little")
        counts = (digits[at : at + width] for at in range(0, len(digits), width))
        numbers = enumerate((int.from_bytes(each, "little") for each in counts), self._least)
        return {order: number for order, number in numbers if number}

    def up_to(self, max_order: int) -> "Family":
        """The sets with at most so many members."""
        if self._best(1.0)[-1] <= max_order:
            return self
        budget, doing = current_budget(), "filtering the sets by order"
        smallest, rows = self._smallest.tolist(), self._rows.tolist()
        # The largest order at which each row can still be part of a wanted set.
        room = [-1] * (len(rows) - 1) + [max_order]
        for row in range(len(rows) - 1, self._start - 1, -1):
            if room[row] >= smallest[row]:
                factor, low, high = rows[row]
                room[low] = max(room[low], room[row])
                room[factor] = max(room[factor], room[row] - smallest[high])
                room[high] = max(room[high], room[row] - smallest[factor])
        made = rows[: self._start]
        exactly: defaultdict[int, dict[int, int]] = defaultdict(dict, {EMPTY_SET: {0: EMPTY_SET}})
        exactly.update({row: {1: row} for row in range(FIRST_EVENT, self._start)})
        for row in range(self._start, len(rows)):
            if room[row] >= smallest[row]:
                factor, low, high = rows[row]
                exactly[row] = orders = dict(exactly[low])
                for size, factors in exactly[factor].items():
                    for rest, highs in exactly[high].items():
                        if size + rest <= room[row]:
                            made.append([factors, orders.get(size + rest, NO_SET), highs])
                            orders[size + rest] = len(made) - 1
            if row % 1024 == 0:
                budget.check(doing, row / len(rows))
                budget.require(250 * (len(made) + len(rows)), doing)
        root = NO_SET
        for _, sets in sorted(exactly[len(rows) - 1].items(), reverse=True):
            made.append([EMPTY_SET, root, sets])
            root = len(made) - 1
        return Family(self._start - FIRST_EVENT, np.array(made, np.int32), root)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        """Every set, in no particular order, in constant memory."""
        rows = self._rows.data
        stack: list[tuple[Chain, Chain]] = [(None, (self._root, None))] if self._root else []
        while stack:
            members, pending = stack.pop()
            while pending:
                row, pending = pending
                if row >= self._start:
                    if rows[row, 1]:
                        stack.append((members, (rows[row, 1], pending)))
                    pending = rows[row, 0], (rows[row, 2], pending)
                elif row >= FIRST_EVENT:
                    members = row - FIRST_EVENT, members
            yield _unchained(members)

    def most_probable(
        self, weights: Sequence[float] | FloatArray
    ) -> Iterator[tuple[tuple[int, ...], float]]:
        """The sets with the products of their members' weights, from the largest down."""
        factors = np.asarray(weights, float).tolist()
        logs = [math.log(factor) if factor else _LOG_ZERO for factor in factors]
        best, rows, serial = self._best(np.array(logs)).data, self._rows.data, count()
        # Each entry stands for the sets that complete it, under the cost of the best of them.
        heap: list[tuple[float, int, Chain, Chain]] = []
        heap += [(0.0, 0, None, (self._root, None))] if self._root else []
        while heap:
            cost, _, members, pending = heapq.heappop(heap)
            while pending:
                row, pending = pending
                if row >= self._start:
                    factor, low, high = rows[row, 0], rows[row, 1], rows[row, 2]
                    lead = best[factor] + best[high] - best[low]
                    taken, left = (factor, (high, pending)), (low, pending)
                    pending, other = (taken, left) if lead > 0 else (left, taken)
                    if low:
                        heapq.heappush(heap, (cost + abs(lead), next(serial), members, other))
                elif row >= FIRST_EVENT:
                    members = row - FIRST_EVENT, members
            found = _unchained(members)
            current_budget().require(300 * len(heap), "ranking the sets")
            yield found, math.prod(sorted(factors[member] for member in found), start=1.0)

    def sums_by_event(self, weights: FloatArray) -> FloatArray:
        """For each event, the sum of the products of the sets that hold it."""
        sums, slopes = np.zeros((2, len(self._rows)))
        sums[EMPTY_SET], sums[FIRST_EVENT : self._start], slopes[-1] = 1.0, weights, 1.0
        kernel.sum_slopes(self._rows.data, sums.data, slopes.data, self._start)
        return slopes[FIRST_EVENT : self._start] * weights

    def _best(self, event_scores: float | FloatArray) -> FloatArray:
        scores = np.zeros(len(self._rows))
        scores[NO_SET], scores[FIRST_EVENT : self._start] = -np.inf, event_scores
        kernel.best(self._rows.data, scores.data, self._start)
        return scores

    @cached_property
    def _smallest(self) -> IntArray:
        """The least order in each row."""
        return np.minimum(-self._best(-1.0), self._start).astype(np.int32)

    @property
    def _least(self) -> int:
        return int(self._smallest[-1])

    def _packed_counts(self, bits: int) -> int:
        rows, budget = self._rows, current_budget()
        last_use = np.zeros(len(rows), np.int32)
        np.maximum.at(last_use, rows.ravel(), np.arange(len(rows), dtype=np.int32).repeat(3))
        buffers = rows.data, self._smallest.data, last_use.data
        packed = kernel.packed_counts(
            *buffers, self._start, bits, lambda: budget.check("counting the sets")
        )
        assert isinstance(packed, int)
        return packed


def _unchained(chain: Chain) -> tuple[int, ...]:
    members = []
    while chain:
        member, chain = chain
        members.append(member)
    return tuple(sorted(members))
