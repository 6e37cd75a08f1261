"""Drives the diagram kernels: plans their steps, and gives them room within the budget."""

from array import array
from collections.abc import Sequence

import numpy as np

from tieset.budget import Budget, current_budget
from tieset.kernels import is_compiled, warn_if_interpreted
from tieset.kernels.diagrams import Conjunctions, MinimalSolutions, Store
from tieset.structure.logic import FALSE, TRUE, IntArray

SLICE = 2**20 if is_compiled() else 2**15  # the work between two looks at the clock
_COLLECT_FROM = 2**22  # nodes; with fewer, keeping the dead ones is quicker
_LARGEST_CACHE = 2**23
_MOST_NODES = 2**30  # literals are 32-bit


class Job:
    """A kernel task with its registers, run a slice at a time."""

    def __init__(
        self,
        task: Conjunctions | MinimalSolutions,
        registers: IntArray,
        operands: IntArray,
        outputs: IntArray,
    ) -> None:
        """`operands` has the registers that each step reads; `outputs` those to keep."""
        self.task, self.store, self._registers = task, task.store, registers
        self._operands, self._outputs = operands, outputs
        self._pinned = task.store.count
        self._collect_at = _COLLECT_FROM + self._pinned

    @property
    def finished(self) -> bool:
        return bool(self.task.done == len(self._registers))

    @property
    def fraction_done(self) -> float:
        return float(self.task.done / len(self._registers))

    @property
    def size(self) -> int:
        """Bytes."""
        return int(20 * self.store.capacity + 16 * self.store.cache_size)

    def advance(self, work: int, budget: Budget, doing: str, other_bytes: int = 0) -> None:
        task, store = self.task, self.store
        until = task.work + work
        while not self.finished and task.work < until:
            if task.depth == 0 and store.count >= self._collect_at:
                self._collect()
                store.resize(store.capacity)
                self._collect_at = max(self._collect_at, 2 * store.count)
            if store.count + task.depth + 2 >= store.capacity:
                capacity = store.capacity * (4 if store.capacity < 2**20 else 2)
                # The old nodes stay until they are copied, but the new room is not yet touched.
                needed = other_bytes + self.size + 20 * (capacity - store.capacity)
                budget.require(needed if capacity <= _MOST_NODES else np.inf, doing)
                store.resize(capacity)
            # Much work on few nodes needs a large cache too, or it is done over and over.
            wanted = min(_LARGEST_CACHE, max(store.capacity // 4, task.work // 8))
            if wanted > store.cache_size and 32 * wanted < budget.megabytes * 2**18:
                store.grow_cache(1 << (wanted - 1).bit_length())
            task.advance(min(until, 2 * task.work + 2**14), self._collect_at)

    def run(self, doing: str, most_work: float = np.inf) -> bool:
        """Work to the end, or to `most_work`; says whether the end was reached."""
        budget = current_budget()
        while not self.finished and self.task.work < most_work:
            if self.task.work:
                warn_if_interpreted()
            budget.check(doing, self.fraction_done)
            self.advance(int(min(SLICE, most_work - self.task.work)), budget, doing)
        return self.finished

    def result(self) -> tuple[IntArray, IntArray]:
        """The nodes that the outputs use, as rows of (level, low, high), and the outputs."""
        self._collect()
        return np.ascontiguousarray(self.store.rows()), self._registers[self._outputs]

    def _collect(self) -> None:
        wanted = np.zeros(len(self._registers), bool)
        wanted[self._outputs] = wanted[self._operands[self.task.done :]] = True
        self._registers[~wanted] = FALSE
        self.store.compact(self._registers.data, self._pinned)


def conjunction_job(
    rows: IntArray, given: IntArray, steps: IntArray, outputs: IntArray, levels: int
) -> Job:
    """Steps over registers that start as the `given` literals of `rows`."""
    registers = np.concatenate([given, np.zeros(len(steps), np.int32)], dtype=np.int32)
    steps = np.concatenate([np.zeros((len(given), 2), np.int32), steps], dtype=np.int32)
    task = Conjunctions(Store(rows), registers, len(given), steps, levels)
    return Job(task, registers, steps >> 1, outputs)


class Plan:
    """A formula as two-way conjunctions. Its literals name registers; level n is register n + 1."""

    def __init__(self, levels: int) -> None:
        self.levels = levels
        self.steps = array("i")

    def __len__(self) -> int:
        return len(self.steps) // 2

    def variable(self, level: int) -> int:
        return 2 * level + 2

    def both(self, first: int, second: int) -> int:
        if first <= TRUE or second <= TRUE:
            return first * second
        self.steps.extend((first, second))
        return 2 * self.levels + len(self.steps)

    def either(self, first: int, second: int) -> int:
        return self.both(first ^ 1, second ^ 1) ^ 1

    def choice(self, selector: int, low: int, high: int) -> int:
        if low == TRUE or high == TRUE:
            return self.either(self.both(selector ^ 1, low ^ 1), self.both(selector, high ^ 1)) ^ 1
        return self.either(self.both(selector ^ 1, low), self.both(selector, high))

    def job(self, outputs: Sequence[int]) -> Job:
        """A job whose results are these literals."""
        # A last step for each output applies its sign.
        steps = [*self.steps, *(operand for output in outputs for operand in (output, TRUE))]
        given = 2 * np.arange(self.levels + 1, dtype=np.int32)
        last = len(given) + len(self) + np.arange(len(outputs), dtype=np.int32)
        table = np.array(steps, np.int32).reshape(-1, 2)
        return conjunction_job(variable_rows(self.levels), given, table, last, self.levels)


def variable_rows(levels: int) -> IntArray:
    """The constant, then one node for each level's variable."""
    rows = np.tile(np.array([0, FALSE, TRUE], np.int32), (levels + 1, 1))
    rows[:, 0] = np.arange(-1, levels)
    return rows
