"""How many parallel copies each component of a coherent structure gets: branch and bound.

A box is a range of counts for each component. More copies never hurt, so a box is no better than
its top corner and no cheaper than its bottom one. Boxes are handled in batches, as columns.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.design.resources import SLACK, Whole
from tieset.errors import BudgetError
from tieset.model import Chances, FloatArray
from tieset.structure.compiled import Structure

_BATCH_CELLS = 50_000


class Found(NamedTuple):
    counts: Whole | None
    # If the budget ran out: no design has a lower chance of failure, or of cost with a target.
    bound: float | None = None


class _Boxes(NamedTuple):
    low: Whole
    high: Whole
    floor: float  # no design in them has a lower chance of failure


class Search:
    def __init__(
        self, structure: Structure, chances: Chances, free: list[int], uses: Whole, most: Whole
    ) -> None:
        """`free` numbers the events that may be copied; `uses` and `most` have a row for each."""
        self._structure, self._chances, self._free = structure, chances, free
        self._uses, self._most = uses, most
        up, self._down = chances.up[free, None], chances.down[free, None]
        with np.errstate(divide="ignore"):
            logs = np.where(up < 0.5, np.log1p(-up), np.log(self._down))
        self._log_down = np.clip(logs, -800, -1e-300)

    def chances(self, counts: Whole) -> Chances:
        return self._structure.evaluate(self._with_copies(counts))

    def best(self, limits: Whole) -> Found:
        """The least chance of failure within the limits."""
        best = self._greedy(limits, 0.0)
        level = float(self.chances(best[:, None]).down[0]) / SLACK

        def improve(counts: Whole, down: FloatArray) -> tuple[Whole, float]:
            nonlocal best, level
            if len(down) and down.min() < level:
                best, level = counts[:, down.argmin()], float(down.min()) / SLACK
            return limits, level if level else -1.0

        left = self._explore(improve)
        bounds = (boxes.floor for boxes in left)
        return Found(best, min(level, *bounds) if left else None)

    def cheapest(self, limits: Whole, down: float) -> Found:
        """The least of the first resource that keeps the chance of failure within `down`."""
        best, limits = None, limits.copy()

        def improve(counts: Whole, chance: FloatArray) -> tuple[Whole, float]:
            nonlocal best
            costs = self._uses[:, 0] @ (meeting := counts[:, chance <= down])
            if len(costs) and costs.min() <= limits[0]:
                best, limits[0] = meeting[:, costs.argmin()], costs.min() - 1
            return limits, down

        start = self._greedy(limits, down)[:, None]
        improve(start, self.chances(start).down)
        left = self._explore(improve)
        bounds = (float((self._uses[:, 0] @ boxes.low).min()) for boxes in left)
        return Found(best, min(float(limits[0] + 1), *bounds) if left else None)

    def _explore(self, improve: Callable[[Whole, FloatArray], tuple[Whole, float]]) -> list[_Boxes]:
        """The boxes that are still open when the budget ends.

        `improve` is shown designs that fit, and returns the limits and the chance of failure that
        a better one must keep to.
        """
        ones: Whole = np.ones((len(self._free), 1), int)
        stack = [_Boxes(ones, self._most[:, None], 0.0)]
        batch = 1 + _BATCH_CELLS // len(self._chances.up)
        limits, level = improve(ones[:, :0], np.zeros(0))
        with suppress(BudgetError), current_budget().share(0.8) as budget:
            while stack:
                budget.check("searching the designs")
                low, high = self._narrowed(*stack[-1][:2], limits, level)
                if not low.size:
                    stack.pop()
                    continue
                improve(low, self.chances(low).down)
                floors = self.chances(high).down
                fits = (self._uses.T @ high <= limits[:, None]).all(axis=0)
                limits, level = improve(high[:, fits], floors[fits])
                # A top corner that still fits is the best of its box, and is no better than known.
                fits = (self._uses.T @ high <= limits[:, None]).all(axis=0)
                unsettled = ~fits & (low < high).any(axis=0)
                low, high = self._halved(low[:, unsettled], high[:, unsettled])
                stack[-1:] = [
                    _Boxes(low[:, at : at + batch], high[:, at : at + batch], float(floors.min()))
                    for at in range(0, low.shape[1], batch)
                ]
        return stack

    def _narrowed(
        self, low: Whole, high: Whole, limits: Whole, level: float
    ) -> tuple[Whole, Whole]:
        """Lower the tops to what can be paid for; raise the bottoms to what the level needs."""
        low, high = self._affordable(low, high, limits)
        if not low.size:
            return low, high
        chances = self._with_copies(high)
        spare = level * (1 + 1e-14) - self._structure.evaluate(chances).down
        slopes = self._structure.gradient(chances)[self._free]
        with np.errstate(all="ignore"):
            allowed = chances.down[self._free] + spare / slopes
            needed = np.ceil(np.log(allowed) / self._log_down - 1e-6)
        low = np.clip(np.nan_to_num(needed, nan=0.0), low, high).astype(int)
        return self._affordable(low[:, spare >= 0], high[:, spare >= 0], limits)

    def _affordable(self, low: Whole, high: Whole, limits: Whole) -> tuple[Whole, Whole]:
        left = limits[:, None] - self._uses.T @ low
        fits = (left >= 0).all(axis=0)
        low, high = low[:, fits], high[:, fits]
        for uses, amount in zip(self._uses.T, left[:, fits], strict=True):
            extra = amount // np.maximum(uses, 1)[:, None]
            high = np.where(uses[:, None] > 0, np.minimum(high, low + extra), high).astype(int)
        return low, high

    def _halved(self, low: Whole, high: Whole) -> tuple[Whole, Whole]:
        """Split each box along the component whose range is dearest."""
        boxes = np.arange(low.shape[1])
        prices = (self._uses / np.maximum(self._uses.max(axis=0), 1)).sum(axis=1).astype(float)
        along = ((high - low) * (prices[:, None] + 1e-9)).argmax(axis=0)
        middle = (low[along, boxes] + high[along, boxes]) // 2
        raised, lowered = low.copy(), high.copy()
        raised[along, boxes], lowered[along, boxes] = middle + 1, middle
        return np.hstack([raised, low]), np.hstack([high, lowered])

    def _greedy(self, limits: Whole, enough: float) -> Whole:
        """A first design: add the copy with the most gain for its share of what is left."""
        counts = np.ones(len(self._free), int)
        while True:
            current_budget().check("finding a first design")
            chances, left = self._with_copies(counts[:, None]), limits - counts @ self._uses
            gains = self._structure.gradient(chances)[self._free] * chances.down[self._free]
            gains = (gains * self._chances.up[self._free, None])[:, 0]
            gains[(counts >= self._most) | (self._uses > left).any(axis=1)] = 0
            if gains.max() <= 0 or self._structure.evaluate(chances).down[0] <= enough:
                return counts
            scale = np.minimum(np.maximum(left, 1), 10 * self._uses.sum(axis=0) + 1)
            shares = (self._uses / scale).astype(float).sum(axis=1)
            counts[(gains / (shares + math.ulp(1))).argmax()] += 1

    def _with_copies(self, counts: Whole) -> Chances:
        up, down = (np.repeat(each[:, None], counts.shape[1], axis=1) for each in self._chances)
        up[self._free] = -np.expm1(counts * self._log_down) * (
            self._chances.up[self._free, None] > 0
        )
        down[self._free] = self._down**counts
        return Chances(up, down)
