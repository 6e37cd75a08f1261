"""A repaired component whose life or repair time is not exponential.

Its steady state needs only means. Before that, the renewal equation is solved on a grid, onto
which each duration is spread in a way that keeps its mean, so short repairs cost nothing. Each time
has the grid that ends at the next power of 4, so no answer depends on what else was asked.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tieset.analysis.modes import Modes, first_to_fail
from tieset.analysis.quadrature import NO_MARKS, all_survive, gauss_points, landmarks, mean_life
from tieset.analysis.units import NEVER, States
from tieset.budget import current_budget
from tieset.errors import InputError
from tieset.model import Exponential, FloatArray, Lifetime

_FEWEST_STEPS, _MOST_STEPS = 1024, 8192
_STEPS_IN_SPREAD = 64  # between a life's quartiles, where the most steps allow
_MOST_CYCLES = 1e9  # after which the steady state stands for the solution
_QUARTILES = -np.log([0.75, 0.5, 0.25])
_QUANTILES = np.geomspace(1e-12, 700, 300)


class Renewed(Modes):
    """A component without modes is one with a single mode. Any repair leaves it as good as new."""

    approximation = "the renewal equation, solved on a grid"

    @cached_property
    def _solutions(self) -> dict[float, FloatArray]:
        return {}

    def at(self, times: FloatArray) -> States:
        table = np.empty((4, len(self.lives), len(times)))
        with np.errstate(divide="ignore"):
            ends = 4.0 ** np.ceil(np.log2(times) / 2).clip(-490, 500)
        for end in np.unique(ends[times > 0]).tolist():
            if end not in self._solutions:
                self._solutions[end] = self._solve(end)
            curves, here = self._solutions[end], (ends == end) & (times > 0)
            steps = curves.shape[-1] - 1
            position = np.minimum(times[here] / end, 1.0) * steps
            cell = np.minimum(position.astype(int), steps - 1)
            along = position - cell
            table[..., here] = curves[..., cell] * (1 - along) + curves[..., cell + 1] * along
        if not times.all():
            table[..., times == 0] = self._at_the_start()
        return States(*table)

    def settled(self, times: FloatArray) -> States | None:
        return self._steady

    @property
    def scales(self) -> FloatArray:
        return np.concatenate([landmarks(each, 0.1) for each in (*self.lives, *self.repairs)])

    def bends(self, end: float) -> FloatArray:
        spread, lasting = self._pulses
        until = min(end, lasting)
        pulses = np.arange(0, until, max(4 * spread, until / _FEWEST_STEPS)) if until else NO_MARKS
        return np.append(super().bends(end), pulses)

    @cached_property
    @np.errstate(all="ignore")
    def _pulses(self) -> tuple[float, float]:
        """A life's spread, and for how long its failures come in pulses before those merge."""
        early, median, late = np.min([life.time_at(_QUARTILES) for life in self.lives], axis=0)
        spread = late - early
        return spread, 4 * median * (median / spread) ** 2 if 0 < spread < median / 2 else 0.0

    def _at_the_start(self) -> FloatArray:
        up, down, failures, _ = self._unrepaired(np.zeros(1))
        rates = np.array([repair.density(np.zeros(1)) for repair in self.repairs])
        return np.array([up, down, failures, np.where(down > 0, rates, 0.0) * down])

    @cached_property
    def _steady(self) -> States | None:
        if self.ages:
            return None
        repaired = np.array([repair != NEVER for repair in self.repairs])
        shares = first_to_fail(self.lives, np.array([np.inf]))[:, 0]
        up_time = _mean(*self.lives)
        means = [0.0 if repair == NEVER else _mean(repair) for repair in self.repairs]
        down_times = shares * np.array(means)
        if not math.isfinite(down_times.sum()):
            return None
        cycling = self.sound + self.initial[repaired].sum()
        frequency = cycling / (up_time + down_times.sum())
        up = np.full(len(repaired), up_time * frequency if up_time < math.inf else cycling)
        down = np.where(repaired, down_times * frequency, self.initial)
        flows = shares * frequency
        return States(*np.array([up, down, flows, flows])[..., None])

    def _solve(self, end: float) -> FloatArray:
        """The four of `States`, for each mode, at equal steps from 0 to the end."""
        current_budget().check("solving the renewal equation")
        if self._steady and end * self._pace > _MOST_CYCLES:
            return np.repeat(np.array(self._steady), 2, axis=-1)
        steps = self._steps(end)
        step = end / steps
        grid = np.arange(steps + 2, dtype=np.float64) * step
        lives, working = _on_grid(self.lives, grid)
        repairs, waiting = zip(*(_on_grid([each], grid) for each in self.repairs), strict=True)
        mended = np.concatenate(repairs)
        cycles = _convolved(lives, mended).sum(axis=0)
        if cycles[0] > 1 - 1e-8:  # rounding would swamp the chance of leaving a step
            raise InputError("the time spans too many repairs to follow. Give a shorter one.")
        dead = self.initial[:, None]
        # The expected starts at each grid point: the sum of all powers of one cycle, by doubling.
        starts = (dead * mended).sum(axis=0)
        starts[0] += self.sound
        while cycles.sum() > 1e-13:
            starts, cycles = starts + _convolved(starts, cycles), _convolved(cycles, cycles)
        failed = _convolved(starts, lives)
        back = _convolved(failed, mended) + dead * mended
        up = _convolved(back.sum(axis=0), working) / step + self.sound * all_survive(
            self.lives, grid
        )
        down = _convolved(failed, np.array(waiting)) / step
        down += dead * [repair.chances(grid).up for repair in self.repairs]
        total = up + down.sum(axis=0)
        curves = np.broadcast_arrays(up / total, down / total, failed / step, back / step)
        return np.array(curves)[..., :-1]

    @cached_property
    def _pace(self) -> float:
        """Cycles in a unit of time; for a component that stops cycling, 1 over its longest time."""
        cycles = self._steady.failures.sum() if self._steady else 0.0
        return float(cycles or 1 / self.scales.max(initial=1e-300))

    def _steps(self, end: float) -> int:
        spread, lasting = self._pulses
        wanted = _STEPS_IN_SPREAD * end / spread if end < lasting else 0
        return int(np.clip(wanted, _FEWEST_STEPS, _MOST_STEPS))


