"""Independent modules: gates whose inputs are used nowhere else (Dutuit and Rauzy, 1996)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tieset.structure.logic import Kind, Logic
from tieset.structure.simplify import rewrite

_WIDEST = 8  # wider conjunctions of modules become trees, which keeps every later pass linear


class Visits(NamedTuple):
    """The dates of a depth-first walk, by node."""

    gates: list[int]  # each after its arguments
    entered: dict[int, int]
    left: dict[int, int]
    earliest: dict[int, int]  # of any visit to the node or to anything below it
    latest: dict[int, int]


def _visit(logic: Logic, root: int) -> Visits:
    nodes = logic.nodes
    gates, entered, left, latest = [], {}, {}, {}
    stack, date = [root >> 1], 0
    while stack:
        node = stack.pop()
        date += 1
        if node < 0:
            left[~node] = latest[~node] = date
            gates.append(~node)
            continue
        latest[node] = date
        if node not in entered:
            entered[node] = date
            if node > logic.events:
                stack += [~node, *(argument >> 1 for argument in nodes[node].arguments)]
    earliest = dict(entered)
    for gate in gates:
        below = [argument >> 1 for argument in nodes[gate].arguments]
        earliest[gate] = min(entered[gate], *map(earliest.__getitem__, below))
        latest[gate] = max(latest[gate], *map(latest.__getitem__, below))
    return Visits(gates, entered, left, earliest, latest)


def modules_under(logic: Logic, root: int) -> list[int]:
    """The gates that are modules, each after those inside it."""
    gates, entered, left, earliest, latest = _visit(logic, root)
    return [
        gate
        for gate in gates
        if earliest[gate] == entered[gate]
        and all(latest[argument >> 1] < left[gate] for argument in logic.nodes[gate].arguments)
    ]


def split_conjunctions(logic: Logic, roots: Sequence[int]) -> list[int]:
    """Under the first root, make a module of each independent group of a gate's arguments."""
    _, entered, left, earliest, latest = _visit(logic, roots[0])

    def rule(gate: int, renewed: Callable[[int], int]) -> int | None:
        kind, arguments, _ = logic.nodes[gate]
        if kind is not Kind.AND or len(arguments) < 3 or gate not in left:
            return None
        # Arguments that share anything have overlapping dates.
        groups: list[list[int]] = []
        ends: list[int] = []
        for argument in sorted(arguments, key=lambda literal: earliest[literal >> 1]):
            if not ends or earliest[argument >> 1] > ends[-1]:
                groups.append([])
                ends.append(0)
            groups[-1].append(argument)
            ends[-1] = max(ends[-1], latest[argument >> 1])
        private, shared = list[int](), list[int]()
        for group, end in zip(groups, ends, strict=True):
            if earliest[group[0] >> 1] > entered[gate] and end < left[gate]:
                private.append(logic.all_of(map(renewed, group)))
            else:
                shared += map(renewed, group)
        while len(private) > _WIDEST:
            starts = range(0, len(private), _WIDEST)
            private = [logic.all_of(private[start : start + _WIDEST]) for start in starts]
        return logic.all_of([*shared, logic.all_of(private)])

    return rewrite(logic, roots, logic.gates_under(roots), rule)
