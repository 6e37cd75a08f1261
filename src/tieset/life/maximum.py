"""The maximum of the likelihood, or the plain reason why the data has none."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieset.errors import InputError
from tieset.life.families import Family, NormalLaw
from tieset.life.likelihood import (
    SHIFT_ONLY,
    Direction,
    Intervals,
    Likelihood,
    Points,
    Summit,
    climb,
)
from tieset.model import FloatArray
from tieset.model.life_data import LifeData, Mask

_NARROW = 1e-6  # of the spread: a shorter interval is as good as its middle, and keeps its digits


class NoMaximumError(InputError):
    """This distribution cannot be fitted to this data."""


@dataclass(frozen=True)
class Maximum:
    """A fit on standardised positions, u = (position − centre) / spread."""

    family: Family
    likelihood: Likelihood
    centre: float
    spread: float
    summit: Summit
    log_likelihood: float  # of the times themselves

    @property
    def scale(self) -> float:
        return self.family.fixed_scale or self.spread / float(self.summit.slope)

    @property
    def location(self) -> float:
        return self.centre + self.scale * float(self.summit.shift)

    @cached_property
    def parameters(self) -> dict[str, float]:
        return self.family.parameters(self.location, self.scale)

    @cached_property
    def covariance(self) -> FloatArray:
        """Of the location and the logarithm of the scale, from the observed information."""
        shift, slope, (*_, shifts, both, slopes), _ = self.summit
        if self.family.fixed_scale:
            return np.diag([-(self.scale**2) / shifts, 0.0])
        inverse = np.array([[-slopes, both], [both, -shifts]]) / (shifts * slopes - both**2)
        change = np.array([[self.scale, -self.scale * shift / slope], [0.0, -1 / slope]])
        return np.asarray(change @ inverse @ change.T)


@np.errstate(all="ignore")
def maximise(family: Family, data: LifeData) -> Maximum:
    failures, survivals, entries, intervals = _positions(family, data)
    _check_existence(family, failures, survivals, intervals)
    ends = np.where(
        np.isfinite(intervals.low), (intervals.low + intervals.high) / 2, intervals.high
    )
    ended = _joined(failures, Points(ends, intervals.weight))
    centre, spread = _standard(ended, survivals, intervals)
    spread = family.fixed_scale or spread

    def standard(points: Points) -> Points:
        return Points((points.position - centre) / spread, points.weight)

    low, high, weight = intervals
    narrow = high - low < _NARROW * spread
    failures = _joined(failures, Points(ends[narrow], weight[narrow]))
    wide = Intervals(
        standard(Points(low, weight)).position[~narrow],
        *standard(Points(high[~narrow], weight[~narrow])),
    )
    likelihood = Likelihood(
        family.law,
        standard(failures),
        standard(_joined(survivals, Points(entries.position, -entries.weight))),
        wide if wide.weight.size else None,
    )
    start = _start(family, standard(ended), standard(survivals))
    summit = climb(likelihood, *start, SHIFT_ONLY if family.fixed_scale else None)
    if data.truncated and not family.fixed_scale and not (summit.reached and summit.slope > 0.01):
        summit = _search_profile(family, likelihood, standard(ended), standard(survivals))
    constant = np.log((high - low)[narrow]) @ weight[narrow]
    constant -= failures.weight.sum() * np.log(spread)
    if family.logarithmic:
        exact = failures.weight.size - narrow.sum()
        constant -= failures.position[:exact] @ failures.weight[:exact]
    found = Maximum(family, likelihood, centre, spread, summit, float(summit.terms[0] + constant))
    if not summit.reached or not np.isfinite(found.covariance).all():
        raise NoMaximumError(
            "the likelihood has no peak within the range of the computer's numbers."
        )
    if not all(abs(v) < math.inf and (v or key == "mu") for key, v in found.parameters.items()):
        raise NoMaximumError("the best fit lies beyond the range of the computer's numbers.")
    return found


def _joined(first: Points, second: Points) -> Points:
    if not second.weight.size:
        return first
    return Points(*map(np.concatenate, zip(first, second, strict=True)))


def _positions(family: Family, data: LifeData) -> tuple[Points, Points, Points, Intervals]:
    """Failures, suspensions, entries and intervals on the family's axis."""
    times = data.lower[data.exact]
    if family.logarithmic and not times.all():
        if family.name != "exponential":
            raise NoMaximumError(
                f"a failure at time 0 has no {family.title} likelihood. Remove units that were "
                "dead on arrival, or mark them as failed before the first check (status L)."
            )
        times = np.maximum(times, 1e-30 * data.lower.max())  # the same likelihood, to 30 digits
    # A unit that was watched for no time says nothing.
    idle = data.suspended & (data.lower == data.entry) & (family.logarithmic | (data.entry > 0))

    def points(column: FloatArray, rows: Mask) -> Points:
        return Points(family.from_time(column[rows]), data.count[rows])

    rows = data.inspected
    start = np.maximum(data.lower[rows], data.entry[rows])
    low = np.where(start > 0, family.from_time(start), -np.inf)
    return (
        Points(family.from_time(times), data.count[data.exact]),
        points(data.lower, data.suspended & ~idle),
        points(data.entry, (data.entry > 0) & ~idle),
        Intervals(low, *points(data.upper, rows)),
    )


