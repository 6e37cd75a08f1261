"""Builds a module's BDD under several variable orders at once, and keeps the first to finish.

No ordering rule wins everywhere, and a poor order costs a hundred times a good one. Turns are
measured in work and not in time, so the winner is the same on every machine.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.kernels import warn_if_interpreted
from tieset.structure.expansion import expand
from tieset.structure.logic import IntArray, Kind
from tieset.structure.ordering import Module, candidate_orders
from tieset.structure.tasks import SLICE, Job, Plan

_DOING = "building the decision diagram"
_HEAD_START = 2**16  # work; about what it costs to plan another order
_PER_STEP = 8  # more of it, for each step of the plan
_LEADERS = 2  # run side by side, at full speed
_LAGGING = 8  # the others run this much slower
_LONG = 20_000_000  # work

Other = TypeVar("Other")


class Built(NamedTuple):
    order: list[int]  # the input at each level
    rows: IntArray
    outputs: IntArray


def plan_gates(
    module: Module, order: Sequence[int], plan: Plan, given: Mapping[int, int]
) -> dict[int, int]:
    """The plan's literal for each node. An input is its level's variable, unless it is given."""
    literal = {node: plan.variable(level) for level, node in enumerate(order)} | dict(given)
    top = {node: level for level, node in enumerate(order)}

    def choose(tested: list[int], at: int, low: int, high: int) -> int:
        return plan.choice(tested[at], low, high)

    for gate in module.gates:
        node, below = module.logic.nodes[gate], module.below[gate]
        arguments = [literal[argument >> 1] ^ (argument & 1) for argument in node.arguments]
        levels = [top[inner] for inner in below]
        positions = sorted(range(len(below)), key=levels.__getitem__)
        top[gate] = levels[positions[0]]
        if node.kind is Kind.AND:  # the smallest arguments are joined first
            sizes = [-module.support[inner].bit_count() for inner in below]
            positions.sort(key=sizes.__getitem__)
        literal[gate] = expand(node, positions, partial(choose, arguments))
    return literal


def build_module(
    module: Module,
    outputs: Sequence[int],
    constants: Mapping[int, int],
    other_way: Callable[[], Other | None],
    hurried: bool,
) -> Built | Other:
    """`other_way` is asked once the race has become long, and ends it by giving anything.

    A `hurried` race asks sooner, and ends then in any case.
    """
    budget = current_budget()
    orders: dict[Job, list[int]] = {}
    for order in candidate_orders(module):
        if order not in orders.values():
            plan = Plan(len(order))
            literal = plan_gates(module, order, plan, constants)
            job = plan.job([literal[output] for output in outputs])
            budget.check(_DOING)
            job.advance(_HEAD_START + _PER_STEP * len(plan), budget, _DOING)
            if job.finished:
                return Built(order, *job.result())
            orders[job] = order
    warn_if_interpreted()
    try:
        winner = _race(orders, _LONG / 8 if hurried else _LONG)
    except BudgetError:
        if other := other_way():
            return other
        raise
    if winner is None and (other := other_way()):
        return other
    if winner is None and hurried:
        raise BudgetError("the decision diagram is over budget. Allow more with --max-seconds.")
    winner = winner or _race(orders, math.inf)
    assert winner
    order = orders[winner]
    orders.clear()
    return Built(order, *winner.result())


def _race(field: dict[Job, list[int]], most_work: float) -> Job | None:
    """A job that runs out of memory leaves the field, and its room goes to the others."""
    from concurrent.futures import ThreadPoolExecutor  # most commands never get this far

    budget = current_budget()

    def run(job: Job, work: int, others: int) -> BudgetError | None:
        try:
            job.advance(work, budget, _DOING, others)
        except BudgetError as error:
            return error.with_traceback(None)
        return None

    with ThreadPoolExecutor(_LEADERS) as pool:
        while (longest := max(job.task.work for job in field)) < most_work:
            budget.check(_DOING)
            jobs = sorted(field, key=lambda job: -job.task.done)
            work = min(SLICE, max(_HEAD_START, longest // 4))
            shares = [work if at < _LEADERS else work // _LAGGING for at in range(len(jobs))]
            # Another job may double its tables at the same moment.
            others = [2 * (sum(job.size for job in field) - job.size) for job in jobs]
            errors = list(filter(None, pool.map(run, jobs, shares, others)))
            if finished := [job for job in jobs if job.finished]:
                return finished[0]
            if errors:
                del field[jobs.pop()]
                if not field:
                    raise errors[0]
    return None
