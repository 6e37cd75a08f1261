"""Guaranteed bounds on a formula's chance, where its exact diagram is over budget."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Chances
from tieset.structure.evaluation import evaluate
from tieset.structure.logic import TRUE, IntArray, Kind, Logic
from tieset.structure.modules import modules_under
from tieset.structure.ordering import Module, candidate_orders
from tieset.structure.program import Assembler, Program
from tieset.structure.race import plan_gates
from tieset.structure.tasks import Plan
from tieset.structure.truncation import Round

_ROUNDING = 1e-12  # relative; far more than the arithmetic can lose
_FIRST_NEGLIGIBLE = 1e-4
_LARGEST_NETWORK = 200_000  # nodes; a larger diagram is left to the network's own bounds


class Bracket(NamedTuple):
    lower: float
    upper: float
    implicant: tuple[Program, int] | None = None  # a program's literal that implies the formula


def bracket(logic: Logic, root: int, chances: Chances) -> Bracket:
    """As narrow as the budget allows, for one-dimensional chances of the events."""
    best = Bracket(0.0, 1.0)
    with suppress(BudgetError):
        for lower, upper, implicant in _Problem(logic, root, chances).brackets():
            lower, upper = lower * (1 - _ROUNDING), upper * (1 + _ROUNDING)
            implicant = implicant if lower >= best.lower else best.implicant
            best = Bracket(max(lower, best.lower), min(upper, best.upper), implicant)
    return best


class _Problem:
    """A formula over its events, and over those networks that are too large to write out."""

    def __init__(self, logic: Logic, root: int, chances: Chances) -> None:
        self._events, self._root = logic.events, root
        gates = logic.gates_under([root])
        opaque = (gate for gate in gates if logic.nodes[gate].kind is Kind.OPAQUE)
        large = [g for g in opaque if logic.nodes[g].detail.diagram(_LARGEST_NETWORK) is None]
        self._module = module = Module(logic, root >> 1, {*range(logic.events + 1), *large})
        # By input: a level for its value, and for a network one more for the doubt that remains.
        self._levels = {0: [(1.0, 0.0)]}
        self._levels |= {at: [pair] for at, pair in enumerate(zip(*chances, strict=True), 1)}
        large = [gate for gate in large if gate in module.inputs]
        independent = modules_under(logic, root) if large else []
        for at, gate in enumerate(large):
            lower, upper = 0.0, 1.0
            if gate in independent:
                with current_budget().share(0.8 / (len(large) - at)):
                    lower, upper = _of_network(logic, gate, chances)
            doubt = min(1.0, (upper - lower) / (1 - lower)) if lower < 1 else 0.0
            self._levels[gate] = [(1 - lower, lower), (1 - doubt, doubt)]

    def brackets(self) -> Iterator[Bracket]:
        """Ever narrower ones, until nothing is left out."""
        orders = list(candidate_orders(self._module)) if self._module.gates else [[self._root >> 1]]
        negligible, merits = _FIRST_NEGLIGIBLE, []
        for order in orders:
            found, work, is_final = self._round(order, negligible)
            yield found
            if is_final:
                return
            merits.append(work * (found.upper - found.lower))
        order = orders[merits.index(min(merits))]
        while not is_final:
            negligible /= 4 if work > 10**6 else 64
            found, work, is_final = self._round(order, negligible)
            yield found

    def _round(self, order: list[int], negligible: float) -> tuple[Bracket, int, bool]:
        inputs = [node for node in order for _ in self._levels[node]]
        plan, first = Plan(len(inputs)), {node: at for at, node in reversed([*enumerate(inputs)])}
        given = {node: plan.variable(level) for node, level in first.items()}
        root = plan_gates(self._module, order, plan, given)[self._root >> 1] ^ (self._root & 1)
        work = Round(np.array([pair for node in order for pair in self._levels[node]]), negligible)
        roots = work.run(plan, root, [at for node, at in first.items() if node > self._events])
        lower, upper = work.chances[roots].tolist()
        implicant = None if max(inputs) > self._events else self._program(work, roots, inputs)
        return Bracket(lower, upper, implicant), work.work, not work.cuts

    def _program(self, work: Round, roots: IntArray, inputs: list[int]) -> tuple[Program, int]:
        work.store.compact(roots[:1].data, 1)
        rows = work.store.rows()[1:].copy()
        rows[:, 1:] += np.where(rows[:, 1:] > TRUE, 2 * self._events, 0)
        nodes = np.concatenate([np.zeros((self._events + 1, 3), np.int32), rows])
        root = int(roots[0]) + (2 * self._events if roots[0] > TRUE else 0)
        return Program(self._events, nodes, 2 * np.array(inputs, np.int32)), root


def _of_network(logic: Logic, gate: int, chances: Chances) -> tuple[float, float]:
    _, arguments, network = logic.nodes[gate]
    nodes, modules = {argument >> 1 for argument in arguments}, modules_under(logic, 2 * gate)
    if len(nodes) < len(arguments) or any(x > logic.events for x in nodes.difference(modules)):
        return 0.0, 1.0
    try:
        assembler = Assembler(logic, once=True)
        roots = assembler.add(arguments)
        inputs = evaluate(assembler.program(), chances, roots)
    except BudgetError:
        return 0.0, 1.0
    lower, upper = network.bounds(inputs)
    return lower, upper
