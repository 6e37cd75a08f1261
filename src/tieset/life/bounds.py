"""Two-sided confidence bounds, from the information matrix or from the likelihood ratio.

Every bound is found on an unbounded axis (a position, a score, a logarithm) and then mapped,
so none can leave its range.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from tieset.life.likelihood import SHIFT_ONLY, climb
from tieset.life.maximum import Maximum
from tieset.model import FloatArray

METHODS = {"fisher": "Fisher", "likelihood": "likelihood-ratio"}
Range = tuple[float, float, float]  # the estimate, then its lower and upper bound


@dataclass(frozen=True)
class Bounds:
    maximum: Maximum
    alpha: float
    method: str

    def parameters(self) -> dict[str, tuple[float, float]]:
        fit = self.maximum
        _, *locations = self.position(0.0)
        log_scales = self._range(math.log(fit.scale), fit.covariance[1, 1], self._at_scale)[1:]
        with np.errstate(over="ignore"):
            scales = np.clip(np.exp(log_scales), 1e-308, None).tolist()
        low, high = map(fit.family.parameters, locations, scales)
        return {name: (min(low[name], high[name]), max(low[name], high[name])) for name in low}

    def position(self, score: float) -> Range:
        """Of the (log) time by which the fraction with this score has failed."""
        fit = self.maximum
        estimate = fit.location + fit.scale * score
        return self._range(estimate, self._variance(score), lambda at: self._through(at, score))

    def score(self, position: float) -> Range:
        """Of the score at a (log) time."""
        fit = self.maximum
        score = (position - fit.location) / fit.scale
        if math.isinf(score):
            return score, score, score
        variance = self._variance(score) / fit.scale**2
        return self._range(score, variance, lambda at: self._through(position, at))

    @np.errstate(over="ignore", invalid="ignore")
    def _variance(self, score: float) -> float:
        gradient = np.array([1.0, self.maximum.scale * score])
        return float(np.nan_to_num(gradient @ self.maximum.covariance @ gradient, nan=np.inf))

    def _range(self, estimate: float, variance: float, profile: Callable[[float], float]) -> Range:
        quantile = -NormalDist().inv_cdf(self.alpha / 2)
        reach = quantile * math.sqrt(max(variance, 0.0))
        if self.method == "fisher" or not 0 < reach < math.inf:
            return estimate, estimate - reach, estimate + reach
        top = float(self.maximum.summit.terms[0])

        @cache
        def margin(at: float) -> float:
            # The root of the drop is nearly straight, so few steps find its crossing.
            drop = 0.0 if at == estimate else top - profile(at)
            return quantile - math.sqrt(2 * min(max(drop, 0.0), 1e4))

        low, high = (_crossing(margin, estimate, step) for step in (-reach, reach))
        return estimate, low, high

    @np.errstate(over="ignore")
    def _at_scale(self, log_scale: float) -> float:
        fit = self.maximum
        slope = fit.spread * np.exp(-log_scale)
        shifts = fit.summit.shift * np.array([1, slope / fit.summit.slope, 0])
        shifts = np.append(shifts, slope * _highest(fit))
        shift = max(shifts, key=lambda shift: self._height(shift, slope))
        return float(climb(fit.likelihood, shift, slope, SHIFT_ONLY).terms[0])

    def _through(self, position: float, score: float) -> float:
        """The best log-likelihood among the lives that have this score at this position."""
        fit = self.maximum
        u = (position - fit.centre) / fit.spread
        if fit.family.fixed_scale:
            return self._height(u - score, 1.0)
        slopes = [float(fit.summit.slope) * factor for factor in (1, 0.1, 1e-3)]
        slopes += [abs((float(fit.summit.shift) + score) / u)] if u else []
        slope = max(slopes, key=lambda slope: self._height(slope * u - score, slope))
        return float(climb(fit.likelihood, slope * u - score, slope, (u, 1.0), 60, 1e-6).terms[0])

    def _height(self, shift: FloatArray | float, slope: FloatArray | float) -> float:
        return float(self.maximum.likelihood(np.asarray(shift), np.asarray(slope))[0])


def _highest(fit: Maximum) -> float:
    """A shift of this many slopes keeps every score from overflowing."""
    groups = fit.likelihood.failures, fit.likelihood.survivals
    return max(float(group.position.max(initial=0.0)) for group in groups)


def _crossing(margin: Callable[[float], float], start: float, step: float) -> float:
    """Where the margin, positive at the start, falls to 0 in the step's direction, if ever."""
    from scipy.optimize import brentq

    inside = start
    for distance in (1, 1.5, 2.5, *(4.0**power for power in range(1, 13))):
        outside = start + distance * step
        if margin(outside) < 0:
            return float(brentq(margin, inside, outside, xtol=1e-8 * abs(step)))
        inside = outside
    return math.copysign(math.inf, step)
