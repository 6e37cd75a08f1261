"""One likelihood for every family and kind of censoring, and Newton's method on it.

A unit at the standardised position u has the score z = slope·u − shift. Without truncation the
log-likelihood is concave in (shift, slope) (Burridge, 1981), so Newton's method with step
halving reaches the maximum from anywhere. Arrays may have leading axes: a batch of problems.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.life.families import Law
from tieset.model import FloatArray
from tieset.model.life_data import Mask

Direction = tuple[float, float]  # in (shift, slope)
SHIFT_ONLY: Direction = (1.0, 0.0)
_AT_ONCE = 12_000  # units whose terms stay in the processor's cache


class Points(NamedTuple):
    position: FloatArray
    weight: FloatArray


class Intervals(NamedTuple):
    low: FloatArray  # may be minus infinity
    high: FloatArray
    weight: FloatArray


@dataclass(frozen=True)
class Likelihood:
    law: Law
    failures: Points
    survivals: Points  # an entry age counts here with a negative weight
    intervals: Intervals | None = None

    @np.errstate(all="ignore")
    def __call__(self, shift: FloatArray, slope: FloatArray) -> FloatArray:
        """The value, and its derivatives by: shift; slope; shift twice; both; slope twice."""
        failed = self.failures.weight.sum()
        zero = 0 * slope
        total = failed * np.array([np.log(slope), zero, 1 / slope, zero, zero, -1 / slope**2])
        shift, slope = shift[..., None], slope[..., None]
        for points, terms in (
            (self.failures, self.law.density),
            (self.survivals, self.law.survival),
        ):
            for start in range(0, points.weight.size, _AT_ONCE):
                u, weight = (each[..., start : start + _AT_ONCE] for each in points)
                value, first, second = terms(slope * u - shift)
                moment = second * u
                sums = value, first, first * u, second, moment, moment * u
                total += np.array([each @ weight for each in sums]) * _signs(total)
        if self.intervals is not None:
            total += self._interval_terms(self.intervals, shift, slope)
        total[0] = np.where(np.isfinite(total).all(axis=0), total[0], -np.inf)
        return np.asarray(total)

    def _interval_terms(self, rows: Intervals, shift: FloatArray, slope: FloatArray) -> FloatArray:
        value = self.law.log_between(slope * rows.low - shift, slope * rows.high - shift)
        sums = np.zeros((5, *value.shape))
        for sign, end in ((-1, rows.low), (1, rows.high)):
            u = np.where(np.isfinite(end), end, 0.0)
            density, growth, _ = self.law.density(slope * u - shift)
            first = np.where(np.isfinite(end), sign * np.exp(density - value), 0.0)
            second = np.where(first == 0, 0.0, first * growth)
            sums += np.array([-first, first * u, second, -second * u, second * u * u])
        sums[2:] -= sums[[0, 0, 1]] * sums[[0, 1, 1]]
        return np.array([each @ rows.weight for each in (value, *sums)])


def _signs(like: FloatArray) -> FloatArray:
    """The score falls as the shift rises."""
    return np.reshape([1.0, -1.0, 1.0, 1.0, -1.0, 1.0], (6,) + (1,) * (like.ndim - 1))


class Summit(NamedTuple):
    shift: FloatArray
    slope: FloatArray
    terms: FloatArray  # as the likelihood returns them
    reached: Mask


@np.errstate(all="ignore")
def climb(
    likelihood: Callable[[FloatArray, FloatArray], FloatArray],
    shift: FloatArray | float,
    slope: FloatArray | float,
    along: Direction | None = None,
    steps: int = 200,
    tolerance: float = 1e-10,
) -> Summit:
    """The maximum over the plane, or along a line through the start."""
    shift, slope = np.asarray(shift, float), np.asarray(slope, float)
    terms = likelihood(shift, slope)
    reached = stuck = np.zeros(shift.shape, bool)
    for _ in range(steps):
        current_budget().check("fitting the life data")
        to_shift, to_slope, is_concave = _newton_step(terms, along)
        size = np.maximum(abs(to_shift) / (1 + abs(shift)), abs(to_slope) / slope)
        reached = is_concave & (size < np.where(stuck, max(tolerance, 1e-5), tolerance))
        moving = ~(reached | stuck)
        if not moving.any():
            break
        length = np.where(moving, np.minimum(1.0, 5 / size), 0.0)
        floor = terms[0] - 1e-13 * (1 + abs(terms[0]))  # near the top, rounding hides the gain
        for _ in range(40):
            new_shift, new_slope = shift + length * to_shift, slope + length * to_slope
            trial = likelihood(new_shift, new_slope)
            better = moving & (trial[0] >= floor) & (trial[0] > -np.inf)
            shift, slope = np.where(better, new_shift, shift), np.where(better, new_slope, slope)
            # A step that gains nothing, this near the top, is as far as the digits go.
            stuck = stuck | (better & (trial[0] <= terms[0]) & (size < 1e-6))
            terms = np.where(better, trial, terms)
            moving = moving & ~better
            if not moving.any():
                break
            length = length / 3
        stuck = stuck | moving
    return Summit(shift, slope, terms, reached)


def _newton_step(terms: FloatArray, along: Direction | None) -> tuple[FloatArray, FloatArray, Mask]:
    """The step in shift and slope, and whether the surface curves down there."""
    _, by_shift, by_slope, shifts, both, slopes = terms
    if along is not None:
        a, b = along
        bend = a * a * shifts + 2 * a * b * both + b * b * slopes
        length = (a * by_shift + b * by_slope) / np.maximum(abs(bend), 1e-200)
        return a * length, b * length, bend < 0
    # Eliminating the shift leaves two bends. Where one has the wrong sign, its size is used.
    lean = both / shifts
    rest = slopes - lean * both
    to_slope = (by_slope - lean * by_shift) / abs(rest)
    return by_shift / abs(shifts) - lean * to_slope, to_slope, (shifts < 0) & (rest < 0)
