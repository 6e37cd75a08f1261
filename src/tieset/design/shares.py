"""The allocation methods, in numbers.

A part's burden measures how bad it is: −ln R for reliability, which is its mean failure rate times
the mission; U/A for availability, which is its failure rate times its repair time. Every method
but least cost is a family of burdens with one scale, which is then found by the engine.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.errors import InputError
from tieset.model import Chances, FloatArray
from tieset.structure.compiled import Structure

MAX_LEAST_COST_PARTS = 300
_MAX_PARTS_FOR_RESTARTS = 12
Family = Callable[[float], FloatArray]


class Scale(NamedTuple):
    odds: bool

    @np.errstate(divide="ignore", invalid="ignore")
    def burden(self, up: FloatArray | float, down: FloatArray | float) -> FloatArray:
        if self.odds:
            return np.asarray(np.divide(down, up))
        return np.where(np.less(down, 0.5), -np.log1p(-down), -np.log(up)) + 0.0

    @np.errstate(divide="ignore", over="ignore")
    def chances(self, burden: FloatArray) -> Chances:
        if self.odds:
            return Chances(1 / (1 + burden), 1 / (1 + 1 / burden))
        return Chances(np.exp(-burden), -np.expm1(-burden))


class Curves(NamedTuple):
    """What it costs to raise each part.

    With r as the present gap to its upper limit over the new gap, the cost is c·(r − 1); with a
    feasibility f, Mettas's c·(exp((1 − f)(r − 1)) − 1).
    """

    costs: FloatArray
    feasibility: FloatArray  # NaN where there is none

    def __call__(self, log_ratios: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The costs and their derivatives."""
        growth, hardness = np.expm1(log_ratios), 1 - self.feasibility
        steep = np.expm1(np.minimum(hardness * growth, 500))
        plain = np.isnan(hardness)
        slopes = (1 + growth) * np.where(plain, 1, hardness * (1 + steep))
        return self.costs * np.where(plain, growth, steep), self.costs * slopes


class Sharing:
    """A system as a function of the burdens of its free parts."""

    def __init__(
        self, structure: Structure, chances: Chances, free: list[int], scale: Scale, goal: float
    ) -> None:
        self._structure, self._chances, self._free = structure, chances, free
        self.scale, self.goal = scale, goal

    def system(self, burdens: FloatArray) -> float:
        current_budget().check("allocating the target")
        return float(self.scale.burden(*self._structure.evaluate(self._with(self._of(burdens)))))

    def meeting(self, family: Family) -> FloatArray:
        """The family's heaviest burdens that meet the goal. The scale 0 must meet it."""
        # Positive floats are ordered as their bits, so this ends on the last float that passes.
        low, high = 0, int(np.float64(1e150).view(np.int64))
        while high - low > 1:
            middle = (low + high) // 2
            if self.system(family(float(np.int64(middle).view(np.float64)))) <= self.goal:
                low = middle
            else:
                high = middle
        return family(float(np.int64(low).view(np.float64)))

    def least_cost(
        self, present: FloatArray, floor: FloatArray, curves: Curves
    ) -> tuple[FloatArray, FloatArray]:
        """The burdens and what each costs, by sequential quadratic programming."""
        from scipy.optimize import minimize

        if len(present) > MAX_LEAST_COST_PARTS:
            raise InputError(
                f"least-cost takes {MAX_LEAST_COST_PARTS} parts at most. Fix some, or allocate to "
                "subsystems first."
            )
        now, best = self._of(present), self._of(floor)
        gap, size = now.down - best.down, len(present)

        def chances(ratios: FloatArray) -> Chances:
            return Chances(now.up - gap * np.expm1(-ratios), best.down + gap * np.exp(-ratios))

        def margin(ratios: FloatArray) -> float:
            current_budget().check("seeking the least cost")
            down = self._structure.evaluate(self._with(chances(ratios))).down
            return float(np.log(allowed / max(float(down), 1e-300)))

        def margin_slopes(ratios: FloatArray) -> FloatArray:
            both = self._with(chances(ratios))
            slopes = self._structure.gradient(both)[self._free] * gap * np.exp(-ratios)
            return slopes / max(float(self._structure.evaluate(both).down), 1e-300)

        def objective(ratios: FloatArray, unit: float) -> tuple[float, FloatArray]:
            costs, slopes = curves(ratios)
            return float(np.log1p(costs.sum() / unit)), slopes / (unit + costs.sum())

        def settled(direction: FloatArray) -> FloatArray:
            """The point along a direction that just meets the goal."""
            found = direction

            def family(scale: float) -> FloatArray:
                nonlocal found
                found = np.minimum(direction / max(scale, 1e-150), 700)
                return self.scale.burden(*chances(found))

            self.meeting(family)
            return found

        allowed = float(self.scale.chances(np.array(self.goal)).down)
        starts = [np.ones(size)]
        if 1 < size <= _MAX_PARTS_FOR_RESTARTS:  # parallel parts make several valleys
            starts += list(np.eye(size) + 0.01)
        candidates = [settled(start) for start in starts]
        for start in list(candidates):
            answer = minimize(
                objective,
                start,
                args=(min(curves(start)[0].sum(), curves.costs.sum()) + 1e-300,),
                jac=True,
                method="SLSQP",
                bounds=[(0, 700 if each > 0 else 0) for each in gap],
                constraints={"type": "ineq", "fun": margin, "jac": margin_slopes},
                options={"ftol": 1e-15, "maxiter": 500},
            )
            candidates.append(settled(np.where(answer.x > 1e-9, answer.x, 0)))
        meets = (r for r in candidates if self.system(self.scale.burden(*chances(r))) <= self.goal)
        ratios = min(meets, key=lambda ratios: curves(ratios)[0].sum()) * (gap > 0)
        return np.where(ratios > 0, self.scale.burden(*chances(ratios)), present), curves(ratios)[0]

    def _of(self, burdens: FloatArray) -> Chances:
        return self.scale.chances(burdens)

    def _with(self, free: Chances) -> Chances:
        up, down = (each.copy() for each in self._chances)
        up[self._free], down[self._free] = free
        return Chances(up, down)
