"""Builds a module's BDD under several variable orders at once, and keeps the first to finish.

No ordering rule wins everywhere, and a poor order costs a hundred times a good one. Turns are
measured in work and not in time, so the winner is the same on every machine.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tieset.budget import current_budget
from tieset.structure.expansion import expand
from tieset.structure.logic import TRUE, IntArray, Kind
from tieset.structure.ordering import Module, candidate_orders
from tieset.structure.tasks import SLICE, Job, Plan


class Built(NamedTuple):
    order: list[int]  # the input at each level
    rows: IntArray
    outputs: IntArray


def plan_module(
    module: Module, order: Sequence[int], outputs: Sequence[int], constants: Mapping[int, int]
) -> Job:
    plan = Plan(len(order))
    literal = {node: plan.variable(level) for level, node in enumerate(order)} | dict(constants)
    top = {node: level for level, node in enumerate(order)}
    for gate in module.gates:
        node, below = module.logic.nodes[gate], module.below[gate]
        arguments = [literal[argument >> 1] ^ (argument & 1) for argument in node.arguments]
        levels = [top[inner] for inner in below]
        positions = sorted(range(len(below)), key=levels.__getitem__)
        top[gate] = levels[positions[0]]
        literal[gate] = expand(
            node,
            positions,
            lambda at, low, high, tested=arguments: plan.choice(tested[at], low, high),
        )
    return plan.job([literal[output] for output in outputs])


def build_module(module: Module, outputs: Sequence[int], constants: Mapping[int, int]) -> Built:
    budget, doing = current_budget(), "building the decision diagram"
    runners = [(o, plan_module(module, o, outputs, constants)) for o in candidate_orders(module)]
    while True:
        for order, job in runners:
            budget.check(doing)
            job.advance(min(SLICE, 2**14 + job.task.work), budget, doing)
            if job.finished:
                return Built(order, *job.result())
