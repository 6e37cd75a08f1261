"""Confidence intervals at 95% that stay honest when few failures were seen, or none."""

import math
from typing import NamedTuple

from scipy.special import betaincinv, gammaincinv

from tieset.sampling.summaries import Moments

_TAIL = 0.025


class Interval(NamedTuple):
    estimate: float
    lower: float
    upper: float

    @property
    def precision(self) -> float:
        """Half the width, as a share of the estimate."""
        if self.lower == self.upper:
            return 0.0
        return (self.upper - self.lower) / (2 * self.estimate) if self.estimate else math.inf

    def times(self, factor: float) -> "Interval":
        return Interval(*(factor * value for value in self))

    def complement(self) -> "Interval":
        return Interval(1 - self.estimate, 1 - self.upper, 1 - self.lower)


def proportion(hits: int, runs: int) -> Interval:
    """Clopper and Pearson's interval."""
    lower = betaincinv(hits, runs - hits + 1, _TAIL) if hits else 0.0
    upper = betaincinv(hits + 1, runs - hits, 1 - _TAIL) if hits < runs else 1.0
    return Interval(hits / runs, float(lower), float(upper))


def mean_amount(moments: Moments, largest: float = math.inf) -> Interval:
    """For amounts that may be 0 in most runs: a gamma interval, after Fay and Feuer.

    The upper limit allows for one more run of the size that carries the mean; of size 1, where all
    were 0. With many runs it becomes the normal interval.
    """
    runs, mean = moments.size, moments.mean
    if math.isinf(mean):  # one endless run proves it
        return Interval(mean, mean, mean)
    spread = moments.variance / runs
    size = mean + moments.variance / mean if mean else 1.0
    if mean:  # the fewer runs carry the mean, the less they say of how large one can be
        size = min(largest, size * (1 + 3 * size / (mean * runs)))
    missed = size / runs
    # Even if all runs agree, a few in a thousand might not have.
    lower = min(_gamma_point(mean, spread, _TAIL), mean * _TAIL ** (1 / runs))
    return Interval(mean, lower, _gamma_point(mean + missed, spread + missed**2, 1 - _TAIL))


def mean_share(moments: Moments) -> Interval:
    """For amounts from 0 to 1."""
    if moments.mean > 0.5:
        rest = 1 - moments.mean  # which rounding can leave a hair from 0
        other = moments._replace(mean=rest) if rest > 1e-11 else Moments(moments.size, 0.0, 0.0)
        return mean_share(other).complement()
    estimate, lower, upper = mean_amount(moments, largest=1.0)
    return Interval(estimate, lower, min(upper, 1.0))


def _gamma_point(mean: float, variance: float, share: float) -> float:
    if not variance:
        return mean
    return float(gammaincinv(mean / variance * mean, share) * variance / mean)
