"""Poincaré's formula over minimal sets, with Singh and Billinton's frequency expansion (1974)."""

import math
from collections import Counter

from tieset.document import Cell, cell_text
from tieset.methods.chance import ZERO, Chance, total
from tieset.methods.problem import Problem, in_order, kind_of, limit
from tieset.methods.steps import Unsuitable, number, symbol

MAX_SETS = 19  # one more passes a million terms


def by_ties(problem: Problem) -> Chance:
    return _solve(problem, failed=False)


def by_cuts(problem: Problem) -> Chance:
    return ~_solve(problem, failed=True)


def unions(sets: list[int], orders: int) -> list[Counter[int]]:
    """For 1, 2, … sets at a time: each union, and how many choices of sets give it."""
    found: list[Counter[int]] = [Counter({0: 1}), *(Counter() for _ in range(orders))]
    for members in sets:
        for order in range(orders, 0, -1):
            for union, ways in found[order - 1].items():
                found[order][union | members] += ways
        limit(sum(map(len, found)), "different terms")
    return found[1:]


def order_sum(problem: Problem, terms: Counter[int], failed: bool) -> Chance:
    return total(ways * problem.chance(union, failed) for union, ways in terms.items())


def _solve(problem: Problem, failed: bool) -> Chance:
    count, work, letter = problem.family(failed).count, problem.work, problem.letters[failed]
    if count > MAX_SETS:
        terms = cell_text(2**count - 1) if count < 1000 else "over 1e300"
        raise Unsuitable(f"{cell_text(count)} minimal {kind_of(failed)} sets make {terms} terms.")
    sets = problem.sets(failed)
    problem.show_sets(sets, failed)
    sums = []
    for order, products in enumerate(unions(sets, count), 1):
        sums.append(order_sum(problem, products, failed))
        shown = ((products[each], problem.side_term(each, failed)) for each in in_order(products))
        work.step(
            f"The sets {order} at a time" if order > 1 else "The sets one at a time",
            f"Terms: {math.comb(count, order):,}."
            + (" A part that is in several of the sets counts once." if order == 2 else ""),
            f"{symbol('S', order)} = {work.sum(shown, len(products))} = {number(sums[-1])}",
        )
    problem.found["sums"] = tuple(map(float, sums))
    running = [ZERO]
    for order, each in enumerate(sums):
        running.append(running[-1] + (-1) ** order * each)
    sides = [*(("upper bound", "lower bound")[order % 2] for order in range(count - 1)), "exact"]

    def partial_sums(title: str, text: str, name: str, cells: list[tuple[Cell, Cell]]) -> None:
        signed = (((-1) ** order, symbol(name, order + 1)) for order in range(count))
        result = "f" if name == "F" else letter
        rows = ((order + 1, *pair, sides[order]) for order, pair in enumerate(cells))
        table = work.table(("Order", name, f"{result} so far", "Which is"), rows, count)
        work.step(title, text, f"{result} = {work.sum(signed)}", table=table)

    pairs = list(zip(sums, running[1:], strict=True))
    partial_sums(
        "Add the orders with alternating signs",
        "Stopping after an odd order gives an upper bound; after an even one, a lower bound.",
        "S",
        [(float(each), float(so_far)) for each, so_far in pairs],
    )
    if problem.with_rates:
        rates = "μ" if problem.steady else f"f/{letter}"
        sign = 1 if failed else -1
        partial_sums(
            "The frequency of failure",
            "Singh and Billinton's expansion: each term above, times the sum of "
            f"{rates if failed else 'λ'} over its parts.",
            "F",
            [(each.frequency, float(sign * so_far.slope)) for each, so_far in pairs],
        )
    return running[-1]
