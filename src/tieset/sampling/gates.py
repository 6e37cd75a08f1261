"""A structure as counting gates, for a simulation to follow one change at a time.

No decision diagram is built, so this serves trees and networks that are too large to solve.
"""

from array import array
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from tieset.errors import InputError
from tieset.model import Network, Part
from tieset.structure.logic import FALSE, Kind, Logic, Node
from tieset.structure.lowering import Lowered

_MOST_REMEMBERED, _MOST_ANSWERS = 16, 2**22  # links of one network; answers of all


class _Search(NamedTuple):
    """True where the source fails to reach a terminal. Its arguments are the arcs' failures."""

    source: str
    terminals: frozenset[str]
    arcs: list[tuple[str, str]]


class Wiring(Lowered):
    """A formula in which networks stay graphs."""

    def __init__(self, top: Part) -> None:
        super().__init__(top, exclusive_modes=False)

    def _lower(self, part: Part) -> int:
        if not isinstance(part, Network):
            return super()._lower(part)
        arcs, failed = [], []
        for start, end, via, directed in part.links:
            needs = (via, part.nodes.get(start), part.nodes.get(end))
            broken = self.logic.any_of(self.literals[each] for each in needs if each is not None)
            arcs += [(start, end)] if directed else [(start, end), (end, start)]
            failed += [broken] if directed else [broken, broken]
        source = part.terminal_names[0] if part.source is None else part.source
        ways = [arcs]
        if part.source is None and any(link.directed for link in part.links):
            ways.append([(end, start) for start, end in arcs])
        searches = (_Search(source, frozenset(part.terminal_names) - {source}, way) for way in ways)
        return self.logic.any_of(self.logic.opaque(each, failed) for each in searches)  # type: ignore[arg-type]


class Gates:
    """The tables of the kernel's `Circuit`. Counts start as they are with every gate false."""

    def __init__(self, logic: Logic) -> None:
        size = len(logic.nodes)
        self.leaves = logic.events + 1
        self.counts, self.needed = array("q", [0]) * size, array("q", [0]) * size
        self.search, self.terminals = array("i", [-1]) * size, array("i", [0]) * size
        # A small network's count spells out which links are failed, and so can index its answers.
        self.answer_start, self.answers = array("i", [-1]) * size, 0
        self.arc_starts, self.is_terminal = array("i", [0]), array("i")
        self.arc_end, self.arc_failed = array("i"), array("i")
        uses: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        for gate, node in enumerate(logic.nodes[self.leaves :], self.leaves):
            for literal, weight in zip(node.arguments, self._add(gate, node), strict=True):
                self.counts[gate] += weight * (literal & 1)
                if weight and literal >> 1 != FALSE:
                    uses[literal >> 1].append((gate, -weight if literal & 1 else weight))
        self.use_starts = array("i", accumulate(map(len, uses), initial=0))
        self.use_gate = array("i", (gate for each in uses for gate, _ in each))
        self.use_weight = array("q", (weight for each in uses for _, weight in each))

    def _add(self, gate: int, node: Node) -> tuple[int, ...]:
        """Returns the weights of the gate's arguments."""
        weights = (1,) * len(node.arguments)
        if node.kind is Kind.AND:
            self.needed[gate] = len(weights)
        elif node.kind is Kind.OPAQUE:
            self._add_search(gate, node.detail, node.arguments)
            bits = {literal: 1 << at for at, literal in enumerate(dict.fromkeys(node.arguments))}
            if len(bits) <= _MOST_REMEMBERED and self.answers < _MOST_ANSWERS:
                self.answer_start[gate], self.answers = self.answers, self.answers + 2 ** len(bits)
                weights = tuple(bits.pop(literal, 0) for literal in node.arguments)
        elif node.kind is Kind.THRESHOLD:
            weights = node.detail.weights
            if sum(weights) >= 2**63:
                raise InputError("the capacities have too many digits to simulate. Round them.")
            self.needed[gate] = node.detail.needed
        return weights

    def _add_search(self, gate: int, search: _Search, failed: tuple[int, ...]) -> None:
        leaving: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for (start, end), literal in zip(search.arcs, failed, strict=True):
            leaving[start].append((end, literal))
            leaving.setdefault(end, [])
        numbers = {vertex: at for at, vertex in enumerate(leaving, len(self.is_terminal))}
        self.search[gate], self.terminals[gate] = numbers[search.source], len(search.terminals)
        for vertex, arcs in leaving.items():
            self.is_terminal.append(vertex in search.terminals)
            self.arc_end.extend(numbers[end] for end, _ in arcs)
            self.arc_failed.extend(literal for _, literal in arcs)
            self.arc_starts.append(len(self.arc_end))
