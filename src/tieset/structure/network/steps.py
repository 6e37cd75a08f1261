"""A sweep as a list of decisions, each on one link or node, with nodes held in slots."""

from collections import Counter
from heapq import heappop, heappush
from typing import NamedTuple

from tieset.structure.logic import FALSE
from tieset.structure.network.graph import Graph
from tieset.structure.network.ordering import narrow_order


class Step(NamedTuple):
    failed: int  # the literal that is decided
    first: int
    second: int  # -1 where the node in `first` is decided
    directed: bool
    entering: int  # bits of the slots that terminals take just before
    source: int  # likewise, for the source
    leaving: int  # bits of the slots that are free just after
    all_entered: bool


def plan_steps(graph: Graph) -> list[Step]:
    edges = narrow_order(graph)
    remaining = Counter(node for edge in edges for node in edge[:2])
    slots: dict[int, int] = {}
    free: list[int] = []
    steps, waiting = [], len(graph.terminals)
    for edge in edges:
        entering = source = leaving = 0
        for node in edge[:2]:
            if node not in slots:
                slots[node] = slot = heappop(free) if free else len(slots)
                if node in graph.terminals:
                    entering |= 1 << slot
                    source |= (node == graph.source) << slot
                    waiting -= 1
                elif (failed := graph.failure_of(node)) != FALSE:
                    steps.append(Step(failed, slot, -1, False, 0, 0, 0, False))
        ends = slots[edge.start], slots[edge.end]
        for node in edge[:2]:
            remaining[node] -= 1
            if not remaining[node]:
                leaving |= 1 << slots[node]
                heappush(free, slots.pop(node))
        steps.append(
            Step(edge.failed, *ends, edge.directed, entering, source, leaving, not waiting)
        )
    return steps
