"""Carries out a schedule. A table is flat, with its variables in one order that all share."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from tieset.kernels.tensors import multiply
from tieset.model import FloatArray
from tieset.structure.elimination.schedule import Schedule

_INNER = 9  # variables of the kernel's inner loop
_WORK = 2**26  # multiplications between two looks at the clock
_SMALLEST_MATRIX = 4  # variables along each side, from which BLAS is quicker

Scope = tuple[int, ...]
Tick = Callable[[int], None]


class Table(NamedTuple):
    scope: Scope
    values: FloatArray  # the last variable varies fastest


_ONE = Table((), np.ones(1))


def contract(schedule: Schedule, tables: Sequence[Table], tick: Tick) -> float:
    """The sum of the tables' product over all variables. `tick` hears of the work that is done."""
    steps = list(schedule.products())
    # What is summed out first varies slowest, so every pass runs through memory in order.
    last_use = {x: at for at, (_, first, _) in enumerate(steps) for x in schedule.legs(first)}
    varying = {at for at, t in enumerate(tables) if set(t.scope) & set(schedule.conditioned)}

    def ordered(variables: set[int]) -> Scope:
        return tuple(sorted(variables, key=lambda variable: (last_use[variable], variable)))

    scopes = [ordered(schedule.legs(node)) for node in range(schedule.root + 1)]
    for node, first, second in steps:
        varying |= {node} if first in varying or second in varying else set()
    made: dict[int, FloatArray] = {}

    def factor(node: int, parent: int) -> Table:
        is_reused = parent in varying and node not in varying
        return Table(scopes[node], made[node] if is_reused else made.pop(node))

    total = 0.0
    for turn, values in enumerate(product((0, 1), repeat=len(schedule.conditioned))):
        fixed = dict(zip(schedule.conditioned, values, strict=True))
        for at in range(len(tables)):
            if at in varying or not turn:
                made[at] = _flat(tables[at], fixed, scopes[at])
        for node, first, second in steps:
            if node in varying or not turn:
                made[node] = _product(factor(first, node), factor(second, node), scopes[node], tick)
        total += float(made[schedule.root][0])
    return total


def _flat(table: Table, fixed: Mapping[int, int], scope: Scope) -> FloatArray:
    shaped = table.values.reshape([2] * len(table.scope))
    values = shaped[tuple(fixed.get(variable, slice(None)) for variable in table.scope)]
    free = [variable for variable in table.scope if variable not in fixed]
    return np.ravel(np.transpose(values, [free.index(variable) for variable in scope]))


def _product(first: Table, second: Table, kept: Scope, tick: Tick) -> FloatArray:
    summed = tuple(x for x in first.scope if x not in kept)
    shared = tuple(x for x in kept if x in first.scope and x in second.scope)
    rows, columns = (tuple(x for x in t.scope if x not in shared + summed) for t in (first, second))
    if min(len(rows), len(summed), len(columns)) < _SMALLEST_MATRIX:
        return _by_offsets(first, second, kept, tick)

    def arranged(table: Table, *axes: Scope) -> FloatArray:
        values = _by_offsets(table, _ONE, sum(axes, ()), lambda _: tick(0))
        return values.reshape([2 ** len(each) for each in axes])

    left, right = arranged(first, shared, rows, summed), arranged(second, shared, summed, columns)
    result = np.empty((*left.shape[:2], right.shape[2]))
    step = max(1, 16 * _WORK // right[0].size)
    for batch, start in product(range(len(left)), range(0, left.shape[1], step)):
        some = left[batch, start : start + step]
        np.matmul(some, right[batch], out=result[batch, start : start + step])
        tick(some.size * right.shape[2])
    del left, right, some
    return arranged(Table(shared + rows + columns, result.ravel()), kept)


def _by_offsets(first: Table, second: Table, kept: Scope, tick: Tick) -> FloatArray:
    def offsets(variables: Scope) -> np.ndarray:
        found = np.zeros((2, 1), np.intp)
        for variable in reversed(variables):
            scopes = first.scope[::-1], second.scope[::-1]
            strides = [[variable in scope and 1 << scope.index(variable)] for scope in scopes]
            found = np.concatenate([found, found + np.array(strides)], axis=1)
        return found

    summed = offsets(tuple(x for x in first.scope if x not in kept))
    outer, inner = offsets(kept[:-_INNER]), offsets(kept[-_INNER:])
    result = np.empty((outer.shape[1], inner.shape[1]))
    rows = max(1, _WORK // (summed.shape[1] * inner.shape[1]))
    for start in range(0, len(result), rows):
        some, piece = outer[:, start : start + rows].copy(), result[start : start + rows]
        multiply(
            first.values.data, second.values.data, some.data, summed.data, inner.data, piece.data
        )
        tick(piece.size * summed.shape[1])
    return result.ravel()
