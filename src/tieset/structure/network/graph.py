"""The question that a network asks, over the literals of a formula."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from tieset.structure.logic import FALSE


class Edge(NamedTuple):
    start: int
    end: int
    failed: int  # a literal
    directed: bool

    def other(self, node: int) -> int:
        return self.start + self.end - node


class Graph(NamedTuple):
    """Works if the source reaches all the terminals, of which it is one."""

    edges: list[Edge]
    source: int
    terminals: set[int]
    node_failed: Mapping[int, int]  # literals, which count for nodes other than terminals

    def failure_of(self, node: int) -> int:
        return FALSE if node in self.terminals else self.node_failed.get(node, FALSE)


def incident(edges: Iterable[Edge]) -> dict[int, list[int]]:
    """The positions of the edges at each node."""
    positions = defaultdict(list)
    for position, edge in enumerate(edges):
        positions[edge.start].append(position)
        positions[edge.end].append(position)
    return positions
