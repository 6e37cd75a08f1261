"""What the data says without a distribution: ranks, Kaplan-Meier, and lines through the ranks."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.life.families import Family
from tieset.model import FloatArray
from tieset.model.life_data import LifeData, Mask

MOST_RANKED = 2_000_000  # failures that are ranked one by one


class Tally(NamedTuple):
    """Distinct times in order, each with its number of units."""

    time: FloatArray
    units: FloatArray

    def before(self, times: FloatArray) -> FloatArray:
        """The number of units strictly before each time."""
        return np.asarray(np.append(0.0, self.units.cumsum())[self.time.searchsorted(times)])

    def expanded(self) -> FloatArray:
        return self.time.repeat(self.units.astype(int))


def tally(times: FloatArray, counts: FloatArray, rows: Mask | slice = slice(None)) -> Tally:
    distinct, group = np.unique(times[rows], return_inverse=True)
    return Tally(distinct, np.bincount(group, counts[rows], len(distinct)).astype(float))


class KaplanMeier(NamedTuple):
    """Reliability just after each time at which units failed, with log-log Greenwood bounds."""

    time: FloatArray
    at_risk: FloatArray
    failures: FloatArray
    reliability: FloatArray
    lower: FloatArray
    upper: FloatArray


@np.errstate(all="ignore")
def kaplan_meier(data: LifeData, alpha: float) -> KaplanMeier:
    """For failures and suspensions. A unit is at risk after its entry, up to its own time."""
    time, failures = tally(data.lower, data.count, data.exact)
    entry = np.where(
        data.exact & (data.entry == data.lower), np.nextafter(data.entry, -1), data.entry
    )
    entered = tally(np.where(entry > 0, entry, -1.0), data.count).before(time)
    at_risk = entered - tally(data.lower, data.count).before(time)
    logarithm = np.log1p(-failures / at_risk).cumsum()
    error = np.sqrt((failures / at_risk / (at_risk - failures)).cumsum()) / logarithm
    factor = np.exp(NormalDist().inv_cdf(alpha / 2) * error)
    lower, upper = np.exp(logarithm * factor), np.exp(logarithm / factor)
    # Once the estimate is 0 it has no variance, but the truth is still under the last bound.
    upper = np.where(np.isnan(upper), np.append(1.0, upper[~np.isnan(upper)])[-1], upper)
    return KaplanMeier(time, at_risk, failures, np.exp(logarithm), np.nan_to_num(lower), upper)


def has_ranks(data: LifeData) -> bool:
    return not (data.inspected.any() or data.truncated or data.failures > MOST_RANKED)


def median_ranks(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """Each failure's time and fraction failed: Bernard's formula on Johnson's adjusted ranks."""
    times = tally(data.lower, data.count, data.exact).expanded()
    gone = np.arange(times.size) + tally(data.lower, data.count, data.suspended).before(times)
    ranks = -(data.units + 1) * np.expm1(np.log1p(-1 / (data.units - gone + 1)).cumsum())
    return times, (ranks - 0.3) / (data.units + 0.4)


def plotting_positions(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """Times and fractions failed for probability paper, by the estimate that suits the data."""
    if has_ranks(data):
        return median_ranks(data)
    if not data.inspected.any():
        steps = kaplan_meier(data, 0.05)
        return steps.time, 1 - (steps.reliability + np.append(1.0, steps.reliability[:-1])) / 2
    return (np.empty(0), np.empty(0)) if data.truncated else _turnbull(data)


def _turnbull(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """Turnbull's self-consistent estimate, at the ends of the intervals."""
    ends = np.unique(data.upper)
    last = ends.searchsorted(data.upper) + 1
    first = np.where(data.exact, last - 1, ends.searchsorted(data.lower, side="right"))
    mass = np.full(ends.size, 1 / ends.size)
    for _ in range(int(np.clip(2e7 / last.size, 50, 5000))):
        current_budget().check("placing the points")
        failed = np.append(0.0, mass.cumsum())
        share = data.count / data.units / np.maximum(failed[last] - failed[first], 1e-300)
        pull = np.bincount(first, share, ends.size + 1) - np.bincount(last, share, ends.size + 1)
        mass, old = mass * np.maximum(pull.cumsum()[:-1], 0), mass
        if abs(mass - old).max() < 1e-10:
            break
    fraction = mass.cumsum()
    shown = np.isfinite(ends) & (fraction > 1e-7 / data.units) & (fraction < 1 - 1e-7)
    return ends[shown], fraction[shown]


class LeastSquares(NamedTuple):
    parameters: dict[str, float]
    r: float


@np.errstate(all="ignore")
def rank_regression(family: Family, data: LifeData, x_on_y: bool) -> LeastSquares | None:
    """The line through the median ranks, where there are two distinct failure times."""
    if not has_ranks(data):
        return None
    times, fractions = median_ranks(data)
    if times.size < 2 or times[0] == times[-1]:
        return None
    if family.name == "exponential":  # a line through the origin
        x, y = times / times[-1], -np.log1p(-fractions)
        parameters = {"rate": float((y @ y / (x @ y) if x_on_y else x @ y / (x @ x)) / times[-1])}
    else:
        x, y = family.from_time(times), family.score_of(fractions)
        (xx, xy), (_, yy) = np.cov(x, y)
        scale = family.fixed_scale or float(xy / yy if x_on_y else xx / xy)
        parameters = family.parameters(float(x.mean() - scale * y.mean()), scale)
    r = float(np.corrcoef(x, y)[0, 1])
    return LeastSquares(parameters, r) if np.isfinite(r) else None
