"""The compiled form of a structure: one flat program of if-then-else nodes.

Each module is an ordered decision diagram on levels of its own. A level tests a literal: an
event's, or the root of an inner module. So one pass evaluates a whole structure.
"""

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.structure.expansion import expand
from tieset.structure.logic import FALSE, TRUE, IntArray, Kind, Logic, Node, Opaque, Solver
from tieset.structure.modules import modules_under, split_conjunctions
from tieset.structure.ordering import Module
from tieset.structure.race import Built, build_module

_LARGEST_UNSWEPT = 20_000  # nodes; for one evaluation, a larger diagram is not worth keeping


class Sweep(NamedTuple):
    """A node whose chances come from a solver of its own."""

    node: int
    function: Solver
    inputs: list[int]


@dataclass(frozen=True)
class Program:
    """Node 0 is the constant and the events follow it, as in a `Logic`; their rows are unused."""

    events: int
    nodes: IntArray  # rows of (level, low, high); a node refers to earlier ones only
    selectors: IntArray  # the literal that each level tests
    sweeps: tuple[Sweep, ...] = ()

    @property
    def start(self) -> int:
        """The first node that is computed."""
        return self.events + 1


class Assembler:
    """Compiles formulas into one program."""

    def __init__(self, logic: Logic, once: bool = False, hurried: bool = False) -> None:
        self._logic, self._once, self._hurried = logic, once, hurried
        self._nodes = array("i", [0, FALSE, FALSE] * (logic.events + 1))
        self._selectors = array("i")
        self._sweeps: list[Sweep] = []

    def program(self) -> Program:
        nodes = np.frombuffer(self._nodes, np.int32).reshape(-1, 3)
        selectors = np.array(self._selectors or [FALSE], np.int32)
        return Program(self._logic.events, nodes, selectors, tuple(self._sweeps))

    def add(self, roots: Sequence[int], modular: bool = True) -> list[int]:
        """The program's literals for some of the logic's. Give outer ones before inner ones."""
        compiled: dict[int, int] = {}
        while pending := {at: root for at, root in enumerate(roots) if at not in compiled}:
            wanted = list(pending.values())
            if modular:
                wanted = split_conjunctions(self._logic, wanted)
            solved = self._add_modules(wanted[0], {root >> 1 for root in wanted}, modular)
            for at, root in zip(pending, wanted, strict=True):
                if root >> 1 in solved:
                    compiled[at] = solved[root >> 1] ^ (root & 1)
        return [self._as_node(compiled[at]) for at in range(len(roots))]

    def _as_node(self, literal: int) -> int:
        """A root that is a bare event gets a node too, so that no pass needs a special case."""
        if not 0 < literal >> 1 <= self._logic.events:
            return literal
        return self._add_closed_form(Node(Kind.AND), [literal])

    def _add_modules(self, root: int, wanted: set[int], modular: bool) -> dict[int, int]:
        logic, budget = self._logic, current_budget()
        solved = {node: 2 * node for node in range(logic.events + 1)}
        inner: dict[int, int] = {}
        gates = modules_under(logic, root)
        for count, gate in enumerate(gates if modular else gates[-1:]):
            node = logic.nodes[gate]
            below = {argument >> 1 for argument in node.arguments}
            inputs = [solved.get(arg >> 1, FALSE) ^ (arg & 1) for arg in node.arguments]
            if count % 256 == 0:
                budget.check("compiling the structure", count / len(gates))
            if len(below) == len(inputs) and min(inputs) > TRUE:
                solved[gate] = self._add_closed_form(node, inputs)
                continue
            module = Module(logic, gate, solved)
            outputs = [gate, *(other for other in module.gates[:-1] if other in wanted)]
            constants = {each: solved[each] for each in module.inputs if solved[each] <= TRUE}
            other_way = partial(self._elimination, module, len(outputs))
            built = build_module(module, outputs, constants, other_way, self._hurried)
            if not isinstance(built, Built):
                solved[gate] = self._add_sweep(built, [solved[each] for each in module.inputs])
                continue
            order, rows, literals = built
            place = self._add_rows([solved[each] for each in order], rows[1:])
            inner.update(zip(outputs, place(literals).tolist(), strict=True))
            solved[gate] = inner[gate]
        return solved | inner

    def _add_closed_form(self, node: Node, inputs: list[int]) -> int:
        """A gate whose arguments are independent is its own decision diagram."""
        if node.kind is Kind.OPAQUE:
            return self._add_opaque(node.detail, inputs)
        positions = list(range(len(inputs)))
        if node.kind is Kind.THRESHOLD:  # the heaviest first decide soonest
            positions.sort(key=lambda position: -node.detail.weights[position])
        levels = {position: len(self._selectors) + at for at, position in enumerate(positions)}
        self._selectors.extend(inputs[position] for position in positions)
        nodes = self._nodes

        def choose(position: int, low: int, high: int) -> int:
            nodes.extend((levels[position], low, high))
            return len(nodes) // 3 * 2 - 2

        return expand(node, positions, choose)

    def _add_opaque(self, function: Opaque, inputs: list[int]) -> int:
        diagram = function.diagram(_LARGEST_UNSWEPT if self._once else None)
        if diagram is None:
            return self._add_sweep(function, inputs)
        current_budget().require(48 * len(diagram.tested), "keeping a network's diagram")
        place = self._add_rows(inputs, np.column_stack(diagram[:3]))
        return int(place(np.array([diagram.root], np.int32))[0])

    def _elimination(self, module: Module, outputs: int) -> Solver | None:
        from tieset.structure.elimination.solver import plan_elimination

        return plan_elimination(module) if self._once and outputs == 1 else None

    def _add_sweep(self, function: Solver, inputs: list[int]) -> int:
        self._sweeps.append(Sweep(len(self._nodes) // 3, function, inputs))
        self._nodes.extend((0, FALSE, FALSE))
        return 2 * self._sweeps[-1].node

    def _add_rows(self, inputs: Sequence[int], rows: IntArray) -> Callable[[IntArray], IntArray]:
        """Append a diagram whose first row is its node 1; returns what renumbers its literals."""
        shift = len(self._nodes) // 3 * 2 - 2

        def place(literals: IntArray) -> IntArray:
            return np.where(literals > TRUE, literals + shift, literals)

        rows[:, 0] += len(self._selectors)
        rows[:, 1:] = place(rows[:, 1:])
        self._selectors.extend(inputs)
        self._nodes.frombytes(rows.astype(np.int32, copy=False).tobytes())
        return place
