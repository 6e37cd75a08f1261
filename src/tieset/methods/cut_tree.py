"""The tree of minimal cuts (Jensen and Bellmore, 1969).

Each branch puts a node on the source's side (T) or the sink's (F). Each leaf is a minimal cut.
"""

from collections.abc import Iterator
from functools import reduce
from operator import or_

from tieset.methods.algebra import reachable
from tieset.methods.chance import Chance
from tieset.methods.disjoint_products import MAX_SETS, add_disjoint
from tieset.methods.graph import Graph, graph_of, label, show_graph
from tieset.methods.problem import Problem, limit, minimal


def solve(problem: Problem) -> Chance:
    graph, work = graph_of(problem), problem.work
    show_graph(problem, graph)
    rows, cuts, leaves = [], [], 0
    for depth, branch, cut in _tree(graph):
        names = "" if cut is None else work.names(label(problem, bit) for bit in cut) or "no link"
        rows.append(("· " * depth + branch, names))
        limit(leaves := leaves + (cut is not None), "cuts", MAX_SETS)
        if cut is not None and all(cut):  # a cut through a perfect link never occurs
            cuts.append(reduce(or_, cut, 0))
    work.step(
        "Grow the tree",
        "Take a node next to the source's side, and put it on that side (T) or the sink's (F). "
        "Nodes that T cuts off from the sink follow it, and T is ruled out if one of them is F. "
        "At a leaf, the links that leave the source's side are a minimal cut.",
        table=work.table(("Branch", "Cut"), rows, len(rows)),
    )
    cuts = minimal(cuts)
    problem.show_sets(cuts, True)
    return ~add_disjoint(problem, cuts, True)


def _tree(graph: Graph) -> Iterator[tuple[int, str, list[int] | None]]:
    arcs, nodes = graph.arcs, graph.nodes

    def with_stranded(near: set[str]) -> set[str]:
        backward = ((end, start) for start, end, _ in arcs if start not in near)
        return set(nodes) - reachable([graph.sink], backward)

    def marks(near: set[str]) -> str:
        return " ".join(f"{node}T" for node in nodes if node in near)

    start = with_stranded({graph.source})
    stack = [(0, f"{marks(start)} {graph.sink}F", start, {graph.sink})]
    while stack:
        depth, branch, near, far = stack.pop()
        leaving = [arc for arc in arcs if arc[0] in near and arc[1] not in near]
        node = next((end for _, end, _ in leaving if end not in far), None)
        yield depth, branch, [bit for *_, bit in leaving] if node is None else None
        if node is not None:
            stack.append((depth + 1, f"{node}F", near, far | {node}))
            if (grown := with_stranded(near | {node})).isdisjoint(far):
                stack.append((depth + 1, marks(grown - near), grown, far))
