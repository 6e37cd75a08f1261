"""Tests of whether a distribution fits, each used only where it is valid for the censoring."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tieset.life.bootstrap import MOST_FAILURES, censored_distances
from tieset.life.families import Family
from tieset.life.maximum import NoMaximumError
from tieset.life.ranks import MOST_RANKED, Tally, tally
from tieset.life.risk import Sample
from tieset.model import FloatArray
from tieset.model.life_data import LifeData

_SEED = 1967
_TOO_CLOSE = "the failure times are too few or too close together"
_LILLIEFORS_SIZE = 100  # larger samples are scaled to this size by Stephens's factor


class FitTest(NamedTuple):
    name: str
    statistic: float
    critical: float | tuple[float, float]
    p_value: float
    accepted: bool
    remark: str | None = None


def goodness_of_fit(family: Family, data: LifeData, alpha: float) -> FitTest | str:
    """The test that suits the distribution and the data, or why none applies."""
    if data.inspected.any():
        return "these tests need exact failure times, and some are known only from inspections"
    if data.failures < (needed := 2 * family.free_parameters):
        return f"it takes {needed} or more failures"
    columns = (data.lower, data.exact), (data.lower, data.suspended), (data.entry, data.entry > 0)
    failures, suspensions, entries = (tally(time, data.count, rows) for time, rows in columns)
    if failures.time.size < 2 or not failures.time[0]:
        return "it takes failures at different times, all after time 0"
    complete = not (data.suspensions or data.truncated)
    singly = not data.truncated and bool((suspensions.time >= failures.time[-1]).all())
    classical = bool(family.fixed_scale) or complete or (singly and family.name == "weibull")
    random = np.random.default_rng(_SEED)
    remarks = []
    if data.failures > (most := MOST_RANKED if classical else MOST_FAILURES):
        data = _thinned(data, 0.9 * most / data.failures, random)
        test = goodness_of_fit(family, data, alpha)
        remark = f"on a random sample of {data.units:,} units"
        return test if isinstance(test, str) else test._replace(remark=remark)
    times = failures.expanded()
    # Ties come from rounding. A few do no harm, except to tests of the gaps between failures.
    needs_gaps = not classical or (family.fixed_scale and not complete)
    if failures.time.size < (1 if needs_gaps else 0.9) * times.size:
        times = _untied(failures, data.truncated, random)
        remarks.append("with tied times spread over their rounding")
    sample = Sample(times, suspensions, entries, data.units)
    try:
        with np.errstate(all="ignore"):
            test = _run(family, sample, complete, classical, alpha, random)
    except NoMaximumError:
        return _TOO_CLOSE
    if not math.isfinite(test.statistic):
        return _TOO_CLOSE
    return test._replace(remark=", ".join(remarks) or None)


def _run(
    family: Family,
    sample: Sample,
    complete: bool,
    classical: bool,
    alpha: float,
    random: np.random.Generator,
) -> FitTest:
    if not classical:
        distance, simulated = censored_distances(family, sample, alpha, random)
        return _against("Kolmogorov-Smirnov, bootstrap", distance, simulated, alpha)
    if not family.fixed_scale:
        positions = family.from_time(sample.failures)
        is_weibull = family.name == "weibull"
        return (
            _mann(positions, sample.units, alpha) if is_weibull else _lilliefors(positions, alpha)
        )
    # With a known shape, that power of the time is exponential.
    if complete:
        return _bartlett((sample.failures / sample.failures[-1]) ** (1 / family.fixed_scale), alpha)
    clock = (sample.knots / sample.failures[-1]) ** (1 / family.fixed_scale)
    return _bartlett(sample.spacings(clock)[:-1], alpha)


def _thinned(data: LifeData, fraction: float, random: np.random.Generator) -> LifeData:
    rows, group = np.unique([data.lower, data.upper, data.entry], axis=1, return_inverse=True)
    count = random.binomial(np.bincount(group.ravel(), data.count).astype(np.int64), fraction)
    lower, upper, entry = rows[:, count > 0]
    return LifeData(lower, upper, count[count > 0].astype(float), entry)


def _untied(failures: Tally, only_later: bool, random: np.random.Generator) -> FloatArray:
    """Times moved at random within the rounding, which is taken to be the smallest gap."""
    times = failures.expanded()
    width = np.minimum(np.diff(failures.time).min(), 2 * times)
    # A failure must not move to before its unit's entry, which may be at the same rounded time.
    return np.sort(times + width * random.uniform(0 if only_later else -0.5, 0.5, times.size))


def _bartlett(spans: FloatArray, alpha: float) -> FitTest:
    """Two-sided: spans that are too alike show wear, and too unlike, early failures."""
    from scipy.special import chdtr, chdtrc, chdtri

    count = spans.size
    value = -2 * np.log(spans / spans.mean()).sum() / (1 + (count + 1) / (6 * count))
    value = max(float(value), 0.0)
    low, high = (float(chdtri(count - 1, tail)) for tail in (1 - alpha / 2, alpha / 2))
    p_value = 2 * min(chdtr(count - 1, value), chdtrc(count - 1, value))
    return FitTest("Bartlett", value, (low, high), float(p_value), low < value < high)


def _mann(logs: FloatArray, units: int, alpha: float) -> FitTest:
    """Mann, Scheuer and Fertig: are the later gaps between log times too long for a Weibull?"""
    from scipy.special import fdtrc, fdtri

    expected = np.log(-np.log1p(-(np.arange(logs.size) + 0.5) / (units + 0.25)))
    early, late = np.split(np.diff(logs) / np.diff(expected), [logs.size // 2])
    value = float(late.mean() / early.mean())
    freedom = 2 * late.size, 2 * early.size
    critical = float(fdtri(*freedom, 1 - alpha))
    return FitTest("Mann", value, critical, float(fdtrc(*freedom, value)), value < critical)


def _lilliefors(positions: FloatArray, alpha: float) -> FitTest:
    """Kolmogorov-Smirnov against values that allow for the estimated mean and deviation."""

    def stephens(size: int) -> float:
        return math.sqrt(size) - 0.01 + 0.85 / math.sqrt(size)

    size = min(positions.size, _LILLIEFORS_SIZE)
    simulated = _lilliefors_table(size) * stephens(size) / stephens(positions.size)
    distance = float(_normal_distance(positions))
    return _against("Kolmogorov-Smirnov, Lilliefors", distance, simulated, alpha)


@lru_cache(maxsize=8)
def _lilliefors_table(size: int) -> FloatArray:
    draws = np.random.default_rng(_SEED).standard_normal((19_999, size))
    return _normal_distance(np.sort(draws))


def _normal_distance(ordered: FloatArray) -> FloatArray:
    from scipy.special import ndtr

    size = ordered.shape[-1]
    centred = ordered - ordered.mean(axis=-1, keepdims=True)
    fitted = ndtr(centred / ordered.std(axis=-1, ddof=1, keepdims=True))
    return np.asarray(abs(fitted - (np.arange(size) + 0.5) / size).max(axis=-1) + 0.5 / size)


def _against(name: str, value: float, simulated: FloatArray, alpha: float) -> FitTest:
    """A Monte Carlo test, in which the observed value counts as one more draw."""
    ordered = np.append(np.sort(simulated), np.inf)
    critical = float(ordered[-1 - math.floor(alpha * ordered.size)])
    return FitTest(name, value, critical, float((ordered >= value).mean()), value <= critical)
