"""Candidate variable orders for a module. They depend on its shape, not on how it was written."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from functools import cached_property
from typing import Any

from tieset.structure.logic import Kind, Logic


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
    size = {node: bits.bit_count() for node, bits in module.support.items()}
    yield module.inputs_of(module.depth_first(lambda node: -size[node]))
    yield module.inputs_of(module.depth_first(lambda node: size[node]))
