"""What a sweep must remember of the links behind it, in two forms.

`advance` numbers the successors of each state, with the step's part working (row 0) and failed
(row 1): 0 is connected, 1 is cut, and n + 2 is the new state n.
"""

from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.kernels import frontier, warn_if_interpreted
from tieset.structure.logic import IntArray
from tieset.structure.network.steps import Step
from tieset.structure.tasks import SLICE

DOING = "sweeping the network"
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
        table = np.zeros(1 << (3 * total).bit_length(), np.int32)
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


class Reach(NamedTuple):
    """Sets of slots, as bits."""

    reached: int  # from the source
    leads_to: tuple[int, ...]  # by slot, among those not reached
    wanted: frozenset[int]  # for each terminal not yet reached, the slots that lead to it
    dead: int


class Reachability:
    """Which frontier nodes lead to which. Slower, but for any links and any width."""

    def __init__(self, slots: int) -> None:
        self.states = _objects([Reach(0, (0,) * slots, frozenset(), 0)])
        self._size = 1200 + 80 * slots
        self._started = False

    def advance(self, step: Step, done: float) -> IntArray:
        budget = current_budget()
        budget.require(self._size * len(self.states), DOING)
        self._started |= bool(step.source)
        targets = step.entering & ~step.source
        entering = {1 << slot for slot in range(targets.bit_length()) if targets >> slot & 1}
        numbers: dict[Reach | bool, int] = {True: 0, False: 1}
        successors = []
        for index, state in enumerate(self.states):
            if index % 4096 == 0:
                budget.check(DOING, done)
            if step.entering:
                state = Reach(state[0] | step.source, state[1], state[2] | entering, state[3])
            working = failed = state
            if step.second < 0:
                failed = state._replace(dead=state.dead | 1 << step.first)
            elif not state.dead & (1 << step.first | 1 << step.second):
                working = _with_arc(state, step.first, step.second)
                if not step.directed:
                    working = _with_arc(working, step.second, step.first)
            for each in (working, failed):
                successors.append(numbers.setdefault(self._settled(each, step), len(numbers)))
        self.states = _objects(list(numbers)[2:])
        return np.array(successors, np.int32).reshape(-1, 2).T

    def _settled(self, state: Reach, step: Step) -> Reach | bool:
        if step.all_entered and not state.wanted:
            return True
        if not step.leaving:
            return state
        kept = ~step.leaving
        wanted = {slots & kept for slots in state.wanted}
        if 0 in wanted or (self._started and not state.reached & kept):
            return False
        hardest = (a for a in wanted if not any(b != a and a & b == b for b in wanted))
        rows = (row & kept if kept >> slot & 1 else 0 for slot, row in enumerate(state.leads_to))
        return Reach(state.reached & kept, tuple(rows), frozenset(hardest), state.dead & kept)


def _with_arc(state: Reach, start: int, end: int) -> Reach:
    reached, rows, wanted, dead = state
    if reached >> end & 1:
        return state
    onward = rows[end] | 1 << end
    if reached >> start & 1:
        rows = tuple(0 if onward >> slot & 1 else row & ~onward for slot, row in enumerate(rows))
        return Reach(reached | onward, rows, frozenset(w for w in wanted if not w & onward), dead)
    before = sum(1 << slot for slot, row in enumerate(rows) if row >> start & 1) | 1 << start
    rows = tuple(
        (row | onward) & ~(1 << slot) if before >> slot & 1 else row
        for slot, row in enumerate(rows)
    )
    return Reach(reached, rows, frozenset(w | before if w & onward else w for w in wanted), dead)


def _objects(items: list[Reach] | list[Reach | bool]) -> np.ndarray:
    return np.fromiter(items, object, len(items))
