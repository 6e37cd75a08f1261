"""A repaired component whose life or repair time is not exponential.

Its steady state needs only the two means. Before that, the renewal equation is solved on a grid,
onto which each duration is spread in a way that keeps its mean, so short repairs cost nothing.
"""

from functools import cached_property

import numpy as np

from tieset.analysis.quadrature import gauss_points, landmarks, mean_life
from tieset.analysis.units import States, Unit, sharp_bends, states
from tieset.model import Chances, FloatArray, Lifetime

_STEPS = 4096


class Renewed(Unit):
    recovers = True
    approximation = f"the renewal equation, solved on a grid of {_STEPS} steps"

    def __init__(self, life: Lifetime, repair: Lifetime, initial: Chances) -> None:
        self._life, self._repair, self._initial = life, repair, initial
        self._grid: FloatArray = np.zeros(1)
        self._solution = np.array([[initial.up], [initial.down], [0.0], [0.0]])

    def at(self, times: FloatArray) -> States:
        if (end := float(times.max(initial=0))) > self._grid[-1]:
            self._solve(end)
        return states(*(np.interp(times, self._grid, curve) for curve in self._solution))

    def settled(self, times: FloatArray) -> States:
        up_time, down_time = self._means
        frequency = 1 / (up_time + down_time)
        if np.isinf(up_time):
            return states(1.0, 0.0)
        return states(up_time * frequency, down_time * frequency, frequency, frequency)

    @property
    def scales(self) -> FloatArray:
        return np.concatenate([landmarks(self._life), landmarks(self._repair)])

    def bends(self, end: float) -> FloatArray:
        return sharp_bends([self._life])

    @cached_property
    def _means(self) -> list[float]:
        durations = self._life, self._repair
        return [mean_life(x) if x.chances(0.0).down > 0 else float(x.mean) for x in durations]

    def _solve(self, end: float) -> None:
        step = end / _STEPS
        grid: FloatArray = np.arange(_STEPS + 2, dtype=np.float64) * step
        life, working = _on_grid(self._life, grid)
        repair, waiting = _on_grid(self._repair, grid)
        sound, dead = self._initial
        # The expected starts at each grid point: the sum of all powers of one cycle, by doubling.
        starts, cycles = dead * repair, _convolved(life, repair)
        starts[0] += sound
        while cycles.sum() > 1e-17 and cycles[0] < 1:
            starts, cycles = starts + _convolved(starts, cycles), _convolved(cycles, cycles)
        failures = _convolved(starts, life)
        repairs = _convolved(failures, repair) + dead * repair
        up = _convolved(repairs, working) / step + sound * self._life.chances(grid).up
        down = _convolved(failures, waiting) / step + dead * self._repair.chances(grid).up
        curves = np.array([up / (up + down), down / (up + down), failures / step, repairs / step])
        curves[:, 0] = sound, dead, *(2 * curves[2:, 0])  # the first point has half a cell
        self._grid, self._solution = grid[:-1], curves[:, :-1]
        self._grid[-1] = end


def _convolved(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.convolve(first, second)[: len(first)]


def _on_grid(duration: Lifetime, grid: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Its probability, and the area under its survival, shared between neighbouring points."""
    with np.errstate(all="ignore"):
        quantiles = duration.time_at(np.geomspace(1e-12, 700, 300))
    edges = np.unique(np.r_[grid, quantiles[(quantiles > 0) & (quantiles < grid[-1])]])
    points, weights = (each.ravel() for each in gauss_points(edges[:-1], edges[1:], 4))
    cells = np.minimum(np.searchsorted(grid, points, "right"), len(grid) - 1) - 1
    along = (points - grid[cells]) / grid[1]
    inside, ends = duration.chances(points), duration.chances(grid)

    def shared(to_left: FloatArray, to_right: FloatArray) -> FloatArray:
        left = np.bincount(cells, weights * to_left, len(grid))
        return np.asarray(left + np.bincount(cells + 1, weights * to_right, len(grid)), float)

    early = inside.down < 0.5
    since = np.where(early, inside.down - ends.down[cells], ends.up[cells] - inside.up)
    until = np.where(early, ends.down[cells + 1] - inside.down, inside.up - ends.up[cells + 1])
    masses = shared(since, until) / grid[1]
    masses[0] += ends.down[0]
    return masses, shared((1 - along) * inside.up, along * inside.up)
