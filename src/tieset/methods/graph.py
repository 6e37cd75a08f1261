"""A system drawn as links between a source and a sink, for the methods that trace paths."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import NamedTuple

from tieset.methods.problem import Problem
from tieset.methods.steps import Unsuitable
from tieset.model import Component, Constant, Gate, Network, Part, Sets

MAX_LINKS = 200


class Edge(NamedTuple):
    start: str
    end: str
    bit: int  # of its part; 0 for a perfect link
    directed: bool

    @property
    def ways(self) -> list[tuple[str, str]]:
        forward = self.start, self.end
        return [forward] if self.directed else [forward, forward[::-1]]


class Graph(NamedTuple):
    edges: list[Edge]
    source: str
    sink: str

    @property
    def arcs(self) -> list[tuple[str, str, int]]:
        return [(*ends, edge.bit) for edge in self.edges for ends in edge.ways]

    @property
    def nodes(self) -> list[str]:
        ends = (node for edge in self.edges for node in edge[:2] if node != self.sink)
        return [*dict.fromkeys([self.source, *ends]), self.sink]


def graph_of(problem: Problem) -> Graph:
    """The top as a network. Series and parallel blocks are drawn out as links of their own."""
    top = problem.model.top
    drawing = _Drawing()
    graph = Graph([], "in", "out")
    if isinstance(top, Network) and not top.nodes:
        graph = Graph([], *_ends(top))
        drawing.taken = set(top.node_names)
        pending = [(link.start, link.end, link.via, link.directed) for link in top.links]
    else:
        pending = [("in", "out", top, isinstance(top, Network))]
    pending.reverse()
    for _ in range(20 * MAX_LINKS):
        if not pending or len(graph.edges) > MAX_LINKS:
            break
        start, end, part, directed = pending.pop()
        if part is None or isinstance(part, Component):
            bit = problem.bits[part.name] if part else 0
            graph.edges.extend([Edge(start, end, bit, directed)] * (start != end))
        else:
            pending += reversed(list(drawing.links_of(start, end, part, directed)))
    if pending or len(graph.edges) > MAX_LINKS:
        raise Unsuitable(f"drawn as a network, the system has more than {MAX_LINKS} links.")
    return graph


def show_graph(problem: Problem, graph: Graph) -> None:
    rows = (
        (label(problem, bit), start, end, "one way" if directed else "both ways")
        for start, end, bit, directed in graph.edges
    )
    problem.work.step(
        "The network",
        f"The system works while node {graph.source} reaches node {graph.sink}.",
        table=problem.work.table(("Link", "From", "To", "Direction"), rows, len(graph.edges)),
    )


def label(problem: Problem, bit: int) -> str:
    return problem.members(bit)[0] if bit else "(perfect)"


def _ends(network: Network) -> tuple[str, str]:
    sources = [] if network.source is None else [network.source]
    ends = list(dict.fromkeys([*sources, *network.terminal_names]))
    if len(ends) > 2 or (network.source is None and any(link.directed for link in network.links)):
        raise Unsuitable(f"it traces paths from one source to one sink, and {network} asks more.")
    return ends[0], ends[1]


_Pending = tuple[str, str, Part | None, bool]


class _Drawing:
    def __init__(self) -> None:
        self.taken: set[str] = set()
        self._fresh = (name for n in count(1) if (name := f"n{n}") not in self.taken)

    def links_of(self, start: str, end: str, part: Part, directed: bool) -> Iterator[_Pending]:
        match part:
            case Constant():
                yield from [(start, end, None, directed)] * (not part.failed)
            case Gate(failures_needed=1):
                nodes = [start, *(next(self._fresh) for _ in part.inputs[1:]), end]
                for ends, inner in zip(pairwise(nodes), part.inputs, strict=True):
                    yield *ends, inner, directed
            case Gate() if part.failures_needed == len(part.inputs):
                yield from ((start, end, inner, directed) for inner in part.inputs)
            case Sets(kind="cut_sets"):
                yield start, end, Gate("or", tuple(Gate("and", s) for s in part.sets)), directed
            case Sets():
                yield start, end, Gate("and", tuple(Gate("or", s) for s in part.sets)), directed
            case Network():
                yield from self._network(start, end, part, directed)
            case _:
                raise Unsuitable(f"it needs a network, and {part} cannot be drawn as links.")

    def _network(self, start: str, end: str, part: Network, directed: bool) -> Iterator[_Pending]:
        source, sink = _ends(part)
        entry = {node: next(self._fresh) for node in part.node_names}
        if not (directed or part.nodes or any(link.directed for link in part.links)):
            entry |= {source: start, sink: end}
            yield from ((entry[a], entry[b], via, False) for a, b, via, _ in part.links)
            return
        # A node that can fail becomes a link from its entry to its exit.
        leave = entry | {node: next(self._fresh) for node in part.nodes}
        yield from ((entry[node], leave[node], via, True) for node, via in part.nodes.items())
        yield start, entry[source], None, True
        for a, b, via, one_way in part.links:
            yield leave[a], entry[b], via, True
            if not one_way:
                yield leave[b], entry[a], via, True
        yield leave[sink], end, None, True
        if not directed:
            yield end, start, part, True
