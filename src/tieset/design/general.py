"""The best numbers of parallel copies of a model's components."""

from collections.abc import Iterator, Mapping

import numpy as np

from tieset.analysis.snapshot import Snapshot, take_snapshot
from tieset.design.choices import UNITS, Choice, Choices, Subsystem
from tieset.design.copies import Found, Search
from tieset.design.duplication import duplicated, why_not_copied
from tieset.design.improvement import used_part
from tieset.design.measures import figures, out_of_reach
from tieset.design.optimum import MAX_UNITS, FrontPoint, Goal, Optimum
from tieset.design.resources import SLACK, Ledger, Whole, totals
from tieset.design.series import optimize_series
from tieset.errors import BudgetError, InputError, listing
from tieset.model import Chances, Component, Model, checks
from tieset.model.chances import complement

Uses = dict[str, dict[str, float]]  # by component, then by resource


def optimize_model(model: Model, goal: Goal, given: Mapping[str, Mapping[str, float]]) -> Optimum:
    snapshot = take_snapshot(model, goal.time)
    snapshot.require_coherent()
    uses = _uses(model, given)
    resources = sorted(
        {name for each in uses.values() for name in each} | {UNITS}, key=UNITS.__eq__
    )
    first, named_limits = goal.among(resources)
    if not (named_limits or goal.target or goal.max_units):
        raise InputError("nothing bounds the design. Give a --limit, a --target or --max-units.")
    free = _free(model, snapshot, uses, {first, *named_limits})
    single = [name for name in uses if name not in free]
    ledger = Ledger([first, *named_limits], [uses[name] for name in (*free, *single)])
    limits, prices = ledger.limits(named_limits), ledger.uses[: len(free)]
    ledger.check_least(ledger.uses.sum(axis=0), limits)
    bounding = (limits < ledger.endless) | (np.arange(len(limits)) == 0) & bool(goal.target)
    if not goal.max_units and not (paid := prices[:, bounding].any(axis=1)).all():
        raise InputError(f"copies of {free[paid.argmin()]!r} cost nothing. Give --max-units.")
    limits = limits - (sunk := ledger.uses[len(free) :].sum(axis=0))
    at = {name: index for index, name in enumerate(snapshot.structure.names)}
    most = np.full(len(free), goal.max_units or MAX_UNITS)
    search = Search(snapshot.structure, snapshot.chances, [at[name] for name in free], prices, most)

    def point(counts: Whole) -> FrontPoint:
        up, down = search.chances(counts[:, None])
        design = dict(zip(free, counts.tolist(), strict=True))
        used = totals(resources, [(each, design.get(name, 1)) for name, each in uses.items()])
        return FrontPoint(used, float(up[0]), float(down[0]), design)

    def counted(design: dict[str, dict[str, int]]) -> Whole:
        return np.array([design[name][name] for name in free])

    method, bound, gap, front = "branch and bound", None, None, None
    if choices := _as_series(snapshot, uses, free, resources):
        solved = optimize_series(choices, goal, mixing=False)
        best, method = point(counted(solved.design)), solved.method
        front = solved.front and tuple(point(counted(each.design)) for each in solved.front)
    else:
        counts, bound = _solve(search, limits, goal.target)
        best = point(counts)
        if bound is not None:
            if goal.target:
                bound = float((int(bound) + int(sunk[0])) * ledger.steps[0])
            gap = (best.used[first] if goal.target else best.down) - bound
        elif goal.front:
            if goal.target and first not in named_limits:
                limits[0] = counts @ prices[:, 0]
            front = tuple(map(point, _front(search, limits, prices)))[::-1]
    more = {model.find(name): count - 1 for name, count in best.design.items() if count > 1}
    notes = [*model.notes, *snapshot.notes]
    if single:
        notes.append(
            f"These stay single, for want of a price or because they are not independent: "
            f"{listing(single)}."
        )
    return Optimum(
        **figures(best.up, best.down, snapshot.is_reliability),
        design=best.design,
        used=best.used,
        limits=named_limits,
        target=goal.target,
        minimized=first,
        method=method,
        optimal=bound is None,
        bound=bound,
        gap=gap,
        front=front,
        model=duplicated(model, more),
        time=snapshot.time,
        time_unit=model.time_unit,
        notes=tuple(notes),
    )


