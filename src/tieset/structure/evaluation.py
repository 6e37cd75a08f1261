"""Probabilities and their derivatives from a program, for batches of any shape."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tieset.budget import current_budget
from tieset.kernels import evaluation as kernel
from tieset.model import Chances, FloatArray
from tieset.structure.logic import IntArray
from tieset.structure.program import Program
from tieset.structure.tasks import SLICE, conjunction_job

# A derivative this much smaller than the terms it came from has fewer than 11 sure digits.
_CANCELLED = 3e-5
_CACHED_CELLS = 2**19  # a batch is cut so that a pass over it stays in the processor's cache
_DOING = "evaluating the structure"


def literal_chances(program: Program, up: FloatArray, down: FloatArray) -> FloatArray:
    """The chance that each literal is true, for events' chances shaped (events, columns)."""
    width = up.shape[1]
    current_budget().require(len(program.nodes) * (12 + 32 * width), _DOING)
    chances = np.empty((2 * len(program.nodes), width))
    chances[0], chances[1] = 0.0, 1.0
    chances[2 : 2 * program.start : 2], chances[3 : 2 * program.start : 2] = down, up
    start = program.start
    for sweep in (*program.sweeps, None):
        for span in _spans(start, sweep.node if sweep else len(program.nodes), width):
            kernel.forward(*_arguments(program, span, chances))
        if sweep:
            inputs = np.array(sweep.inputs)
            for column in chances.T:
                swept = sweep.function.chances(Chances(column[inputs ^ 1], column[inputs]))
                column[2 * sweep.node], column[2 * sweep.node + 1] = swept.down, swept.up
            start = sweep.node + 1
    return chances


def evaluate(program: Program, chances: Chances, roots: Sequence[int]) -> Chances:
    """The roots' chances, along a first axis."""
    literals = np.array([[root ^ 1 for root in roots], roots], np.intp)
    both = _in_batches(program, chances, lambda *pair: literal_chances(program, *pair)[literals])
    return Chances(*np.minimum(both, 1.0))


def gradient(program: Program, chances: Chances, root: int) -> tuple[FloatArray, FloatArray]:
    """The root's derivatives by the events' chances of failure, and how small each may be.

    A derivative below that floor has lost its digits to cancellation.
    """

    def one_batch(up: FloatArray, down: FloatArray) -> FloatArray:
        values = literal_chances(program, up, down)
        slopes = np.zeros_like(values)
        slopes[root & ~1] = -1.0 if root & 1 else 1.0
        for span in _spans(program.start, (root >> 1) + 1, up.shape[1], backwards=True):
            kernel.adjoints(*_arguments(program, span, values, slopes))
        return np.stack([slopes[2 : 2 * program.start : 2], slopes[3 : 2 * program.start : 2]])

    slopes, sizes = _in_batches(program, chances, one_batch)
    return slopes, _CANCELLED * sizes


class Influence:
    """The chances that an event's failure turns a root true, and false, without any subtraction.

    The program is extended by the diagrams of "high and not low", and the reverse, of its nodes.
    """

    def __init__(self, program: Program, events: IntArray) -> None:
        """Only the given events' chances are computed; the others come out as 0."""
        nodes = program.nodes
        wanted = program.start + np.flatnonzero(
            _levels_above(program, events)[nodes[program.start :, 0]]
        )
        given = nodes[wanted, 1:].ravel()
        low = 4 * np.arange(len(wanted), dtype=np.int32)
        steps = np.column_stack([low + 2, low + 1, low, low + 3]).reshape(-1, 2)
        outputs = len(given) + np.arange(len(steps), dtype=np.int32)
        self._changes = np.zeros((len(nodes), 2), np.int32)
        if len(wanted):
            job = conjunction_job(nodes, given, steps, outputs, len(program.selectors))
            job.run("finding when each component is critical")
            nodes, changes = job.result()
            self._changes[wanted] = changes.reshape(-1, 2)
        self._program = replace(program, nodes=nodes)

    def __call__(self, chances: Chances, root: int) -> tuple[FloatArray, FloatArray]:
        program = self._program

        def one_batch(up: FloatArray, down: FloatArray) -> FloatArray:
            values = literal_chances(program, up, down)
            reach = np.zeros_like(values)
            reach[root] = 1.0
            for span in _spans(program.start, (root >> 1) + 1, up.shape[1], backwards=True):
                kernel.influences(*_arguments(program, span, values, self._changes, reach))
            return np.stack([reach[2 : 2 * program.start : 2], reach[3 : 2 * program.start : 2]])

        worsens, mends = _in_batches(program, chances, one_batch)
        return worsens, mends


def _levels_above(program: Program, events: IntArray) -> np.ndarray:
    """Which levels test one of the events, or a module that holds one."""
    holds = np.zeros(len(program.nodes), np.uint8)
    holds[events + 1] = 1
    kernel.mark_holders(*_arguments(program, [program.start], holds))
    return np.asarray(holds[program.selectors >> 1], bool)


def _arguments(program: Program, span: Sequence[int], *others: np.ndarray) -> list[Any]:
    return [*(buffer.data for buffer in (program.nodes, program.selectors, *others)), *span]


def _spans(start: int, stop: int, width: int, backwards: bool = False) -> Iterator[tuple[int, int]]:
    step = max(1, 8 * SLICE // width)
    starts = range(start, stop, step)
    for first in reversed(starts) if backwards else starts:
        yield first, min(stop, first + step)
        if len(starts) > 1:
            current_budget().check(_DOING)


def _in_batches(
    program: Program, chances: Chances, compute: Callable[[FloatArray, FloatArray], FloatArray]
) -> FloatArray:
    """Apply a function of (events, columns) arrays, whose result has columns last, to any batch."""
    up, down = np.broadcast_arrays(*chances)
    shape = up.shape[1:]
    columns = int(np.prod(shape))
    if not columns:
        return compute(*np.ones((2, program.events, 1)))[..., :0].reshape(2, -1, *shape)
    up, down = up.reshape(program.events, columns), down.reshape(program.events, columns)
    narrowest = 8 if len(program.nodes) < 2**21 else 1
    width = min(256, max(narrowest, _CACHED_CELLS // (2 * len(program.nodes))))
    pieces = []
    for first in range(0, columns, width):
        if first:
            current_budget().check(_DOING, first / columns)
        pieces.append(compute(up[:, first : first + width], down[:, first : first + width]))
    return np.concatenate(pieces, axis=-1).reshape(*pieces[0].shape[:-1], *shape)