def _check_existence(
    family: Family, failures: Points, survivals: Points, intervals: Intervals
) -> None:
    """A concave likelihood lacks a maximum only where it keeps rising towards an edge."""
    first_end = min(each.min(initial=np.inf) for each in (failures.position, intervals.high))
    alive = failures.position, survivals.position, intervals.low
    last_alive = max(each.max(initial=-np.inf) for each in alive)
    if not failures.weight.size + intervals.weight.size:
        raise NoMaximumError("no unit failed, so the data gives only a lower bound on the life.")
    if last_alive == -np.inf:
        raise NoMaximumError("no unit was ever seen working, so the life could be as short as 0.")
    if family.fixed_scale:
        return
    way_out = "Fit the exponential, or a Weibull with a known --shape."
    if last_alive <= first_end:
        raise NoMaximumError(
            "no unit is known to have outlived another's failure, so the data does not show how "
            f"much lives vary. {way_out}"
        )
    if not failures.weight.size and np.isinf(intervals.low).all():
        ages = np.average(intervals.high, weights=intervals.weight)
        if ages <= np.average(survivals.position, weights=survivals.weight) + 1e-14 * abs(ages):
            raise NoMaximumError(
                "the units found failed are no older than those found working, so the data does "
                f"not show failures growing with age. {way_out}"
            )


def _standard(ended: Points, survivals: Points, intervals: Intervals) -> tuple[float, float]:
    """The middle of the failures, and a spread that also spans the suspensions after it."""
    centre = float(ended.position @ (ended.weight / ended.weight.sum()))
    farthest = max(
        abs(ended.position - centre).max(), survivals.position.max(initial=centre) - centre
    )
    return centre, float(farthest or abs(intervals.high - centre).max(initial=0.0) or 1.0) / 3


def _start(family: Family, ended: Points, survivals: Points, slope: float = 1.0) -> Direction:
    """The shift that makes the expected failures match, which is exact for a Weibull."""
    everything = _joined(ended, survivals)
    top = everything.position.max()
    exposure = np.exp(slope * (everything.position - top)) @ everything.weight
    shift = slope * top + np.log(exposure / ended.weight.sum())
    if isinstance(family.law, NormalLaw):
        shift = -family.law.score(np.exp(-np.clip(shift, -30, 30)))
    return shift, slope


def _search_profile(
    family: Family, likelihood: Likelihood, ended: Points, survivals: Points
) -> Summit:
    """With truncation the ridge may bend or never end, so follow it slope by slope."""
    from scipy.optimize import minimize_scalar

    def ridge(log_slope: float) -> Summit:
        return climb(likelihood, *_start(family, ended, survivals, math.exp(log_slope)), SHIFT_ONLY)

    grid = np.arange(-7.0, 9.0)
    heights = np.array([ridge(point).terms[0] for point in grid])
    best = int(heights.argmax())
    if heights[best] < max(heights[0], heights[-1]) + 1e-7:
        change = "grows without end" if heights[0] > heights[-1] else "shrinks to nothing"
        raise NoMaximumError(
            f"the likelihood keeps rising as the spread of the lives {change}, because the units "
            "came under watch too late to show it. Add units that were watched from new."
        )
    bracket = grid[best - 1], grid[best + 1]
    peak = minimize_scalar(lambda x: -ridge(x).terms[0], bounds=bracket, options={"xatol": 1e-8})
    near = ridge(peak.x)
    polished = climb(likelihood, near.shift, near.slope)
    return polished if polished.reached else near
