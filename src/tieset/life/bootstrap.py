"""A Kolmogorov-Smirnov test for any pattern of suspensions and late entries.

The statistic is the largest gap between the failures counted so far and those that the fit
expects of the units at risk. Under the true life, the expected failures from one failure to the
next are independent and exponential. Each simulated sample rescales the stretches between
failures to fresh such values, which keeps the order of failures, suspensions and entries, and
is then fitted again. The work grows with the failures, however many units there are.
"""

import numpy as np

from tieset.life.families import Family
from tieset.life.likelihood import Likelihood, Points, climb
from tieset.life.maximum import NoMaximumError
from tieset.life.ranks import Tally
from tieset.life.risk import Sample
from tieset.model import FloatArray
from tieset.model.life_data import Mask

MOST_FAILURES = 2000
_GROUPS = 200  # more suspensions or entries than this are merged with their neighbours
_BATCH = 100_000  # scores held at once


def censored_distances(
    family: Family, sample: Sample, alpha: float, random: np.random.Generator
) -> tuple[float, FloatArray]:
    """The statistic of the sample, and those of samples simulated from its fit."""
    merged = (_merged(each, sample.failures) for each in (sample.suspensions, sample.entries))
    suspensions, entries = merged
    sample = Sample(sample.failures, suspensions, entries, sample.units)
    positions = family.from_time(sample.knots)
    failed = family.from_time(sample.failures)
    scores = (positions - failed.mean()) / (positions[-1] - failed[0])
    scores[0] = -np.inf
    (distance,), (clock,), (reached,) = _refit(family, sample, scores[None], steps=200)
    if not reached:
        raise NoMaximumError("the sample cannot be fitted.")
    stretch_of = sample.failures.searchsorted(sample.knots[1:])
    unit_steps = np.diff(clock) / np.maximum(sample.spacings(clock), 1e-300)[stretch_of]
    draws = int(max(np.clip(200_000 // clock.size, 200, 1000), min(10 / alpha, 10_000))) - 1
    simulated = []
    for batch in np.array_split(np.arange(draws), 1 + draws * clock.size // _BATCH):
        fresh = random.standard_exponential((batch.size, sample.failures.size + 1))
        clocks = np.insert((unit_steps * fresh[:, stretch_of]).cumsum(axis=1), 0, 0.0, axis=1)
        distances, _, _ = _refit(family, sample, family.law.score(clocks), steps=15)
        simulated.append(distances[np.isfinite(distances)])
    return float(distance), np.concatenate(simulated)


def _refit(
    family: Family, sample: Sample, scores: FloatArray, steps: int
) -> tuple[FloatArray, FloatArray, Mask]:
    """For each row of positions of the knots: the statistic, the fitted clock, and success."""
    left = sample.suspensions.time > 0
    ages = np.append(sample.suspensions.time[left], sample.entries.time)
    weights = np.append(sample.suspensions.units[left], -sample.entries.units)
    likelihood = Likelihood(
        family.law,
        Points(
            scores[:, sample.knots.searchsorted(sample.failures)], np.ones(sample.failures.size)
        ),
        Points(scores[:, sample.knots.searchsorted(ages)], weights),
    )
    fit = climb(likelihood, np.zeros(len(scores)), np.ones(len(scores)), None, steps, 1e-4)
    clocks = family.law.exposure(fit.slope[:, None] * scores - fit.shift[:, None])
    expected = sample.spacings(clocks)[:, :-1].cumsum(axis=1)
    count = sample.failures.size
    return (abs(expected - np.arange(count) - 0.5).max(axis=1) + 0.5) / count, clocks, fit.reached


def _merged(ages: Tally, failures: FloatArray) -> Tally:
    """Neighbours with no failure between them, at their mean time."""
    size = ages.time.size
    if size <= _GROUPS:
        return ages
    key = failures.searchsorted(ages.time, side="right") + np.arange(size) * _GROUPS // size
    _, group = np.unique(key, return_inverse=True)
    count = np.bincount(group, ages.units).astype(float)
    return Tally(np.bincount(group, ages.time * ages.units) / count, count)