def _as_series(
    snapshot: Snapshot, uses: Uses, free: list[str], resources: list[str]
) -> Choices | None:
    """The same problem as a table, if each free component alone fails the system."""
    structure, (up, down) = snapshot.structure, snapshot.chances
    is_free = np.isin(structure.names, free)
    perfect = Chances(np.ones_like(up), np.zeros_like(up))
    if not (snapshot.system[0] > 0 and structure.gradient(perfect)[is_free].all()):
        return None

    def only_choice(name: str, up: float, down: float, used: dict[str, float]) -> list[Choice]:
        if down < up:  # the smaller chance holds the digits
            return [Choice(Component(name, failure_probability=down), used)]
        return [Choice(Component(name, reliability=up), used)]

    subsystems = [
        Subsystem(name, only_choice(name, *snapshot.states[name][:2], uses[name])) for name in free
    ]
    rest = structure.evaluate(Chances(np.where(is_free, 1.0, up), np.where(is_free, 0.0, down)))
    sunk = totals(resources, [(uses[name], 1) for name in uses.keys() - free])
    name = f"{max(free, key=len)} and the rest"  # longer than any name that is taken
    fixed = Subsystem(name, only_choice(name, float(rest.up), float(rest.down), sunk), max_units=1)
    return Choices((*subsystems, fixed), tuple(resources))


def _solve(search: Search, limits: Whole, target: float | None) -> tuple[Whole, float | None]:
    if target is None:
        found = search.best(limits)
    else:
        found = search.cheapest(limits, complement(target) * SLACK)
        if found.counts is None and found.bound is None:
            best = _proven(search.best(limits))
            up = float(search.chances(best[:, None]).up[0])
            raise out_of_reach(target, up, "Raise the limits, or --max-units.")
    if found.counts is None:
        raise BudgetError("no design that meets the target was found in time. Raise --max-seconds.")
    return found.counts, found.bound


def _proven(found: Found) -> Whole:
    if found.counts is None or found.bound is not None:
        raise BudgetError("the budget ran out before the proof. Allow more with --max-seconds.")
    return found.counts


def _front(search: Search, limits: Whole, prices: Whole) -> Iterator[Whole]:
    """From the dearest design down, each the cheapest of its reliability."""
    limits, dearer, level = limits.copy(), None, 0.0
    while limits[0] >= prices[:, 0].sum():
        counts = _proven(search.best(limits))
        down = float(search.chances(counts[:, None]).down[0])
        if dearer is not None and down > level * SLACK:
            yield dearer
        dearer, level, limits[0] = counts, down, counts @ prices[:, 0] - 1
    if dearer is not None:
        yield dearer


def _uses(model: Model, given: Mapping[str, Mapping[str, float]]) -> Uses:
    uses: Uses = {
        name: {UNITS: 1} if unit.cost is None else {"cost": unit.cost, UNITS: 1}
        for name, unit in model.components.items()
    }
    for resource, amounts in given.items():
        for name, amount in amounts.items():
            if not isinstance(part := used_part(model, name), Component):
                raise InputError(f"only components use resources, and {name!r} is not one.")
            uses[part.name][resource] = checks.non_negative(amount, f"the {resource} of {name!r}")
    return uses


def _free(model: Model, snapshot: Snapshot, uses: Uses, counted: set[str]) -> list[str]:
    """The components that are independent, and whose use of each counted resource is known."""
    grouped = {name for group in model.common_cause for name in group.members}
    free = [
        name
        for name, unit in model.components.items()
        if name in snapshot.states
        and name not in grouped
        and counted <= uses[name].keys()
        and not why_not_copied(model, unit)
    ]
    if not free:
        priced = f"have a {listing(sorted(counted - {UNITS}))} and " * bool(counted - {UNITS})
        raise InputError(
            f"no component can get copies. One must {priced}be outside common-cause groups and "
            "standby or dependent blocks."
        )
    return free
