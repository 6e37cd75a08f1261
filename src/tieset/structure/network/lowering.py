"""From a network to a formula: gates for what reduces, and an opaque node for each core."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from tieset.model import Network, Part
from tieset.structure.logic import FALSE, TRUE, Logic
from tieset.structure.network.graph import Edge, Graph, incident
from tieset.structure.network.sweep import Core


def lower_network(logic: Logic, network: Network, literal_of: Callable[[Part], int]) -> int:
    """The literal that is true when the network is failed."""
    number = {name: index for index, name in enumerate(sorted(network.node_names))}
    edges = [
        Edge(number[start], number[end], literal_of(via) if via else FALSE, directed)
        for start, end, via, directed in network.links
    ]
    terminals = {number[name] for name in network.terminal_names}
    source = min(terminals) if network.source is None else number[network.source]
    nodes = {number[name]: literal_of(part) for name, part in network.nodes.items()}
    graph = Graph(edges, source, terminals | {source}, nodes)
    failed = _lower(logic, graph)
    if network.source is None and any(edge.directed for edge in edges):
        back = [edge._replace(start=edge.end, end=edge.start) for edge in edges]
        return logic.any_of([failed, _lower(logic, graph._replace(edges=back))])
    return failed


def _lower(logic: Logic, graph: Graph) -> int:
    edges = [edge for edge in graph.edges if edge.failed != TRUE and edge.start != edge.end]
    reached = _reachable(edges, [graph.source])
    if not reached >= graph.terminals:
        return TRUE
    back = [edge._replace(start=edge.end, end=edge.start) for edge in edges]
    useful = reached & _reachable(back, graph.terminals)
    edges = [edge for edge in edges if edge.start in useful and edge.end in useful]
    failures = []
    for block in _blocks(graph._replace(edges=edges)):
        failures += [graph.node_failed.get(node, FALSE) for node in block.terminals]
        reduced = block._replace(edges=_reduce(logic, block))
        if len(reduced.edges) == 1:
            failures.append(reduced.edges[0].failed)
        else:
            core = Core(reduced)
            failures.append(logic.opaque(core, core.inputs) if core.inputs else FALSE)
    return logic.any_of(failures)


def _reachable(edges: list[Edge], starts: Iterable[int]) -> set[int]:
    at, reached = incident(edges), set(starts)
    stack = list(reached)
    while stack:
        node = stack.pop()
        for edge in map(edges.__getitem__, at[node]):
            if (edge.start == node or not edge.directed) and edge.other(node) not in reached:
                reached.add(edge.other(node))
                stack.append(edge.other(node))
    return reached


def _blocks(graph: Graph) -> Iterator[Graph]:
    """The pieces between cut nodes that lead to a terminal (Hopcroft and Tarjan, 1973).

    NetworkX has this too, but importing it takes longer than a small analysis does.
    """
    edges, at, needed = graph.edges, incident(graph.edges), set(graph.terminals)
    depth, lowest = {graph.source: 0}, {graph.source: 0}
    pending: list[Edge] = []
    path = [(graph.source, iter(at[graph.source]), 0)]
    while path:
        node, remaining, height = path[-1]
        for edge in map(edges.__getitem__, remaining):
            other = edge.other(node)
            if other not in depth:
                depth[other] = lowest[other] = len(path)
                path.append((other, iter(at[other]), len(pending)))
                break
            if depth[other] < depth[node]:
                pending.append(edge)
                lowest[node] = min(lowest[node], depth[other])
        else:
            path.pop()
            if not path:
                return
            parent = path[-1][0]
            lowest[parent] = min(lowest[parent], lowest[node])
            if lowest[node] >= depth[parent]:
                block = pending[height:]
                del pending[height:]
                if terminals := ({end for edge in block for end in edge[:2]} - {parent}) & needed:
                    needed.add(parent)
                    block = [edge for edge in block if not (edge.directed and edge.end == parent)]
                    yield Graph(block, parent, terminals | {parent}, graph.node_failed)


def _reduce(logic: Logic, graph: Graph) -> list[Edge]:
    """Merge parallel edges, and edges in series through a node that is no terminal."""
    at: defaultdict[int, dict[tuple[int, int, bool], Edge]] = defaultdict(dict)

    def add(edge: Edge) -> None:
        if not edge.directed and edge.start > edge.end:
            edge = edge._replace(start=edge.end, end=edge.start)
        key = edge.start, edge.end, edge.directed
        if twin := at[edge.start].get(key):
            edge = edge._replace(failed=logic.all_of([edge.failed, twin.failed]))
        at[edge.start][key] = at[edge.end][key] = edge

    for edge in graph.edges:
        add(edge)
    stack = sorted(at)
    while stack:
        node = stack.pop()
        if node in graph.terminals or not 0 < len(at[node]) <= 2:
            continue
        edges = list(at.pop(node).values())
        for edge in edges:
            del at[edge.other(node)][edge.start, edge.end, edge.directed]
            stack.append(edge.other(node))
        failed = [edge.failed for edge in edges] + [graph.failure_of(node)]
        for entry, way_out in (edges, edges[::-1]) if edges[1:] else ():
            start, end = entry.other(node), way_out.other(node)
            enters = not entry.directed or entry.end == node
            if start != end and enters and (not way_out.directed or way_out.start == node):
                add(Edge(start, end, logic.any_of(failed), entry.directed or way_out.directed))
                break
    return list({key: edge for edges in at.values() for key, edge in edges.items()}.values())
