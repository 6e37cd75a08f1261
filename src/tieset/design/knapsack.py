"""One option for each subsystem of a series: the multiple-choice knapsack problem.

Both solvers answer the same questions with a pick, which is each subsystem's option by number.
"""

import math
from collections.abc import Iterator

import numpy as np

from tieset.budget import current_budget
from tieset.design.options import Options
from tieset.design.resources import Whole
from tieset.errors import BudgetError

Pick = list[int]
_MAX_CELLS = 3e7
_MAX_ADDITIONS = 2e9
_PRICE_STEPS = 50
_SCALE = 1e6  # HiGHS's tolerances are absolute, so the objective is kept near this


def solver_for(options: list[Options], limits: Whole) -> "Tables | Highs":
    least = sum(each.uses.min(axis=0) for each in options)
    room = np.minimum(limits, sum(each.uses.max(axis=0) for each in options)) - least
    cells = math.prod(int(each) + 1 for each in room)
    fits = cells * len(options) <= min(_MAX_CELLS, current_budget().megabytes * 2**20 / 16)
    if fits and cells * sum(len(each.loss) for each in options) <= _MAX_ADDITIONS:
        return Tables(options, room)
    return Highs(options, limits)


def promising(options: list[Options], limits: Whole) -> list[Options]:
    """Without the options that a price on each resource proves not to be in the best design.

    At any prices, a design's loss is at least the sum of each subsystem's least priced loss, less
    the price of the limits. An option that lifts that bound above a known design's loss is out.
    """
    bounded = limits < sum(each.uses.max(axis=0) for each in options)
    width = max(len(each.loss) for each in options)
    rows = [np.resize(np.arange(len(each.loss)), width) for each in options]
    loss = np.array([each.loss[at] for each, at in zip(options, rows, strict=True)])
    uses = np.array([each.uses[at] for each, at in zip(options, rows, strict=True)])
    shares = (uses[..., bounded] / np.maximum(limits[bounded], 1)).astype(float)
    stages, prices = np.arange(len(options)), np.full(bounded.sum(), 0.01)
    known, bound, reduced = np.inf, -np.inf, loss
    for step in range(_PRICE_STEPS):
        priced = loss + shares @ prices
        pick = stages, priced.argmin(axis=1)
        if (uses[pick].sum(axis=0) <= limits).all():
            known = min(known, loss[pick].sum())
        # The margin covers the rounding of this difference.
        if (new := priced[pick].sum() * (1 - 1e-12) - prices.sum()) > bound:
            bound, reduced = new, priced - priced[pick][:, None]
        prices *= np.exp(np.clip(shares[pick].sum(axis=0) - 1, -0.3, 0.3) * 10 * 0.95**step)
    kept = (bound + reduced[at, : len(each.loss)] <= known for at, each in enumerate(options))
    return [Options(*(f[keep] for f in each)) for each, keep in zip(options, kept, strict=True)]


class Tables:
    """Dynamic programming: the least loss of the first subsystems, for every amount to spend."""

    name = "dynamic programming"

    def __init__(self, options: list[Options], room: Whole) -> None:
        self._room = shape = np.array(room, int) + 1
        self._options = [
            ((each.uses - each.uses.min(axis=0)).astype(int), each.loss) for each in options
        ]
        self._tables, sizes = [np.zeros(shape)], shape.tolist()
        for done, (extras, losses) in enumerate(self._options):
            before, after = self._tables[-1], np.full(shape, np.inf)
            fits = (extras < shape).all(axis=1)
            for extra, loss in zip(extras[fits].tolist(), losses[fits].tolist(), strict=True):
                current_budget().check("filling the tables", done / len(options))
                into = after[tuple(slice(e, None) for e in extra)]
                rest = before[tuple(slice(size - e) for size, e in zip(sizes, extra, strict=True))]
                np.minimum(into, rest + loss, out=into)
            self._tables.append(after)
        # By the amount of the first resource, with all there is of the others.
        self._losses = self._tables[-1][(slice(None), *(shape[1:] - 1))]

    def best(self) -> Pick | None:
        return self.cheapest(self._losses[-1])

    def cheapest(self, loss: float) -> Pick | None:
        enough = np.flatnonzero((self._losses <= loss) & np.isfinite(self._losses))
        return self._pick(enough[0]) if len(enough) else None

    def front(self) -> Iterator[Pick]:
        better = self._losses < np.append(np.inf, self._losses[:-1] * (1 - 1e-13))
        return map(self._pick, np.flatnonzero(better).tolist())

    def _pick(self, amount: int) -> Pick:
        current_budget().check("tracing the designs")
        left, pick = np.array([amount, *(self._room[1:] - 1)]), []
        for stage, (extras, losses) in reversed(list(enumerate(self._options))):
            (fitting,) = np.nonzero((extras <= left).all(axis=1))
            totals = self._tables[stage][tuple((left - extras[fitting]).T)] + losses[fitting]
            pick.append(int(fitting[totals.argmin()]))
            left -= extras[pick[-1]]
        return pick[::-1]


