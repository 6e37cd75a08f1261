"""Two diagrams for each step of a plan: one that implies it, and one that it implies.

They stay small by leaving out whatever is reached with negligible probability.
"""

import numpy as np

from tieset.budget import current_budget
from tieset.kernels.diagrams import Store
from tieset.kernels.truncation import Descent, weigh
from tieset.model import FloatArray
from tieset.structure.logic import FALSE, IntArray
from tieset.structure.tasks import SLICE, Plan, variable_rows

_DOING = "narrowing the bounds"


class Round:
    """One pass over a plan. Each level has its chances of being false and true."""

    def __init__(self, levels: FloatArray, negligible: float) -> None:
        self._levels, self._negligible = levels, negligible
        self.store = Store(variable_rows(len(levels)))
        self._descent = Descent(2**12, len(levels))
        self._reweigh()
        self.cuts = self.work = 0

    def run(self, plan: Plan, root: int, unsure: list[int]) -> IntArray:
        """The root's two literals. An `unsure` level's variable may be true if the next one is."""
        steps = np.array(plan.steps).reshape(-1, 2)
        given = plan.levels + 1
        bounds = np.zeros((given + len(steps), 2), np.int32)
        bounds[:given] = 2 * np.arange(given)[:, None]
        last_use = np.zeros(len(bounds), int)
        np.maximum.at(last_use, steps.ravel() >> 1, np.arange(given, len(bounds)).repeat(2))
        last_use[root >> 1] = len(bounds)

        def literals(operand: int) -> list[int]:
            lower, upper = bounds[operand >> 1].tolist()
            return [upper ^ 1, lower ^ 1] if operand & 1 else [lower, upper]

        for level in unsure:
            bounds[level + 1, 1] = self.both(2 * level + 3, 2 * level + 5, False) ^ 1
        collect_at = 2**20
        for register, (first, second) in enumerate(steps.tolist(), given):
            if self.store.count > collect_at:
                bounds[last_use < register] = FALSE
                self.store.compact(bounds.ravel().data, given)
                self.store.resize(self.store.capacity)
                self._reweigh()
                collect_at = max(collect_at, 2 * self.store.count)
            lowers, uppers = zip(literals(first), literals(second), strict=True)
            cuts = self.cuts
            lower = self.both(*lowers, False)
            is_exact = lowers == uppers and self.cuts == cuts
            bounds[register] = lower, lower if is_exact else self.both(*uppers, True)
        return np.array(literals(root), np.int32)

    def both(self, first: int, second: int, upper: bool) -> int:
        budget, store, descent = current_budget(), self.store, self._descent
        result = descent.begin(store.flat(), first, second)
        while descent.visited < descent.count:
            if descent.count + 2 > descent.capacity:
                self._require(4 * descent.capacity, store.capacity)
                self._descent = descent = Descent(4 * descent.capacity, len(self._levels))
                descent.begin(store.flat(), first, second)
            descent.advance(self._levels.data, self.chances.data, upper, self._negligible, SLICE)
            budget.check(_DOING)
        if result >= 0:
            return result
        self.cuts, self.work = self.cuts + descent.cuts, self.work + descent.count
        if store.count + descent.count >= store.capacity:
            capacity = 1 << int(store.count + descent.count).bit_length()
            self._require(descent.capacity, capacity)
            store.resize(capacity)
            self._reweigh()
        before, result = store.count, store.adopt(descent.table().data)
        weigh(store.flat(), self._levels.data, self.chances.data, before, store.count)
        return result

    def _reweigh(self) -> None:
        self.chances = np.empty(2 * self.store.capacity)
        self.chances[:2] = 0.0, 1.0
        weigh(self.store.flat(), self._levels.data, self.chances.data, 1, self.store.count)

    def _require(self, pairs: int, nodes: int) -> None:
        current_budget().require(44 * pairs + 44 * nodes if nodes <= 2**30 else np.inf, _DOING)
