"""The best place in one structure for each of some components."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from tieset.analysis.snapshot import Snapshot
from tieset.budget import current_budget
from tieset.design.resources import Whole
from tieset.errors import InputError
from tieset.model import Chances, FloatArray

MAX_ARRANGEMENTS = 4_000_000
MAX_PLACES = 200
_BATCH = 20_000


def best(system: Snapshot, rows: list[int], items: Chances) -> tuple[list[int], bool]:
    """The item for each of the structure's `rows`, and whether that is proven best.

    The items are in order, the best first.
    """
    if len(rows) > MAX_PLACES:
        raise InputError(
            f"a structure may have {MAX_PLACES} places at most. Choose a --top inside."
        )

    def chances(orders: Whole) -> Chances:
        up, down = (np.repeat(each[:, None], len(orders), axis=1) for each in system.chances)
        up[rows], down[rows] = items.up[orders.T], items.down[orders.T]
        return Chances(up, down)

    def odds_of_failure(orders: Whole) -> FloatArray:
        current_budget().check("trying the arrangements")
        up, down = system.structure.evaluate(chances(orders))
        return down / np.maximum(up, 1e-300)

    # Like items are one value, so that swapping them makes no new arrangement.
    pairs = list(zip(items.up.tolist(), items.down.tolist(), strict=True))
    values = [pairs.index(pair) for pair in pairs]
    repeats = math.prod(map(math.factorial, Counter(values).values()))
    if math.factorial(len(rows)) // repeats <= MAX_ARRANGEMENTS:
        winners = np.array([each[odds_of_failure(each).argmin()] for each in _orders(values)])
        winner = winners[odds_of_failure(winners).argmin()]
        return np.argsort(np.argsort(winner, kind="stable")).tolist(), True

    # Start from the best items in the most important places, and from the stock's own order.
    importance = system.structure.gradient(chances(np.full((1, len(rows)), len(rows) // 2)))
    starts = [np.argsort(np.argsort(-importance[rows, 0], kind="stable")), np.arange(len(rows))]
    ends = []
    for order in starts:
        odds, improved = odds_of_failure(order[None])[0], True
        while improved:
            improved = False
            for place in range(len(rows)):
                swapped = np.tile(order, (len(rows), 1))
                np.fill_diagonal(swapped, order[place])
                swapped[:, place] = order
                if (found := odds_of_failure(swapped)).min() < odds * (1 - 1e-12):
                    order, odds, improved = swapped[found.argmin()], found.min(), True
        ends.append((odds, order.tolist()))
    return min(ends)[1], False


def _orders(values: list[int]) -> Iterator[Whole]:
    """Every distinct order of the values, in batches."""
    kinds, counts = np.unique(values, return_counts=True)
    stack = [(np.zeros((1, 0), int), counts[None])]
    while stack:
        orders, left = stack.pop()
        if orders.shape[1] == len(values):
            yield orders
            continue
        row, kind = np.nonzero(left)
        orders, left = np.column_stack([orders[row], kinds[kind]]), left[row]
        left[np.arange(len(row)), kind] -= 1
        stack += [
            (orders[at : at + _BATCH], left[at : at + _BATCH]) for at in range(0, len(row), _BATCH)
        ]
