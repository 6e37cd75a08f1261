"""Tie sets from the powers of the connection matrix (Kim, Case and Ghare, 1972)."""

from collections import defaultdict
from functools import reduce
from operator import or_

from tieset.methods.chance import Chance
from tieset.methods.graph import Graph, graph_of, label, show_graph
from tieset.methods.problem import Problem, limit, minimal
from tieset.methods.products import multiply
from tieset.methods.steps import power

Path = tuple[tuple[str, ...], tuple[int, ...]]  # its nodes, and its links' parts
Matrix = dict[tuple[str, str], list[Path]]
_MAX_NODES_IN_FULL = 6
_MAX_PATHS = 5_000


def solve(problem: Problem) -> Chance:
    graph = graph_of(problem)
    show_graph(problem, graph)
    first: Matrix = defaultdict(list)
    for start, end, bit in graph.arcs:
        first[start, end].append(((start, end), (bit,)))
    # Only the source's row leads to the answer, so a large matrix keeps no other.
    rows = graph.nodes if len(graph.nodes) <= _MAX_NODES_IN_FULL else [graph.source]
    matrix = {ends: paths for ends, paths in first.items() if ends[0] in rows}
    ties, length, written = [], 1, 0
    while matrix:
        _show(problem, graph, matrix, length, len(rows) > 1)
        ties += [reduce(or_, bits) for _, bits in matrix.get((graph.source, graph.sink), [])]
        limit(len(ties), "paths from source to sink", _MAX_PATHS)
        limit(written := written + sum(map(len, matrix.values())), "paths")
        matrix, length = _times(matrix, first), length + 1
    ties = minimal(ties)
    problem.show_sets(ties, False)
    return multiply(problem, ties, False)


def _times(matrix: Matrix, first: Matrix) -> Matrix:
    """Extend each path by one link, unless that visits a node again."""
    longer: Matrix = defaultdict(list)
    written = 0
    for (start, middle), paths in matrix.items():
        for end, links in ((ends[1], links) for ends, links in first.items() if ends[0] == middle):
            for nodes, bits in (path for path in paths if end not in path[0]):
                longer[start, end] += [((*nodes, end), bits + bit) for _, bit in links]
                written += len(links)
        limit(written, "paths")
    return dict(longer)


def _show(problem: Problem, graph: Graph, matrix: Matrix, length: int, in_full: bool) -> None:
    work = problem.work

    def entry(start: str, end: str) -> str:
        paths = matrix.get((start, end), [])
        names = ("·".join(label(problem, bit) for bit in bits) for _, bits in paths)
        return work.joined(" + ", names, len(paths)) or "0"

    if in_full:
        rows = ([start, *(entry(start, end) for end in graph.nodes)] for start in graph.nodes)
        table = work.table(("From \\ to", *graph.nodes), rows, len(graph.nodes))
    else:
        ends = [end for end in reversed(graph.nodes) if (graph.source, end) in matrix]
        rows = ([end, entry(graph.source, end)] for end in ends)
        table = work.table(("To", f"Paths from {graph.source}"), rows, len(ends))
    text = (
        "Each entry holds the links from one node to another."
        if length == 1
        else f"The paths of {length} links that visit no node twice."
    )
    title = "The matrix" if in_full else "The source's row of"
    work.minor_step(f"{title} {power('P', length)}", text, table=table)
