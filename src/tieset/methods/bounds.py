"""Bounds on the chance of failure and on its frequency, beside the exact values."""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from tieset.methods.chance import ZERO, Chance, at_least, product, total
from tieset.methods.inclusion_exclusion import order_sum, unions
from tieset.methods.problem import MAX_TERMS, Problem
from tieset.methods.steps import number, symbol, words
from tieset.model import Chances

_MAX_SETS_IN_PAIRS = 400


class Interval(NamedTuple):
    lower: float
    upper: float


def solve(problem: Problem) -> None:
    cuts = problem.sets(True)
    problem.show_sets(cuts, True)
    singles = [problem.chance(members, True) for members in cuts]
    first, second = total(singles), None
    if len(cuts) <= _MAX_SETS_IN_PAIRS:
        second = order_sum(problem, unions(cuts, 2)[1], True)
    likeliest = max(map(float, singles), default=0.0)
    bounds = {
        "rare_event": _rare_event(problem, first, second, likeliest),
        "esary_proschan": _esary_proschan(problem, singles, likeliest),
        "van_slyke_frank": _van_slyke_frank(problem),
    }
    if problem.with_rates:
        bounds["frequency"] = _frequency(problem, first, second)
    problem.found["bounds"] = bounds
    _compare(problem, bounds)


def _rare_event(
    problem: Problem, first: Chance, second: Chance | None, likeliest: float
) -> Interval:
    down, one, two = problem.letters[1], symbol("S", 1), symbol("S", 2)
    if second is None:
        lower, how = likeliest, words("the likeliest cut set")
    else:
        lower, how = float(first - second), f"{one} − {two}"
    problem.work.step(
        "Rare events",
        "The sum over the cut sets is too high. Taking off the sum over their pairs is too much.",
        f"{down} ≤ {one} = {number(first)}",
        f"{down} ≥ {how} = {number(lower)}",
    )
    return Interval(max(lower, 0.0), min(float(first), 1.0))


def _esary_proschan(problem: Problem, singles: list[Chance], likeliest: float) -> Interval:
    down, upper = problem.letters[1], float(~product(~each for each in singles))
    if problem.family(False).count > MAX_TERMS:
        lower, how = likeliest, words("the likeliest cut set (the tie sets are too many)")
    else:
        lower = float(product(~problem.chance(each, False) for each in problem.sets(False)))
        how = f"∏ [1 − {symbol('P', 'tie set')}]"
    problem.work.step(
        "Esary and Proschan",
        "Treat the cut sets as independent, and then the tie sets.",
        f"{down} ≤ 1 − ∏ [1 − {symbol('P', 'cut set')}] = {number(upper)}",
        f"{down} ≥ {how} = {number(lower)}",
    )
    return Interval(lower, upper)


def _van_slyke_frank(problem: Problem) -> Interval:
    ups, down = problem.ups.values(), problem.letters[1]
    cut, tie = (min(problem.family(side).by_order, default=len(ups) + 1) for side in (True, False))

    def so_many(count: int, chances: list[Chance]) -> Chance:
        if count > len(ups):
            return ZERO
        if 2 * count > len(ups) + 1:  # the shorter way round
            return ~at_least(len(ups) - count + 1, [~each for each in chances], repeat(1))
        return at_least(count, chances, repeat(1))

    upper, lower = float(so_many(cut, [~up for up in ups])), float(~so_many(tie, list(ups)))
    problem.work.step(
        "Van Slyke and Frank",
        "The system cannot fail with fewer failed parts than its smallest cut set has, nor work "
        "with fewer working parts than its smallest tie set has.",
        f"{down} ≤ {symbol('P', f'{cut} or more are failed')} = {number(upper)}",
        f"{down} ≥ {symbol('P', f'fewer than {tie} work')} = {number(lower)}",
    )
    return Interval(lower, upper)


def _frequency(problem: Problem, first: Chance, second: Chance | None) -> Interval:
    lower = 0.0 if second is None else float((first - second).slope)
    one, two, rate = symbol("F", 1), symbol("F", 2), "μ" if problem.steady else "f/U"
    problem.work.step(
        "The frequency of failure",
        "Singh and Billinton's first bounds, from the cut sets and from their pairs.",
        f"f ≤ {one} = Σ {symbol('P', 'cut set')} Σ {rate} = {number(first.frequency)}",
        f"f ≥ 0 {words('(the pairs are too many)')}"
        if second is None
        else f"f ≥ {one} − {two} = {number(lower)}",
    )
    return Interval(max(lower, 0.0), first.frequency)


def _compare(problem: Problem, bounds: dict[str, Interval]) -> None:
    """The one place where a method shows the engine's number, and says so."""
    ups = [problem.ups[name] for name in problem.structure.names]
    chances = Chances(np.array([float(up) for up in ups]), np.array([float(~up) for up in ups]))
    down = float(problem.structure.evaluate(chances).down)
    exact = {"unavailability": down}
    if "frequency" in bounds:
        frequencies = [up.frequency for up in ups]
        exact["failure_frequency"] = float(problem.structure.gradient(chances) @ frequencies)
    problem.found["exact"] = exact
    titles = ("Rare events", "Esary-Proschan", "Van Slyke-Frank", "Frequency")
    rows = []
    for title, (lower, upper) in zip(titles, bounds.values(), strict=False):
        truth = exact["failure_frequency"] if title == "Frequency" else down
        errors = [
            f"{100 * round(b / truth - 1, 12):+.3g}%" if truth else "" for b in (lower, upper)
        ]
        rows.append((title, lower, truth, upper, *errors))
    columns = ("Bound", "Lower", "Exact", "Upper", "Error of lower", "Error of upper")
    problem.work.step(
        "Beside the exact value",
        "The exact value is that of `tieset analyze`.",
        table=problem.work.table(columns, rows, len(rows)),
    )
