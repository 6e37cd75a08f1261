"""Any gate as if-then-else steps over its arguments: the closed forms."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import accumulate
from math import inf

from tieset.budget import current_budget
from tieset.structure.logic import FALSE, TRUE, Diagram, Kind, Node

# Makes the literal that is `high` where the argument at a position is true, else `low`.
Choose = Callable[[int, int, int], int]
_BYTES_PER_STEP = 250


def expand(node: Node, positions: Sequence[int], choose: Choose) -> int:
    """The gate's literal. Arguments are tested in the order of `positions`, but an opaque's."""
    result = TRUE if node.kind is Kind.AND else FALSE
    if node.kind is Kind.THRESHOLD:
        return _threshold(positions, node.detail.weights, node.detail.needed, choose)
    if node.kind is Kind.OPAQUE:
        return _from_diagram(node.detail.diagram(), choose)
    for position in reversed(positions):
        if node.kind is Kind.AND:
            result = choose(position, FALSE, result)
        else:
            result = choose(position, result, result ^ 1)
    return result


def _from_diagram(diagram: Diagram, choose: Choose) -> int:
    budget, doing = current_budget(), "joining a network to the parts it shares"
    budget.require(len(diagram.tested) * _BYTES_PER_STEP, doing)
    literals = [FALSE, TRUE]
    for tested, low, high in zip(*map(memoryview, diagram[:3]), strict=True):  # type: ignore[arg-type]
        literal = choose(tested, literals[low], literals[high])
        literals += literal, literal ^ 1
        if len(literals) % 2**16 == 0:
            budget.check(doing)
    return literals[diagram.root]


def _threshold(
    positions: Sequence[int], weights: Sequence[int], needed: int, choose: Choose
) -> int:
    """Each step serves a whole interval of amounts still needed (Abío and others, 2012)."""
    budget, doing = current_budget(), "expanding a k-out-of-n or capacity system"
    sizes = [weights[position] for position in positions]
    remaining = [*accumulate(reversed(sizes), initial=0)][::-1]
    # For each depth, sorted: the most and the least still needed, and the literal that serves them.
    known: list[list[tuple[float, float, int]]] = [
        [(0, -inf, TRUE), (inf, total + 1, FALSE)] for total in remaining
    ]

    def find(depth: int, amount: int) -> tuple[float, float, int] | None:
        interval = known[depth][bisect_left(known[depth], (amount,))]
        return interval if interval[1] <= amount else None

    stack, steps = [(0, needed)], 0
    while True:
        depth, amount = stack[-1]
        size = sizes[depth]
        if not (low := find(depth + 1, amount)):
            stack.append((depth + 1, amount))
        elif not (high := find(depth + 1, amount - size)):
            stack.append((depth + 1, amount - size))
        else:
            literal = low[2] if low[2] == high[2] else choose(positions[depth], low[2], high[2])
            if depth == 0:
                return literal
            interval = (min(low[0], high[0] + size), max(low[1], high[1] + size), literal)
            known[depth].insert(bisect_left(known[depth], interval), interval)
            stack.pop()
            steps += 1
            if steps % 2**14 == 0:
                budget.check(doing)
                budget.require(steps * _BYTES_PER_STEP, doing)
