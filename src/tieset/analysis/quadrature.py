"""Integrals over time, by adaptive Gauss rules that evaluate all their points in one batch."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import numpy as np

from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Exponential, FloatArray, Lifetime

Curve = Callable[[FloatArray], FloatArray]  # of a flat array; several curves lie along a first axis

TOLERANCE = 1e-11
LONGEST_TIME = 1e300
NO_MARKS = np.zeros(0)
_MOST_ROUNDS, _MOST_PANELS = 400, 2_000_000
_EXPOSURES = np.array([1e-12, 1e-6, 1e-3, 0.1, 1, 4, 12, 40])
_UNSETTLED = "an integral over time does not settle. Try `tieset simulate`."


@cache
def _gauss_rule(order: int) -> tuple[FloatArray, FloatArray]:
    from numpy.polynomial.legendre import leggauss

    return leggauss(order)


def gauss_points(starts: FloatArray, ends: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """The points and weights for some panels, shaped (panels, order)."""
    nodes, weights = _gauss_rule(order)
    halves = (ends - starts)[:, None] / 2
    return starts[:, None] + halves * (nodes + 1), halves * weights


def integrals(
    curve: Curve, edges: FloatArray, ends: FloatArray, tolerance: float = TOLERANCE
) -> FloatArray:
    """The integrals of non-negative curves from the first of some rising edges to each of `ends`.

    Jumps, and bends too sharp to be noticed, must lie on edges. The tolerance is relative.
    """

    def rule(starts: FloatArray, stops: FloatArray) -> FloatArray:
        points, weights = gauss_points(starts, stops, 9)
        values = curve(points.ravel())
        return np.asarray((values.reshape(-1, *points.shape) * weights).sum(axis=-1))

    wanted, edges = np.unique(ends), np.union1d(edges, ends)
    starts, stops = edges[:-1], edges[1:]
    owners = np.searchsorted(wanted, stops)  # the first integral that each panel is part of
    coarse = rule(starts, stops)
    sums = np.zeros((len(coarse), len(wanted)))
    for _ in range(_MOST_ROUNDS):
        current_budget().check("integrating over time")
        # A density may be infinite at 0, so the first panel shrinks faster.
        middles = np.where(starts == 0, stops / 8, starts / 2 + stops / 2)
        left, right = np.split(rule(np.r_[starts, middles], np.r_[middles, stops]), 2, axis=1)
        fine, totals = left + right, sums.copy()
        np.add.at(totals.T, owners, fine.T)
        totals = np.cumsum(totals, axis=1)
        allowed = tolerance * (fine + totals[:, owners] / (8 * len(edges))) + 1e-300
        rough = ~(np.abs(fine - coarse) <= allowed).all(axis=0)
        if rough.sum() > _MOST_PANELS or not np.isfinite(fine).all():
            break
        if not rough.any():
            return np.asarray(totals[:, np.searchsorted(wanted, ends)])
        np.add.at(sums.T, owners[~rough], fine.T[~rough])
        starts, stops = np.r_[starts[rough], middles[rough]], np.r_[middles[rough], stops[rough]]
        coarse, owners = np.c_[left[:, rough], right[:, rough]], np.tile(owners[rough], 2)
    raise BudgetError(_UNSETTLED)


@np.errstate(all="ignore")
def landmarks(life: Lifetime, least_exposure: float = 0.0) -> FloatArray:
    """Times that show a lifetime's scale, and for a narrow one also its shape."""
    exposures = np.array([4.0]) if isinstance(life, Exponential) else _EXPOSURES
    return _usable(life.time_at(exposures[exposures >= least_exposure]))


@np.errstate(all="ignore")
def sharp_bends(life: Lifetime) -> FloatArray:
    """Where a life begins and ends, and its landmarks if it ends within a narrow span."""
    times = np.atleast_2d(life.time_at(_EXPOSURES))
    spans = np.log(times[:, [5]] / times[:, [2]])
    # Rounded to a fraction of their span, the landmarks of many lives mostly coincide.
    steps = 2.0 ** np.floor(np.log2(np.maximum(spans, 1e-15) / 8))
    narrow = np.exp(np.round(np.log(times) / steps) * steps)[(spans[:, 0] >= 0) & (spans[:, 0] < 2)]
    return _usable(np.append(narrow, life.time_at(np.array([0.0, np.inf]))))


