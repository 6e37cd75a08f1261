"""The chance that the system is failed and some cut set holding a given event has occurred.

In a coherent structure this is a product over the modules that enclose the event: for each, the
chance that the other members of one of its cut sets are failed. Otherwise a cut set can occur
without a failure, and the structure is taken whole.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Chances, FloatArray, Mode
from tieset.structure.evaluation import literal_chances
from tieset.structure.logic import FALSE, TRUE, IntArray
from tieset.structure.lowering import Lowered
from tieset.structure.minimal_sets import Solutions, minimal_solutions
from tieset.structure.program import Assembler, Program
from tieset.structure.tasks import Plan

if TYPE_CHECKING:
    from tieset.structure.compiled import Structure

# What exactness may cost, in a module: steps to plan, and calls to carry them out.
_MOST_STEPS = 1_500_000
_MOST_WORK = 30_000_000
_DOING = "finding the Fussell-Vesely importance"

Rows = Mapping[int, list[int]]


def cut_set_unions(structure: "Structure", chances: Chances) -> tuple[FloatArray, np.ndarray]:
    unions = np.full(len(structure.events), np.nan)
    if structure.coherent:
        unions = _by_modules(structure.program, structure.cut_solutions, chances)
    elif len(structure.program.nodes) < _MOST_STEPS // 20:
        with suppress(BudgetError), current_budget().share(0.5, at_most_seconds=10):
            unions = _as_a_whole(structure, chances)
    exact = ~np.isnan(unions)
    if not exact.all():
        unions = np.where(exact, unions, _estimates(structure, chances))
    return unions, exact


def _estimates(structure: "Structure", chances: Chances) -> FloatArray:
    """The cut sets as if independent, kept between the event being critical and being failed."""
    sums = structure.cut_sets().sums_by_event(chances.down)
    given_failed = np.divide(sums, chances.down, out=np.zeros_like(sums), where=sums > 0)
    slopes = structure.gradient(chances)
    most = structure.evaluate(chances).down + chances.up * slopes
    return np.asarray(chances.down * np.clip(-np.expm1(-given_failed), slopes.clip(0), most))


def _by_modules(program: Program, solutions: Solutions, chances: Chances) -> FloatArray:
    values = literal_chances(program, chances.up[:, None], chances.down[:, None])[:, 0]
    unions = np.zeros(program.events)
    stack = [(solutions.root, 1.0)]
    while stack:
        root, enclosing = stack.pop()
        rows = _rows_under(solutions.rows, root)
        levels = sorted({row[0] for row in rows.values()})
        members = solutions.members[levels]
        if len(rows) == len(levels) and all(row[2] == TRUE for row in rows.values()):
            others = np.ones(len(levels))  # each input is a cut set alone
        elif len(rows) == len(levels) and all(row[1] == FALSE for row in rows.values()):
            each = np.r_[1.0, values[members], 1.0]
            others = np.cumprod(each)[:-2] * np.cumprod(each[::-1])[-3::-1]
        elif len(rows) * len(levels) > _MOST_STEPS:
            others = np.full(len(levels), np.nan)
        else:
            plan = Plan(len(levels))
            occurred = {level: plan.variable(at) for at, level in enumerate(levels)}
            outputs = _other_members(plan, rows, root, occurred)
            others = _chances_of(plan, outputs, Chances(values[members ^ 1], values[members]))
        for level, member, chance in zip(levels, members, enclosing * others, strict=True):
            if member >> 1 < program.start:
                unions[(member >> 1) - 1] = chance * values[member]
            else:
                stack.append((int(solutions.inner[level]), chance))
    return unions


def _as_a_whole(structure: "Structure", chances: Chances) -> FloatArray:
    lowered = Lowered(structure.model.top)
    assembler = Assembler(lowered.logic)
    (top,) = assembler.add([lowered.literals[structure.model.top]], modular=False)
    program = assembler.program()
    solutions = minimal_solutions(program, top, True, False)
    rows = _rows_under(solutions.rows, solutions.root)
    event_at = ((program.selectors >> 1) - 1).tolist()
    if len(rows) * len(event_at) > _MOST_STEPS:
        return np.full(program.events, np.nan)

    order = list(dict.fromkeys([*(e for e in event_at if e >= 0), *range(program.events)]))
    plan = Plan(len(order))
    variable = {structure.events[event]: plan.variable(at) for at, event in enumerate(order)}
    failed = {FALSE: FALSE}
    for literal, (level, low, high) in _rows_under(program.nodes, top).items():
        selector = variable[structure.events[event_at[level]]] ^ int(program.selectors[level] & 1)
        failed[literal] = plan.choice(selector, *(failed[x & ~1] ^ (x & 1) for x in (low, high)))
    occurred = {}
    for level in sorted({row[0] for row in rows.values()}):
        event = structure.events[event_at[level]]
        occurred[level] = variable[event]
        if isinstance(event, Mode):
            for key in list(event.component.modes)[: list(event.component.modes).index(event.key)]:
                occurred[level] = plan.both(
                    occurred[level], variable[event.component.mode(key)] ^ 1
                )
    others = _other_members(plan, rows, solutions.root, occurred)
    outputs = [
        plan.both(plan.both(own, rest), failed[top & ~1] ^ (top & 1))
        for own, rest in zip(occurred.values(), others, strict=True)
    ]
    unions = np.zeros(program.events)
    unions[[event_at[level] for level in occurred]] = _chances_of(
        plan, outputs, Chances(chances.up[order], chances.down[order])
    )
    return unions


def _rows_under(table: IntArray, root: int) -> dict[int, list[int]]:
    """The rows of one module's diagram by literal, children first."""
    rows: dict[int, list[int]] = {}
    stack = [root & ~1]
    while stack:
        literal = stack.pop()
        if literal and literal not in rows:
            rows[literal] = row = table[literal >> 1].tolist()
            stack += row[1] & ~1, row[2] & ~1
    current_budget().check(_DOING)
    return dict(sorted(rows.items()))


def _other_members(plan: Plan, rows: Rows, root: int, occurred: Mapping[int, int]) -> list[int]:
    """For each level: all the other members of some set that holds it have occurred."""
    some_set = {FALSE: FALSE, TRUE: TRUE}
    for literal, (level, low, high) in rows.items():
        some_set[literal] = plan.either(some_set[low], plan.both(occurred[level], some_set[high]))
    outputs = []
    for held in occurred:
        holding: dict[int, int] = {}
        for literal, (level, low, high) in rows.items():
            if level == held:
                holding[literal] = some_set[high]
            elif level < held and (low in holding or high in holding):
                taken = plan.both(occurred[level], holding.get(high, FALSE))
                holding[literal] = plan.either(holding.get(low, FALSE), taken)
        outputs.append(holding[root])
    return outputs


def _chances_of(plan: Plan, outputs: list[int], variables: Chances) -> FloatArray:
    """Not numbers, if the plan is too much work."""
    job = plan.job(outputs)
    if not job.run(_DOING, _MOST_WORK):
        return np.full(len(outputs), np.nan)
    rows, literals = job.result()
    # The job's first nodes are its variables, just where a program has its events.
    program = Program(plan.levels, rows, 2 * np.arange(1, plan.levels + 1, dtype=np.int32))
    return np.asarray(
        literal_chances(program, variables.up[:, None], variables.down[:, None])[literals, 0]
    )
