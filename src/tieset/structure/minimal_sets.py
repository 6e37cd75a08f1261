"""Minimal cut and tie sets of a program, as a zero-suppressed diagram for each module."""

from typing import NamedTuple

import numpy as np

from tieset.kernels.diagrams import MinimalSolutions, Store
from tieset.kernels.evaluation import mark_solved
from tieset.structure.evaluation import literal_chances
from tieset.structure.family import FIRST_EVENT, Family
from tieset.structure.logic import IntArray
from tieset.structure.program import Program
from tieset.structure.tasks import Job


class Solutions(NamedTuple):
    """Zero-suppressed diagrams on the levels of a program."""

    rows: IntArray  # (level, low, high), in which literals are never negated
    root: int
    members: IntArray  # by level: the program's literal that is true when the level is in a set
    inner: IntArray  # by level: the diagram of that literal, where it is a module's


def minimal_solutions(program: Program, root: int, failed: bool, monotone: bool) -> Solutions:
    """The least sets of events that make a root true by being failed, or else by working."""
    nodes, start = program.nodes, program.start
    at_rest = np.full((program.events, 1), float(failed))
    # A module that is true of the empty set joins a set by turning false.
    swapped = literal_chances(program, at_rest, 1 - at_rest)[program.selectors, 0] > 0.5
    members = (program.selectors ^ swapped).astype(np.int32)

    used = np.zeros(2 * len(nodes), np.uint8)
    used[root] = 1
    mark_solved(nodes.data, members.data, used.data, start)
    used[:2], used[2 : 2 * start] = 1, 0
    literals = np.flatnonzero(used).astype(np.int32)
    register = np.zeros(len(used), np.int32)
    register[literals] = np.arange(len(literals))

    steps = nodes[literals >> 1]
    steps[:, 1:] = register[steps[:, 1:] ^ (literals & 1)[:, None]]
    turned = swapped[steps[:, 0]]
    steps[turned, 1:] = steps[turned, :0:-1]
    registers = np.zeros(len(literals), np.int32)
    registers[1] = 1
    task = MinimalSolutions(Store(nodes[:1]), registers, 2, steps, len(members))
    task.monotone = monotone
    job = Job(task, registers, steps[:, 1:], register[np.append(members, root)])
    job.run(f"finding the minimal {'cut' if failed else 'tie'} sets")
    rows, outputs = job.result()
    return Solutions(rows, int(outputs[-1]), members, outputs[:-1])


def as_family(program: Program, solutions: Solutions) -> Family:
    rows, root, members, inner = solutions

    def row_of(literals: IntArray) -> IntArray:
        return np.where(literals > 1, (literals >> 1) + program.start, literals)

    is_event = members >> 1 < program.start
    factors = np.where(is_event, (members >> 1) - 1 + FIRST_EVENT, row_of(inner))
    computed = np.column_stack([factors[rows[1:, 0]], row_of(rows[1:, 1:])])
    given = np.zeros((FIRST_EVENT + program.events, 3), np.int32)
    return Family(program.events, np.concatenate([given, computed]), int(row_of(np.array(root))))
