"""Two-terminal sub-networks, each replaced by one link (Krishnamurthy and Komissar, 1972)."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from tieset.methods.algebra import WORKS, Block, reachable
from tieset.methods.graph import graph_of, label
from tieset.methods.problem import Problem, limit
from tieset.methods.reduction import Reducer
from tieset.methods.steps import Unsuitable, Working, number, symbol
from tieset.model import Network

_MAX_LINKS = 40


class _Link(NamedTuple):
    name: str
    start: str
    end: str
    forward: Block
    backward: Block


def show(problem: Problem) -> None:
    """A second way to the blocks, where the top is a small two-terminal network."""
    if isinstance(problem.model.top, Network):
        try:
            _show(problem)
        except Unsuitable as reason:
            problem.work.step("Two-terminal sub-networks", f"Not sought: {reason}")


def _show(problem: Problem) -> None:
    graph, work, reducer = graph_of(problem), problem.work, Reducer(problem, Working(0))
    limit(len(graph.edges), "links", _MAX_LINKS)
    algebra, links, rows = reducer.algebra, [], []
    for start, end, bit, directed in graph.edges:
        via = algebra.unit(label(problem, bit)) if bit else WORKS
        back = algebra.negation(WORKS) if directed else via
        links.append(_Link(label(problem, bit), start, end, via, back))
    fresh = problem.fresh_names("N")

    def passage(inside: list[_Link], start: str, end: str) -> Block:
        arcs = [(link.start, link.end, link.forward) for link in inside]
        arcs += [(link.end, link.start, link.backward) for link in inside]
        return algebra.network(arcs, start, [end])

    def value(block: Block) -> float:
        return float(reducer.ups[reducer.solve(block)])

    while found := min(_subnetworks(links, graph.source, graph.sink), key=len, default=None):
        start, end, *inside = found
        forward = passage(inside, start, end)
        two_way = all(link.forward is link.backward for link in inside)
        new = _Link(
            next(fresh), start, end, forward, forward if two_way else passage(inside, end, start)
        )
        links = [link for link in links if not any(link is each for each in inside)] + [new]
        names = work.names(link.name for link in inside)
        rows.append((new.name, start, end, names, value(new.forward), value(new.backward)))
    whole = value(passage(links, graph.source, graph.sink))
    columns = ("Link", "From", "To", "Replaces", "Forward", "Backward")
    work.step(
        "The same from the drawing: two-terminal sub-networks",
        "A group of links that meets the rest at two nodes only acts as one link. Replace the "
        f"smallest first, and solve what is left: {work.names(link.name for link in links)}."
        if rows
        else "No group of links meets the rest at two nodes only, so the network is solved whole.",
        f"{symbol(problem.letters[0], 'system')} = {number(whole)}",
        table=work.table(columns, rows, len(rows)) if rows else None,
    )


def _subnetworks(
    links: list[_Link], source: str, sink: str
) -> Iterator[tuple[str, str, *tuple[_Link, ...]]]:
    """The two end nodes and the links of each, short of the whole network."""
    nodes = list(dict.fromkeys(node for link in links for node in link[1:3]))
    for ends in combinations(nodes, 2):
        between = [link for link in links if {link.start, link.end} == set(ends)]
        groups, seen = [between], set(ends)
        apart = [link[1:3] for link in links if not {link.start, link.end} & set(ends)]
        for node in nodes:
            if node not in seen:
                inner = reachable([node], apart + [pair[::-1] for pair in apart])
                seen |= inner
                if not inner & {source, sink}:
                    groups.append([link for link in links if {link.start, link.end} & inner])
        for group in groups:
            touched = {node for link in group for node in link[1:3]}
            if 1 < len(group) < len(links) and touched >= set(ends):
                yield (ends[0], ends[1], *group)