class Highs:
    """An integer programme. Each answer is checked exactly, and ruled out if it fails."""

    name = "integer programming (HiGHS)"

    def __init__(self, options: list[Options], limits: Whole) -> None:
        self._limits = limits
        self._uses = np.concatenate([each.uses for each in options])
        self._loss = np.concatenate([each.loss for each in options])
        self._owner = np.repeat(np.arange(len(options)), [len(each.loss) for each in options])
        self._firsts = np.searchsorted(self._owner, np.arange(len(options)))

    def best(self) -> Pick | None:
        return self._as_pick(self._least_loss(self._limits))

    def cheapest(self, loss: float) -> Pick | None:
        found = self._lowest(self._uses[:, 0].astype(float), self._limits, loss)
        if found is None:
            return None
        limits = np.array([self._uses[found, 0].sum(), *self._limits[1:]], self._limits.dtype)
        return self._as_pick(self._least_loss(limits))

    def front(self) -> Iterator[Pick]:
        limits, picks, last = self._limits.copy(), list[Pick](), -1.0
        while (found := self._least_loss(limits)) is not None:
            if (loss := self._loss[found].sum()) <= last * (1 + 1e-13):
                picks.pop()
            picks.append((found - self._firsts).tolist())
            limits[0], last = self._uses[found, 0].sum() - 1, loss
        return reversed(picks)

    def _as_pick(self, found: Whole | None) -> Pick | None:
        return None if found is None else (found - self._firsts).tolist()

    def _least_loss(self, limits: Whole) -> Whole | None:
        return self._lowest(self._loss, limits, math.inf)

    def _lowest(self, costs: np.ndarray, limits: Whole, loss: float) -> Whole | None:
        """Solve again on a finer scale for as long as the total shrinks much."""
        best, total = None, float(np.maximum.reduceat(costs, self._firsts).sum())
        while (found := self._solve(costs, total, limits, loss)) is not None:
            best, scale, total = found, total, float(costs[found].sum())
            if total == 0 or total > scale / 100:
                break
        return best

    def _solve(self, costs: np.ndarray, total: float, limits: Whole, loss: float) -> Whole | None:
        from scipy import optimize, sparse

        usable = np.flatnonzero(
            (costs <= total) & (self._loss <= loss) & (self._uses <= limits).all(axis=1)
        )
        if len(set(self._owner[usable])) < len(self._firsts):
            return None
        one_each = sparse.csr_array(
            (np.ones(len(usable)), (self._owner[usable], np.arange(len(usable))))
        )
        rows = [optimize.LinearConstraint(one_each, 1, 1)]
        for amounts, limit in (*zip(self._uses.T, limits, strict=True), (self._loss, loss)):
            if 0 < limit < amounts.sum():
                shares = (amounts[usable] / limit).astype(float)
                rows.append(optimize.LinearConstraint(1e3 * shares, ub=1e3 * (1 + 1e-9)))
        while True:
            current_budget().check("solving the integer programme")
            answer = optimize.milp(
                costs[usable] / (total or 1) * _SCALE,
                constraints=rows,
                integrality=np.ones(len(usable)),
                bounds=(0, 1),
                options={"mip_rel_gap": 0, "time_limit": min(current_budget().seconds_left, 1e9)},
            )
            if answer.status == 2:
                return None
            if answer.status:
                raise BudgetError(
                    f"HiGHS stopped without a proof ({answer.message}). Allow more with "
                    "--max-seconds, lower --max-units, or round the resources to fewer digits."
                )
            found: Whole = usable[answer.x > 0.5]
            if (self._uses[found].sum(axis=0) <= limits).all() and self._loss[found].sum() <= loss:
                return found
            rows.append(optimize.LinearConstraint(1.0 * (answer.x > 0.5), ub=len(found) - 1))
