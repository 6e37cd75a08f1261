"""What a sweep must remember of the links behind it, in two forms.

`advance` numbers the successors of each state, with the step's part working (row 0) and failed
(row 1): 0 is connected, 1 is cut, and n + 2 is the new state n.
"""

import numpy as np

from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.kernels import frontier, warn_if_interpreted
from tieset.kernels.reachability import Level
from tieset.structure.logic import IntArray
from tieset.structure.network.steps import Step
from tieset.structure.tasks import SLICE

DOING = "sweeping the network"
_WIDEST = 64
_ALL_APART = 0xEDCBA9876543210


class Partitions:
    """Which frontier nodes are connected, packed for the kernel. For two-way links only."""

    def __init__(self, mortal: bool) -> None:
        self.states = np.array([_ALL_APART], np.uint64)
        self._mortal = mortal

    def advance(self, step: Step, done: float) -> IntArray:
        budget, total = current_budget(), len(self.states)
        budget.require(110 * total, DOING)
        if total > 50_000:
            warn_if_interpreted()
        found, count = np.empty(2 * total + 2, np.uint64), 2
        table = _hash_table(total)
        pieces = []
        for start in range(0, total, SLICE):
            budget.check(DOING, done)
            states = self.states[start : start + SLICE]
            pieces.append(np.empty((2, len(states)), np.int32))
            buffers = states.data, pieces[-1].data, found.data, table.data
            slots = step.first, step.second, step.entering, step.leaving
            count = frontier.advance(*buffers, count, *slots, step.all_entered, self._mortal)
        self.states = found[2:count]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)


class Reachability:
    """Which frontier nodes lead to which. Slower, but for any links and a wider frontier."""

    def __init__(self, slots: int) -> None:
        if slots > _WIDEST:
            raise BudgetError(
                f"the network is too wide: no order of its links keeps fewer than {slots} nodes "
                f"open at once, and the limit is {_WIDEST}. Merge nodes, or use `tieset simulate`."
            )
        self.states = np.zeros((1, 2 + slots), np.uint64)
        self._slots, self._started = slots, False

    def advance(self, step: Step, done: float) -> IntArray:
        budget, total = current_budget(), len(self.states)
        width = self.states.shape[1] + step.entering.bit_count()
        budget.require((32 * width + 80) * total, DOING)
        if total > 5_000:
            warn_if_interpreted()
        found, table = np.empty((2 * total + 2, width), np.uint64), _hash_table(total)
        level = Level(found.data, table.data, np.zeros(width, np.uint64).data, self._slots)
        self._started |= bool(step.source)
        pieces = []
        for start in range(0, total, SLICE // 4):
            budget.check(DOING, done)
            states = self.states[start : start + SLICE // 4]
            pieces.append(np.empty((2, len(states)), np.int32))
            level.advance(states.data, pieces[-1].data, *step[1:], self._started)
        self.states = found[2 : level.count, : level.longest]
        return np.concatenate(pieces, axis=1)


def _hash_table(states: int) -> IntArray:
    return np.zeros(1 << (3 * states).bit_length(), np.int32)
