"""A chain whose rates vary with time, by SciPy's stiff integrators.

The clock is the logarithm of the time since the last hazard set in. That tames hazards that start
at infinity, and makes far-apart times cheap.
"""

import math
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import integrate, sparse
from scipy.sparse import csgraph

from tieset.budget import current_budget
from tieset.chains.chain import Chain, Mask
from tieset.chains.squaring import Squaring
from tieset.errors import BudgetError
from tieset.model import FloatArray, Lifetime, Weibull

_SMALLEST = 1e-60  # the least absolute tolerance
_UNEVENTFUL = 1e-30  # so little exposure is covered in one first-order step
_MOST_STEPS = 200_000
_DENSE_UP_TO = 300  # states
_FASTEST = 1e100  # a hazard is capped here, where the state that it empties is long empty
_DOING = "integrating a chain whose rates vary with time"

Piece = Callable[[float], FloatArray]


class Varying:
    """The integrated vector holds the states' chances, then up time, down time and failures."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._size = chain, len(chain)
        self._lives = list(chain.hazards)
        matrices = [chain.rates, *chain.hazards.values()]
        self._crossings = np.array([chain.crossings(rates) for rates in matrices])
        self._slopes = [self._slope(rates, rates is chain.rates) for rates in matrices]
        self._stacked = sparse.vstack(self._slopes, format="csr")
        self._horizon = 0.999 * min(float(life.time_at(math.inf)) for life in self._lives)
        # The states from which a transition with a hazard can still be reached.
        exposed = np.unique(np.concatenate([each.indices for each in chain.hazards.values()]))
        steps = csgraph.dijkstra(chain.graph.T, indices=exposed, unweighted=True, min_only=True)
        self._ageing, self._has_aged = np.flatnonzero(np.isfinite(steps)), False
        self._ends: list[float] = []
        self._pieces: list[Piece] = []
        self._coming = self._integrate()

    def chances(self, time: float) -> FloatArray:
        return self._solution(time)[: self._size]

    def at(self, times: FloatArray) -> FloatArray:
        """Columns of up, down, failure frequency and repair frequency."""
        chances = np.array([self.chances(time) for time in times.tolist()])
        factors = np.array([np.ones(len(times)), *(life.hazard(times) for life in self._lives)])
        flows = self._crossings @ chances.T
        frequencies = (np.where(flows > 0, factors[:, None], 0.0) * flows).sum(axis=0)
        down = self._chain.down
        return np.column_stack([chances @ ~down, chances @ down, *frequencies])

    def totals(self, time: float) -> FloatArray:
        return self._solution(time)[self._size :]

    def total_up_time(self) -> float:
        """For a chain that is sure to stay down in the end."""
        time = min(float(life.time_at(life.cumulative_hazard(0.0) + 1)) for life in self._lives)
        while time < 1e290:
            up_time = float(self.totals(time)[0])
            if self.chances(time) @ ~self._chain.down * time <= 1e-13 * up_time:
                return up_time
            time *= 1.5
        raise _unconverged("its mean time to failure does not settle")

    def _slope(self, rates: Any, with_times: bool) -> Any:
        chain = self._chain
        generator = rates.T - sparse.diags_array(rates @ np.ones(self._size))
        totals = [~chain.down * with_times, chain.down * with_times, chain.crossings(rates)[0]]
        slope = sparse.vstack([generator, sparse.csr_array(np.array(totals, float))], format="csr")
        slope.resize((self._size + 3, self._size + 3))
        return slope

    def _solution(self, time: float) -> FloatArray:
        if time > self._horizon:
            raise _unconverged(f"a lifetime's hazard becomes infinite soon after {self._horizon:g}")
        while not self._ends or self._ends[-1] < time:
            try:
                end, piece = next(self._coming)
            except BaseException:  # the integration cannot resume, so the next call starts anew
                self._ends, self._pieces, self._coming = [], [], self._integrate()
                raise
            self._ends.append(end)
            self._pieces.append(piece)
        values = self._pieces[bisect_left(self._ends, time)](time)
        return np.where(values > 1e3 * _SMALLEST, values, 0.0)

    def _integrate(self) -> Iterator[tuple[float, Piece]]:
        """Pieces of the solution, each with the time at which it ends."""
        self._has_aged = False
        onsets = {float(life.time_at(0.0)) for life in self._lives}
        origins = sorted({0.0, *(onset for onset in onsets if onset > 0)})
        values: FloatArray = np.append(self._chain.initial, np.zeros(3))
        for origin, end in zip(origins, [*origins[1:], 1e305], strict=True):
            for reached, piece in self._era(origin, end, values):
                yield reached, piece
                if self._has_aged and self._size <= _DENSE_UP_TO:
                    yield math.inf, self._constant_from(reached, piece(reached))
            values = piece(end)
        raise _unconverged("the time is too long")

    def _constant_from(self, start: float, values: FloatArray) -> Piece:
        """The rest, once no hazard matters any more. Squaring is not slowed by stiffness."""
        chances, totals = np.split(values, [self._size])
        rewards = np.vstack([np.eye(self._size), self._slopes[0][-3:, :-3].toarray()])
        solver = Squaring(replace(self._chain, initial=chances / chances.sum()), rewards)

        def piece(time: float) -> FloatArray:
            means, integrals = solver.follow(np.array([time - start]))
            return np.append(means[0, :-3], totals + integrals[0, -3:])

        return piece

    def _era(self, origin: float, end: float, start: FloatArray) -> Iterator[tuple[float, Piece]]:
        lives = [_seen_from(life, origin) for life in self._lives]

        def exposures(span: float) -> FloatArray:
            gains = (f.cumulative_hazard(at + span) - f.cumulative_hazard(at) for f, at in lives)
            return np.array([span, *gains])

        def factors(clock: float) -> FloatArray:
            span = math.exp(clock)
            hazards = [1.0, *(float(life.hazard(at + span)) for life, at in lives)]
            return np.minimum(hazards, _FASTEST) * span

        def slope(clock: float, values: FloatArray) -> FloatArray:
            return np.asarray(factors(clock) @ (self._stacked @ values).reshape(-1, len(values)))

        def jacobian(clock: float, _: FloatArray) -> Any:
            if dense is not None:
                return np.tensordot(factors(clock), dense, axes=1)
            return sum(f * each for f, each in zip(factors(clock), self._slopes, strict=True))

        def first_order(time: float) -> FloatArray:
            slopes = (self._stacked @ start).reshape(-1, len(start))
            return np.asarray(start + exposures(time - origin) @ slopes)

        span = min(end - origin, 1 / (self._chain.exits.max() or 1.0)) * _UNEVENTFUL
        while exposures(span)[1:].max() > _UNEVENTFUL and span > 1e-290:
            span *= 1e-3
        if exposures(span)[1:].max() > 1e-12:
            raise _unconverged("a hazard starts too abruptly")
        yield origin + span, first_order
        tolerance = _Tolerance(self._chain.down)
        small = self._size <= _DENSE_UP_TO
        dense = np.array([each.toarray() for each in self._slopes]) if small else None
        solver = (integrate.LSODA if small else integrate.BDF)(
            slope,
            math.log(span),
            start + exposures(span) @ (self._stacked @ start).reshape(-1, len(start)),
            math.log(end - origin),
            first_step=1e-6,
            max_step=0.5,  # so that no sudden rise of a hazard is stepped over
            rtol=1e-12,
            atol=tolerance.absolute,
            jac=jacobian,
        )
        for steps in range(_MOST_STEPS):
            if steps % 32 == 0:
                current_budget().check(_DOING)
                current_budget().require(100.0 * steps * self._size, _DOING)
            with warnings.catch_warnings(action="ignore"):
                solver.step()
            if solver.status == "failed" or not abs(solver.y[: self._size].sum() - 1) < 1e-8:
                break
            finished = solver.status == "finished"
            piece = _piece(solver, origin, tolerance.absolute)
            tolerance.follow(solver.y)
            self._has_aged = np.abs(solver.y[self._ageing]).sum() < 1e3 * _SMALLEST
            yield end if finished else origin + math.exp(solver.t), piece
            if finished:
                return
        raise _unconverged(f"it stalled at time {origin + math.exp(solver.t):.6g}")


class _Tolerance:
    """Lets go of a state that has emptied, unless all the up, or all the down, states have too.

    Following every decay to its last digit would take most of the steps.
    """

    def __init__(self, down: Mask) -> None:
        self.absolute = np.full(len(down) + 3, _SMALLEST)  # the integrator reads it at each step
        self._side = down.astype(int)
        self._peaks, self._side_peaks = np.zeros(len(down)), np.full(2, _SMALLEST)

    def follow(self, values: FloatArray) -> None:
        chances = np.abs(values[:-3])
        sides = np.bincount(self._side, chances, minlength=2)
        np.maximum(self._peaks, chances, out=self._peaks)
        np.maximum(self._side_peaks, sides, out=self._side_peaks)
        left = (sides / self._side_peaks) ** 0.9
        self.absolute[:-3] = _SMALLEST + 1e-15 * self._peaks * left[self._side]


def _piece(solver: Any, origin: float, tolerance: FloatArray) -> Piece:
    by_clock, noise = solver.dense_output(), 10 * tolerance

    def piece(time: float) -> FloatArray:
        values = by_clock(math.log(time - origin))
        return np.where(values > noise, values, 0.0)

    return piece


def _seen_from(life: Lifetime, origin: float) -> tuple[Lifetime, float]:
    """A lifetime and its age at the origin, without the rounding of (origin + span) - location."""
    if isinstance(life, Weibull):
        return replace(life, location=life.location - origin), 0.0
    return life, origin


def _unconverged(cause: str) -> BudgetError:
    return BudgetError(
        f"a chain whose rates vary with time could not be integrated: {cause}. "
        "Use `tieset simulate`."
    )
