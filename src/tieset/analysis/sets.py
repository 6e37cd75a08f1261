"""Minimal cut and tie sets in the model's names: counted, ranked, filtered and exported."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from tieset.analysis.units import States
from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.files import FilePath, write_csv
from tieset.model import FloatArray
from tieset.structure.family import Family

_MOST_RANKED = 1_000_000  # ranking takes memory, so a longer export is left unsorted


class MinimalSet(NamedTuple):
    members: tuple[str, ...]
    probability: float | None  # that all members are failed, or in a tie set that all work


class Weights(NamedTuple):
    """Each event's chance of being as a set asks, and the events that exclude each other."""

    chances: FloatArray
    modes: Sequence[list[int]] = ()
    mode_chances: Sequence[tuple[float, list[float]]] = ()  # working, and each mode


def weights_at(moment: States, modes: Sequence[list[int]], failed: bool) -> Weights:
    up, down = moment.up[:, 0].copy(), moment.down[:, 0]
    if failed:
        return Weights(down)
    mode_chances = [(float(up[rows[0]]), down[rows].tolist()) for rows in modes]
    for rows in modes:
        up[rows] += (1 - np.eye(len(rows))) @ down[rows]
    return Weights(up, modes, mode_chances)


@dataclass(frozen=True)
class SetSource:
    family: Family
    names: Sequence[str]
    weights: Weights | None
    cutoff: float

    def ranked(self) -> Iterator[MinimalSet]:
        chances = self.weights.chances if self.weights else np.full(len(self.names), 0.5)
        for members, product in self.family.most_probable(chances):
            if product < self.cutoff * (1 - 1e-12):
                return
            yield self.named(members)

    def named(self, members: tuple[int, ...]) -> MinimalSet:
        names = tuple(sorted((self.names[member] for member in members), key=natural_order))
        if self.weights is None:
            return MinimalSet(names, None)
        chances, modes, mode_chances = self.weights
        factors = {member: float(chances[member]) for member in members}
        for rows, (working, each) in zip(modes, mode_chances, strict=True):
            # A tie set asks that a component be in none of several modes.
            if len(held := [row for row in rows if row in factors]) > 1:
                factors |= dict.fromkeys(held, 1.0)
                others = (chance for row, chance in zip(rows, each, strict=True) if row not in held)
                factors[held[0]] = working + sum(others)
        return MinimalSet(names, math.prod(sorted(factors.values()), start=1.0))


@dataclass(frozen=True)
class MinimalSets:
    """Iterate over it for every set within the filters, lazily, the most probable first."""

    count: int | None  # these two are None where the sets are over budget, and only some are listed
    by_order: dict[int, int] | None
    listed: list[MinimalSet]
    max_order: int | None
    cutoff: float | None
    _source: SetSource = field(repr=False)

    def __iter__(self) -> Iterator[MinimalSet]:
        return iter(self.listed) if self.count is None else self._source.ranked()

    def to_csv(self, path: FilePath) -> None:
        """Write every set within the filters, one in each row."""
        source, budget, count = self._source, current_budget(), self.count
        if count is None:
            raise BudgetError("the sets are over budget, so they cannot all be written.")
        is_ranked = self.cutoff or count <= _MOST_RANKED
        if not self.cutoff:
            budget.require(16 * count, "writing all sets (filter with --cutoff, --max-order)")

        def rows() -> Iterator[list[object]]:
            sets = self if is_ranked else map(source.named, source.family)
            for done, (members, probability) in enumerate(sets):
                if done % 4096 == 0:
                    budget.check("writing the sets", None if self.cutoff else done / count)
                yield [len(members), probability, *members]

        places = (f"member {place + 1}" for place in range(max(self.by_order or (), default=0)))
        write_csv(path, ["order", "probability", *places], rows())


def summary(
    family: Family,
    names: Sequence[str],
    weights: Weights | None,
    listed: int,
    max_order: int | None,
    cutoff: float | None,
) -> MinimalSets:
    family = family if max_order is None else family.up_to(max_order)
    source = SetSource(family, names, weights, cutoff or 0.0)
    best = []
    for found in islice(source.ranked(), listed):
        current_budget().check("listing the sets")
        best.append(found)
    best.sort(
        key=lambda x: (-(x.probability or 0), len(x.members), [*map(natural_order, x.members)])
    )
    return MinimalSets(family.count, family.by_order, best, max_order, cutoff, source)


def natural_order(name: str) -> list[tuple[str, int, str]]:
    """X2 before X10."""
    return [(text, len(digits), digits) for text, digits in re.findall(r"(\D*)(\d*)", name)]
