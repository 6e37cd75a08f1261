"""Summaries of samples that can be merged, so that memory does not grow with their number."""

from typing import NamedTuple

import numpy as np

from tieset.model import FloatArray

_MOST_POINTS = 2**15


class Moments(NamedTuple):
    size: int
    mean: float
    squares: float  # of the deviations from the mean

    @classmethod
    @np.errstate(invalid="ignore", over="ignore")
    def of(cls, values: FloatArray) -> "Moments":
        shifted = values - values[0]  # equal values then have no spread at all
        mean = values[0] + shifted.mean() if np.isfinite(values[0]) else values.mean()
        return cls(len(values), float(mean), float(shifted.var() * len(values)))

    def merged(self, other: "Moments") -> "Moments":
        size, gap = self.size + other.size, other.mean - self.mean
        squares = self.squares + other.squares + gap * gap * self.size * other.size / size
        mean = self.mean + gap * other.size / size if abs(gap) < np.inf else np.inf
        return Moments(size, mean, squares)

    @property
    def variance(self) -> float:
        return self.squares / max(1, self.size - 1)


class Sketch(NamedTuple):
    """Sorted, weighted points. They are the samples themselves until those are too many."""

    points: FloatArray
    weights: FloatArray

    @classmethod
    def of(cls, values: FloatArray) -> "Sketch":
        return cls(np.sort(values), np.ones(len(values)))

    def merged(self, other: "Sketch") -> "Sketch":
        points = np.concatenate([self.points, other.points])
        order = np.argsort(points, kind="stable")
        points, weights = points[order], np.concatenate([self.weights, other.weights])[order]
        if len(points) <= 2 * _MOST_POINTS:
            return Sketch(points, weights)
        # Neighbours become one point at their mean, in groups of about equal weight.
        groups = (np.cumsum(weights) - weights / 2) * (_MOST_POINTS / weights.sum()) // 1
        starts = np.flatnonzero(np.diff(groups, prepend=-1))
        totals = np.add.reduceat(weights, starts)
        means = np.add.reduceat(weights * points, starts) / totals
        return Sketch(np.clip(means, points[starts], np.maximum.reduceat(points, starts)), totals)

    def quantiles(self, *shares: float) -> list[float]:
        ranks = (np.cumsum(self.weights) - self.weights / 2) / self.weights.sum()
        return [float(np.interp(share, ranks, self.points)) for share in shares]