def _mean(*durations: Lifetime) -> float:
    if all(isinstance(each, Exponential) for each in durations):
        return float(Exponential(sum(getattr(each, "rate", 0.0) for each in durations)).mean)
    return mean_life(*durations)


def _convolved(first: FloatArray, second: FloatArray) -> FloatArray:
    """Along the last axis, term by term: a Fourier transform would lose the small values."""
    first, second = np.broadcast_arrays(first, second)
    if first.ndim > 1:
        return np.array([*map(_convolved, first, second)])
    # Products that underflow are slow, so those that would are dropped beforehand.
    kept = [np.where(each > each.max() * 1e-120, each, 0.0) for each in (first, second)]
    used = [each[: np.flatnonzero(each).max(initial=0) + 1] for each in kept]
    product = np.convolve(used[0], used[1])[: len(first)]
    return np.pad(product, (0, len(first) - len(product)))


@np.errstate(all="ignore")
def _on_grid(durations: Sequence[Lifetime], grid: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Shared between neighbouring points: each one's chance to end first, and the time to that."""
    quantiles = np.concatenate([each.time_at(_QUANTILES) for each in durations])
    edges = np.unique(np.r_[grid, quantiles[(quantiles > 0) & (quantiles < grid[-1])]])
    points, weights = (each.ravel() for each in gauss_points(edges[:-1], edges[1:], 3))
    cells = np.minimum(np.searchsorted(grid, points, "right"), len(grid) - 1) - 1
    along = (points - grid[cells]) / grid[1]

    def shared(to_left: FloatArray, to_right: FloatArray) -> FloatArray:
        left = np.bincount(cells, weights * to_left, len(grid))
        return np.asarray(left + np.bincount(cells + 1, weights * to_right, len(grid)), float)

    inside = np.sum([each.cumulative_hazard(points) for each in durations], axis=0)
    ends = np.sum([each.cumulative_hazard(grid) for each in durations], axis=0)
    lasting = np.exp(-inside)
    since = np.nan_to_num(-np.exp(-ends[cells]) * np.expm1(ends[cells] - inside))
    until = np.nan_to_num(-lasting * np.expm1(inside - ends[cells + 1]))
    masses = shared(since, until)[None] / grid[1]
    if durations[1:]:
        flows = (np.nan_to_num(each.hazard(points) * lasting, posinf=0.0) for each in durations)
        each_one = np.array([shared((1 - along) * flow, along * flow) for flow in flows])
        masses = masses * np.nan_to_num(each_one / each_one.sum(axis=0))
    masses[:, 0] += first_to_fail(durations, np.zeros(1))[:, 0]
    return masses, shared((1 - along) * lasting, along * lasting)
