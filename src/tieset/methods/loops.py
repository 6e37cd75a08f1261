"""The signed sum over paths and loops (Misra and Rao, 1970).

A term is a union of paths whose directions form no cycle. With b links and n nodes it has
b − n + 1 loops, and its sign is minus where that is odd.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import reduce
from operator import or_

from tieset.methods.chance import Chance, total
from tieset.methods.graph import Graph, graph_of, show_graph
from tieset.methods.problem import Problem, limit, positions
from tieset.methods.products import evaluate, written
from tieset.methods.steps import number, symbol

_MAX_PATHS = 500
_MAX_UNIONS = 50_000


def solve(problem: Problem) -> Chance:
    graph, work = graph_of(problem), problem.work
    show_graph(problem, graph)
    arcs = graph.arcs
    by_loops: dict[int, Counter[int]] = defaultdict(Counter)
    for union in _acyclic_unions(graph):
        used = [arcs[index] for index in positions(union)]
        loops = len(used) - len({node for arc in used for node in arc[:2]}) + 1
        by_loops[loops][reduce(or_, (bit for *_, bit in used))] += 1
    sums = {}
    for loops, terms in sorted(by_loops.items()):
        sums[loops] = evaluate(problem, terms)
        work.step(
            f"Paths with {loops} loop{'s' * (loops > 1)}" if loops else "The paths",
            f"Terms: {terms.total():,}."
            + " Links that can be crossed in several ways count once for each way."
            * (loops > 0 and max(terms.values()) > 1),
            f"{symbol('L', loops)} = {written(problem, terms)} = {number(sums[loops])}",
        )
    result = total((-1) ** loops * each for loops, each in sums.items())
    signed = work.sum(((-1) ** loops, symbol("L", loops)) for loops in sums)
    work.step(
        "Add them, with a minus for an odd number of loops",
        "",
        f"{problem.letters[0]} = {signed} = {number(result)}",
    )
    return result


def _paths(graph: Graph) -> Iterator[int]:
    """Each path from source to sink, as a mask of arcs."""
    arcs, stack, tried = graph.arcs, [(graph.source, {graph.source}, 0)], 0
    while stack:
        node, visited, path = stack.pop()
        limit(tried := tried + 1, "partial paths")
        if node == graph.sink:
            yield path
            continue
        for index, (start, end, _) in enumerate(arcs):
            if start == node and end not in visited:
                stack.append((end, visited | {end}, path | 1 << index))


def _acyclic_unions(graph: Graph) -> set[int]:
    arcs, paths = graph.arcs, []
    for path in _paths(graph):
        paths.append(path)
        limit(len(paths), "paths", _MAX_PATHS)
    found, cyclic = {0}, set[int]()
    for path in paths:
        for union in {each | path for each in found} - found - cyclic:
            ends = [arcs[index][:2] for index in positions(union)]
            (cyclic if _has_cycle(ends) else found).add(union)
        limit(len(found) + len(cyclic), "unions of paths", _MAX_UNIONS)
    return found - {0}


def _has_cycle(arcs: list[tuple[str, str]]) -> bool:
    while arcs:
        entered = {end for _, end in arcs}
        inner = [arc for arc in arcs if arc[0] in entered]
        if len(inner) == len(arcs):
            return True
        arcs = inner
    return False
