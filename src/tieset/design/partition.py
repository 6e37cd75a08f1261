"""Split components among parallel systems so that the fewest are expected to fail."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from tieset.budget import current_budget

MAX_ITEMS = 2_000
MAX_EXACT_ITEMS = 16
Groups = list[list[int]]


def best(downs: list[float], sizes: Sequence[int]) -> tuple[Groups, dict[str, Any]]:
    """Each system's components by number, and what is known of how good that is."""
    groups = by_exchange(downs, sizes)
    exchanged = len(sizes) - _failures(downs, groups)
    if len(downs) <= MAX_EXACT_ITEMS or len(sizes) == 1:
        found = {"method": "exhaustive search", "optimal": True, "by_exchange": exchanged}
        return groups if len(sizes) == 1 else exactly(downs, sizes), found
    # The systems' chances of failure have a fixed product, so their sum is least when equal.
    mean = math.exp(sum(map(math.log, downs)) / len(sizes)) if all(downs) else 0.0
    bound = len(sizes) * (1 - mean)
    return groups, {"method": "pairwise exchange", "optimal": False, "upper_bound": bound}


def by_exchange(downs: list[float], sizes: Sequence[int]) -> Groups:
    """Deal the best components to the weakest systems, then swap pairs while that helps."""
    owners, room, so_far = [], list(sizes), [1.0] * len(sizes)
    for down in downs:
        owner = max((g for g in range(len(sizes)) if room[g]), key=lambda g: (so_far[g], -room[g]))
        room[owner], so_far[owner] = room[owner] - 1, so_far[owner] * down
        owners.append(owner)
    group_of, chances = np.array(owners), np.maximum(downs, 1e-100)
    improved = True
    while improved:
        improved = False
        for item in range(len(downs)):
            current_budget().check("exchanging components")
            failures = np.exp(np.bincount(group_of, np.log(chances)))[group_of]
            ratios = chances / chances[item]
            change = failures[item] * (ratios - 1) + failures * (1 / ratios - 1)
            change[group_of == group_of[item]] = 0
            if change[other := change.argmin()] < -1e-9 * (failures[item] + failures[other]):
                group_of[[item, other]], improved = group_of[[other, item]], True
    return [np.flatnonzero(group_of == group).tolist() for group in range(len(sizes))]


def exactly(downs: list[float], sizes: Sequence[int]) -> Groups:
    """The first component left joins a system of some size; what remains is the same problem."""

    @cache
    def least(items: tuple[int, ...], left: tuple[int, ...]) -> tuple[float, Groups]:
        if len(left) == 1:
            return _failures(downs, [[*items]]), [[*items]]
        current_budget().check("trying the partitions")
        found: tuple[float, Groups] = math.inf, []
        for size in set(left):
            others = left[: left.index(size)] + left[left.index(size) + 1 :]
            for mates in combinations(items[1:], size - 1):
                group = [items[0], *mates]
                if (own := math.prod(downs[item] for item in group)) < found[0]:
                    rest, groups = least(tuple(i for i in items if i not in group), others)
                    found = min(found, (own + rest, [group, *groups]))
        return found

    groups = list(least(tuple(range(len(downs))), tuple(sorted(sizes)))[1])
    return [groups.pop([*map(len, groups)].index(size)) for size in sizes]


def _failures(downs: list[float], groups: Groups) -> float:
    return math.fsum(math.prod(downs[item] for item in group) for group in groups)
