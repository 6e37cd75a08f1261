"""Candidate variable orders for a module. They depend on its shape, not on how it was written."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from tieset.budget import current_budget
from tieset.structure.logic import Kind, Logic

_MOST_RERANKED = 64  # arguments; a wider gate's are ranked once
_FORCE_ROUNDS = 30


class Module:
    """A gate, down to the events and the modules that are its inputs."""

    def __init__(self, logic: Logic, root: int, solved: Container[int]) -> None:
        self.logic, self.root = logic, root
        self.below: dict[int, list[int]] = {}
        inputs = set()
        stack = [root]
        while stack:
            node = stack.pop()
            if node in solved:
                inputs.add(node)
            elif node not in self.below:
                self.below[node] = [argument >> 1 for argument in logic.nodes[node].arguments]
                stack += self.below[node]
        self.inputs, self.gates = sorted(inputs), sorted(self.below)

    @cached_property
    def support(self) -> dict[int, int]:
        """The inputs under each node, as bits."""
        nodes = len(self.inputs) + len(self.gates)
        current_budget().require(nodes * len(self.inputs) / 15, "ordering the variables")
        support = {node: 1 << index for index, node in enumerate(self.inputs)}
        for gate in self.gates:
            bits = 0
            for node in self.below[gate]:
                bits |= support[node]
            support[gate] = bits
        return support

    @cached_property
    def above(self) -> dict[int, list[int]]:
        above = defaultdict(list)
        for gate in self.gates:
            for node in self.below[gate]:
                above[node].append(gate)
        return above

    @cached_property
    def colour(self) -> dict[int, int]:
        """A number for each node's place in the graph, to break ties the same way every time."""
        colour = dict.fromkeys(self.inputs, 0)
        for _ in range(2):
            for gate in self.gates:
                kind, arguments, _ = self.logic.nodes[gate]
                signed = sorted(colour[argument >> 1] + (argument & 1) for argument in arguments)
                colour[gate] = hash((kind.value, *signed))
            for node in (*reversed(self.gates), *self.inputs):
                colour[node] = hash((colour[node], *sorted(colour[g] for g in self.above[node])))
        return colour

    def depth_first(self, key: Callable[[int], Any]) -> list[int]:
        """All the nodes, each gate after its arguments, which are visited in the order of a key."""
        order, seen, stack = [], set(), [self.root]
        while stack:
            node = stack.pop()
            if node < 0:
                order.append(~node)
            elif node not in seen:
                seen.add(node)
                below = self.below.get(node, [])
                if below and self.logic.nodes[node].kind is not Kind.OPAQUE:
                    below = sorted(below, key=lambda node: (key(node), self.colour[node]))
                stack += [~node, *reversed(below)]
        return order

    def inputs_of(self, nodes: list[int]) -> list[int]:
        return [node for node in nodes if node not in self.below]


def candidate_orders(module: Module) -> Iterator[list[int]]:
    """The likeliest to do well come first."""
    size = {node: bits.bit_count() for node, bits in module.support.items()}
    shared_first = module.depth_first(lambda node: (-len(module.above[node]), -size[node]))
    yield module.inputs_of(shared_first)
    yield _least_new_first(module, size)
    yield _by_force(module, module.depth_first(lambda node: -size[node]))
    yield module.inputs_of(module.depth_first(size.__getitem__))


def _least_new_first(module: Module, size: dict[int, int]) -> list[int]:
    """Depth first, always into the argument with the largest share of its inputs placed."""
    order: list[int] = []
    support, unplaced = module.support, -1
    stack = [[module.root]]  # for each open gate, the arguments still to visit

    def rank(node: int) -> tuple[float, int, int]:
        return (support[node] & unplaced).bit_count() / size[node], size[node], module.colour[node]

    while stack:
        if not stack[-1]:
            stack.pop()
            continue
        if len(stack[-1]) <= _MOST_RERANKED:
            stack[-1].sort(key=rank, reverse=True)
        node = stack[-1].pop()
        if not support[node] & unplaced:
            continue
        if node not in module.below:
            order.append(node)
            unplaced &= ~support[node]
        elif module.logic.nodes[node].kind is Kind.OPAQUE:
            stack += ([argument] for argument in reversed(module.below[node]))
        else:
            stack.append(sorted(module.below[node], key=rank, reverse=True))
    return order


def _by_force(module: Module, start: list[int]) -> list[int]:
    """Move each node to the centre of the gates that touch it (Aloul, Markov and Sakallah)."""
    index = {node: at for at, node in enumerate(start)}
    touches = [(at, index[x]) for at, g in enumerate(module.gates) for x in (g, *module.below[g])]
    gates, nodes = np.array(touches).T
    places = np.arange(len(start))
    for _ in range(_FORCE_ROUNDS):
        centres = np.bincount(gates, places[nodes]) / np.bincount(gates)
        pulled = np.bincount(nodes, centres[gates]) / np.bincount(nodes)
        places = pulled.argsort(kind="stable").argsort()
    return module.inputs_of([start[at] for at in places.argsort()])
