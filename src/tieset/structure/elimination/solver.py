"""A module as a product of small tables, summed over all their variables.

Each node has a variable for its value. A conjunction has a second, which stands for either "all
arguments are true" or "no matter": the gate is false in the second case less the first (Díez and
Galán, 2003). That subtraction can cost digits, so the sum is made twice, with different rounding,
and the difference is kept as the measure of its error.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from tieset.budget import current_budget
from tieset.model import Chances
from tieset.structure.elimination.contraction import Table, contract
from tieset.structure.elimination.schedule import Schedule, greedy_schedule
from tieset.structure.expansion import expand
from tieset.structure.logic import Kind, Logic
from tieset.structure.ordering import Module
from tieset.structure.simplify import rewrite

_DOING = "eliminating variables"
_PER_SECOND = 7e8  # multiplications, with some room
_MOST_STARTS, _MOVES_PER_TABLE = 8, 1000
_MOVE_COST = 600  # in multiplications, and four times over
_MOST_NODES = 20_000
_BYTES_PER_ENTRY = 96  # of the widest table: two sums at once, each with up to six such
_LEAST_NOISE = 2e-16  # two sums may agree by luck


class Elimination:
    """True when the module is."""

    def __init__(self, module: Module, negated: int, inputs: list[int]) -> None:
        self._module, self._negated, self._inputs = module, negated, inputs
        self.noise = 0.0, 1.0
        ones = np.ones(len(inputs))
        self.scopes = [table.scope for table in self._tables(Chances(ones, ones), False)]
        self.schedule: Schedule | None = None

    def chances(self, inputs: Chances) -> Chances:
        schedule, budget = self.schedule, current_budget()
        assert schedule
        cost, done = 2 * schedule.cost, 0

        def tick(work: int) -> None:
            nonlocal done
            done += work
            budget.check(_DOING, done / cost)

        with ThreadPoolExecutor(2) as pool:
            tables = [self._tables(inputs, scaled) for scaled in (False, True)]
            try:
                true, again = pool.map(partial(contract, schedule, tick=tick), tables)
            except KeyboardInterrupt:
                budget.cancel()
                raise
        true, again = (1 - true, 1 - again) if self._negated else (true, again)
        noise, true = max(abs(true - again), _LEAST_NOISE), min(max(true, 0.0), 1.0)
        self.noise = noise, min(true, 1 - true)
        return Chances(np.array(1 - true), np.array(true))

    def _tables(self, inputs: Chances, scaled: bool) -> list[Table]:
        """Node n's value is variable 2n, and a gate's other variable is 2n + 1."""
        module, random = self._module, np.random.default_rng(0)
        used = set(module.inputs)
        pairs = zip(self._inputs, np.column_stack(inputs), strict=True)
        tables = [Table((2 * node,), pair) for node, pair in pairs if node in used]
        tables.append(Table((2 * module.root,), np.array([0.0, 1.0])))
        for gate in module.gates:
            # These factors cancel, and change nothing but the rounding.
            scale = random.uniform(0.8, 1.25, (2, 1)) if scaled else np.ones((2, 1))
            tables.append(Table((2 * gate + 1, 2 * gate), np.array([[1, 0], [-1, 1]]) / scale))
            for argument in module.logic.nodes[gate].arguments:
                holds = np.array([[1, 1], [argument & 1, ~argument & 1]])
                tables.append(Table((2 * gate + 1, argument & ~1), holds * scale))
                scale = np.ones((2, 1))
        return tables


def plan_elimination(module: Module) -> Elimination | None:
    """One that is expected to fit the budget, if such is found."""
    logic, budget = module.logic, current_budget()
    if any(logic.nodes[gate].kind is Kind.OPAQUE for gate in module.gates):
        return None
    root = _as_conjunctions(logic, module)
    plain = Module(logic, root >> 1, {0, *module.inputs})
    if not 0 < len(plain.gates) <= _MOST_NODES:
        return None
    elimination = Elimination(plain, root & 1, module.inputs)
    widest = min(24, int(math.log2(budget.megabytes * 2**20 / _BYTES_PER_ENTRY)))
    elimination.schedule = _search(elimination.scopes, widest)
    return elimination if elimination.schedule else None


def _search(scopes: list[tuple[int, ...]], widest: int) -> Schedule | None:
    def affordable() -> float:
        return _PER_SECOND * current_budget().seconds_left

    moves, best = _MOVES_PER_TABLE * len(scopes), None
    for seed in range(_MOST_STARTS):
        if schedule := greedy_schedule(scopes, seed):
            schedule.improve(moves, 1, 10)
            best = schedule if best is None or schedule.cost < best.cost else best
        # Start afresh for as long as that is cheap beside the sum itself, and there is hope.
        if best and not _MOVE_COST * moves * (seed + 1) < best.cost < 1000 * affordable():
            break
    if best is None:
        return None
    while best.width > widest and best.cost < 4 * affordable():
        best.condition()
        best.improve(moves // 2, 6, 15)
    return best if best.width <= widest and best.cost < affordable() else None


def _as_conjunctions(logic: Logic, module: Module) -> int:
    def rule(gate: int, renewed: Callable[[int], int]) -> int | None:
        node = logic.nodes[gate]
        tested = list(map(renewed, node.arguments))

        def choose(at: int, low: int, high: int) -> int:
            if node.kind is Kind.THRESHOLD:  # low implies high
                return logic.any_of([low, logic.all_of([tested[at], high])])
            cases = [tested[at], high], [tested[at] ^ 1, low]
            return logic.any_of(map(logic.all_of, cases))

        return None if node.kind is Kind.AND else expand(node, range(len(tested)), choose)

    return rewrite(logic, [2 * module.root], module.gates, rule)[0]