def _usable(times: FloatArray) -> FloatArray:
    return np.unique(times[(times > 1 / LONGEST_TIME) & (times < LONGEST_TIME)])


def panel_edges(marks: Iterable[FloatArray], end: float, start: float = 0.0) -> FloatArray:
    """Edges from `start` to `end`: the marks, and steps of at most a factor 4 between them."""
    inner = np.concatenate([NO_MARKS, *marks])
    edges = np.unique(np.r_[inner[(inner > start) & (inner < end)], start or end, end])
    logs = np.log(edges)
    steps = np.r_[0, np.cumsum(np.maximum(np.ceil(np.diff(logs) / math.log(4)), 1))]
    between = np.exp(np.interp(np.setdiff1d(np.arange(steps[-1]), steps), steps, logs))
    return np.unique(np.r_[start, edges, between])


def thinned(marks: FloatArray) -> FloatArray:
    """One of the marks from each step of a factor 4, where they only show scales."""
    marks = _usable(marks)
    return np.asarray(marks[np.unique(np.log2(marks) // 2, return_index=True)[1]])


def area_under(survival: Curve, marks: FloatArray, tolerance: float = TOLERANCE) -> float:
    """The integral to infinity of a falling curve, which has begun to fall by the last mark."""
    if survival(np.array([np.inf]))[0] > 0:
        return math.inf
    start, end, area = 0.0, min(64 * float(marks.max(initial=1e-300)), LONGEST_TIME), 0.0
    while True:
        area += _area_between(survival, panel_edges([marks], end, start), area, tolerance)
        start, end = end, min(4096 * end, LONGEST_TIME)
        here, later = survival(np.array([start, end])).tolist()
        # A rare way to survive may last so long that it still counts: look until it falls fast.
        if here * end <= tolerance * area and (later <= here * 1e-6 or start == LONGEST_TIME):
            return area
        if start == LONGEST_TIME or (here < 1e-250 and later > 0):
            return area + _power_tail(survival, start)


def _area_between(survival: Curve, edges: FloatArray, before: float, tolerance: float) -> float:
    """Panels in which the curve cannot fall by enough to matter are taken as straight."""
    heights, widths = survival(edges), np.diff(edges)
    doubt = (heights[:-1] - heights[1:]) * widths
    least = before + heights[1:] @ widths
    straight = (heights[:-1] + heights[1:]) / 2 * widths
    if not len(curved := np.flatnonzero(~(doubt <= tolerance * least / len(edges)))):
        return float(straight.sum())
    first, last = curved[0], curved[-1] + 1
    inner = integrals(survival, edges[first : last + 1], edges[[last]], tolerance)[0, 0]
    return float(straight[:first].sum() + inner + straight[last:].sum())


@np.errstate(all="ignore")
def _power_tail(survival: Curve, start: float) -> float:
    """The rest of the area, where floating point ends and the curve falls like a power."""
    heights = survival(start * np.array([1e-6, 1e-3, 1.0]))
    earlier, power = np.log10(heights[:-1] / heights[1:]) / 3
    if not abs(power - earlier) < (1e-9 if power > 0.99 else 1e-4):
        raise BudgetError(_UNSETTLED)
    return float(heights[-1] * start / (power - 1)) if power > 1 + 1e-9 else math.inf


def all_survive(lives: Sequence[Lifetime], times: FloatArray) -> FloatArray:
    return np.asarray(np.exp(-sum(life.cumulative_hazard(times) for life in lives)))


def mean_life(*lives: Lifetime) -> float:
    """The mean of the earliest of some lives, where a life below 0 counts as 0."""

    marks = (np.r_[thinned(landmarks(life)), sharp_bends(life)] for life in lives)
    return area_under(partial(all_survive, lives), np.concatenate([*marks]))
