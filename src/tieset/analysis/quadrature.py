"""Integrals over time, by adaptive Gauss rules that evaluate all their points in one batch."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Exponential, FloatArray, Lifetime

Curve = Callable[[FloatArray], FloatArray]  # of a flat array; several curves lie along a first axis

TOLERANCE = 1e-11
LONGEST_TIME = 1e300
_MOST_ROUNDS, _MOST_PANELS = 300, 2_000_000
_EXPOSURES = np.array([0, 1e-12, 1e-6, 1e-3, 0.1, 1, 4, 12, 40])


def gauss_points(starts: FloatArray, ends: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """The points and weights for some panels, shaped (panels, order)."""
    from numpy.polynomial.legendre import leggauss

    nodes, weights = leggauss(order)
    halves = (ends - starts)[:, None] / 2
    return starts[:, None] + halves * (nodes + 1), halves * weights


def integrals(curve: Curve, edges: FloatArray, tolerance: float = TOLERANCE) -> FloatArray:
    """The integrals of non-negative curves from the first of some rising edges to each of them.

    Jumps, and bends too sharp to be noticed, must lie on edges. The tolerance is relative.
    """

    def rule(starts: FloatArray, ends: FloatArray) -> FloatArray:
        points, weights = gauss_points(starts, ends, 9)
        values = curve(points.ravel())
        return np.asarray((values.reshape(-1, *points.shape) * weights).sum(axis=-1))

    starts, ends, owners = edges[:-1], edges[1:], np.arange(1, len(edges))
    coarse = rule(starts, ends)
    sums = np.zeros((len(coarse), len(edges)))
    for _ in range(_MOST_ROUNDS):
        current_budget().check("integrating over time")
        # A density may be infinite at 0, so the first panel shrinks faster.
        middles = np.where(starts == 0, ends / 8, (starts + ends) / 2)
        left, right = np.split(rule(np.r_[starts, middles], np.r_[middles, ends]), 2, axis=1)
        fine = left + right
        total = sums.sum(axis=1, keepdims=True) + fine.sum(axis=1, keepdims=True)
        allowed = tolerance * (fine + total / (8 * len(edges))) + 1e-300
        rough = ~(np.abs(fine - coarse) <= allowed).all(axis=0)
        np.add.at(sums.T, owners[~rough], fine.T[~rough])
        if not rough.any():
            return np.cumsum(sums, axis=1)
        if rough.sum() > _MOST_PANELS or np.isnan(fine).any():
            break
        starts, ends = np.r_[starts[rough], middles[rough]], np.r_[middles[rough], ends[rough]]
        coarse, owners = np.c_[left[:, rough], right[:, rough]], np.tile(owners[rough], 2)
    raise BudgetError("an integral over time does not settle. Try `tieset simulate`.")


def landmarks(life: Lifetime) -> FloatArray:
    """Times that show a lifetime's scale, and for a narrow one also its shape."""
    with np.errstate(all="ignore"):
        times = life.time_at(_EXPOSURES[[5]] if isinstance(life, Exponential) else _EXPOSURES)
    return np.asarray(times[(times > 0) & (times < LONGEST_TIME)])


def panel_edges(marks: Iterable[FloatArray], end: float, start: float = 0.0) -> FloatArray:
    """Edges from `start` to `end`: the marks, and steps of a factor 4 from the first mark on."""
    inner = np.concatenate([[], *marks])
    inner = inner[(inner > start) & (inner < end)]
    first = start or inner.min(initial=end) / 4
    steps = math.ceil(math.log(end, 4) - math.log(first, 4))
    return np.unique(np.r_[start, np.geomspace(first, end, steps + 1), inner].clip(start, end))


def thinned(marks: FloatArray, factor: float = 4.0) -> FloatArray:
    """One of the marks from each step of a factor, where they only show scales."""
    return np.asarray(marks[np.unique(np.log(marks) // math.log(factor), return_index=True)[1]])


def area_under(survival: Curve, marks: FloatArray, tolerance: float = TOLERANCE) -> float:
    """The integral to infinity of a falling curve, which has begun to fall by the last mark."""
    if survival(np.array([np.inf]))[0] > 0:
        return math.inf
    start, end, area = 0.0, min(64 * marks.max(initial=1e-300), LONGEST_TIME), 0.0
    while True:
        area += integrals(survival, panel_edges([marks], end, start), tolerance)[0, -1]
        start, end = end, min(4096 * end, LONGEST_TIME)
        here = survival(np.array([start]))[0]
        # A rare way to survive may last so long that it still counts: look until it falls fast.
        if here * end <= tolerance * area and survival(np.array([end]))[0] <= here * 1e-6:
            return float(area)
        if start == LONGEST_TIME:
            return float(area) if here * end <= tolerance * area else math.inf


def mean_life(life: Lifetime) -> float:
    """The mean, where a life below 0 counts as 0."""
    return area_under(lambda times: life.chances(times).up, landmarks(life))
