"""Simulated life data under each kind of censoring, and its likelihood by SciPy alone."""

import numpy as np
from scipy import stats

from tieset.model.life_data import LifeData

TRUTH = {
    "exponential": {"rate": 0.01},
    "weibull": {"shape": 1.8, "scale": 100},
    "normal": {"mu": 100, "sigma": 18},
    "lognormal": {"mu": 4.5, "sigma": 0.7},
}


def scipy_life(name, values):
    first, second = [*values.values(), None][:2]
    if name == "exponential":
        return stats.expon(scale=1 / first)
    if name == "weibull":
        return stats.weibull_min(first, scale=second)
    return (
        stats.norm(first, second) if name == "normal" else stats.lognorm(second, 0, np.exp(first))
    )


def simulate(life, scheme, size, random):
    entry = np.zeros(size)
    if scheme == "truncated":
        entry = life.ppf(random.uniform(0.01, 0.5, size))
    times = life.isf(random.uniform(size=size) * life.sf(entry))
    if scheme == "inspected":
        checks = np.array([0, *life.ppf([0.1, 0.3, 0.5, 0.8]), np.inf])
        at = checks.searchsorted(times)
        return LifeData(checks[at - 1], checks[at], 1, 0)
    if scheme == "one check":
        check = life.ppf(random.uniform(0.05, 0.95, size))
        return LifeData(
            np.where(times < check, 0, check), np.where(times < check, check, np.inf), 1, 0
        )
    if scheme == "rounded":
        times = np.ceil(times / (step := life.median() / 25)) * step
    stop = {
        "complete": np.inf,
        "type I": life.ppf(0.6),
        "rounded": life.ppf(0.9),
        "type II": np.sort(times)[size * 2 // 3],
        "heavy": life.ppf(random.uniform(0, 0.02, size)),
    }.get(scheme, life.isf(random.uniform(size=size) * life.sf(entry) * 0.8))
    return LifeData(
        np.maximum(np.minimum(times, stop), 0), np.where(times <= stop, times, np.inf), 1, entry
    )


@np.errstate(all="ignore")
def log_likelihood(name, values, data):
    life = scipy_life(name, values)
    start = np.maximum(data.lower, data.entry)
    between = np.where(start > 0, life.sf(start) - life.sf(data.upper), life.cdf(data.upper))
    terms = np.select(
        [data.exact, data.suspended],
        [life.logpdf(data.lower), life.logsf(data.lower)],
        np.log(between),
    )
    total = (terms - np.where(data.entry > 0, life.logsf(data.entry), 0)) @ data.count
    return total if np.isfinite(total) else -1e300
