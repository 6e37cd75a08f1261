"""A periodically tested component whose life or repair time is not exponential.

A test leaves a working component as old as it was, and a repair makes it new. Repairs begin only
at tests, so the renewal equation is a sum over those.
"""

import math
from functools import cached_property

import numpy as np

from tieset.analysis.quadrature import area_under, landmarks, sharp_bends
from tieset.analysis.tested import Periodic, rounded
from tieset.analysis.units import States
from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Chances, FloatArray, Lifetime, PeriodicTest
from tieset.model.operators import last_test

_MOST_TESTS = 20_000  # up to a time
_MOST_SUMMED = 500  # in the long run, where an integral stands for the later ones
_NEGLIGIBLE = 30.0  # a cumulative hazard
# A tanh-sinh rule for the mean over repair times.
_STEPS = np.linspace(-2.8, 2.8, 29)
_FRACTIONS = 1 / (1 + np.exp(-math.pi * np.sinh(_STEPS)))
_WEIGHTS = (each := _FRACTIONS * (1 - _FRACTIONS) * np.cosh(_STEPS)) / each.sum()


class Inspected(Periodic):
    approximation = steady_approximation = "the renewal equation, summed over the tests"

    def __init__(
        self, life: Lifetime, repair: Lifetime | None, test: PeriodicTest, initial: Chances
    ) -> None:
        super().__init__(test, initial)
        self._life, self._repair = life, repair
        self._durations = [life, repair] if repair else [life]

    def at(self, times: FloatArray) -> States:
        tests, ages = last_test(self._interval, self._first, times)
        if (most := tests.max()) > _MOST_TESTS:
            raise BudgetError(f"the time spans over {_MOST_TESTS:,} tests. Choose a shorter one.")
        found, starts = self._first_life(times, ages, tests > 0), self._repairs_begun(int(most))
        # Integrals ask for the same ages in each interval.
        alike = np.maximum(np.round(ages / self._interval, 11), 1e-11) * self._interval
        for age in np.unique(alike[tests > 0]):
            (here,) = np.nonzero((alike == age) & (tests > 0))
            counts = tests[here].astype(int)
            terms = self._after_repair(counts.max(), age)
            for at, count in zip(here, counts, strict=True):
                found[:, at] += terms[:, :count] @ starts[count - 1 :: -1]
        return self._states(found)

    def settled(self, times: FloatArray) -> States | None:
        count, later_area = self._horizon
        if not math.isfinite(later_area):
            return None
        interval = self._interval
        phases = np.round(np.mod(times - self._first, interval) / interval, 11)
        ages, where = np.unique(np.maximum(phases, 1e-11) * interval, return_inverse=True)
        found = np.array([self._after_repair(count, age).sum(axis=1) for age in ages]).T
        start, past = count * interval, ages - interval / 2
        lasting = self._life.chances(start + np.array([past / 2, past - ages / 2, past])).up
        found[:3] += (
            np.array([later_area - past * lasting[0], ages * lasting[1], lasting[2]]) / interval
        )
        return self._states(found[:, where] / found[:2, where].sum(axis=0))

    @property
    def scales(self) -> FloatArray:
        return np.append(self._interval, landmarks(self._life, 1.0)[:2])

    def bends(self, end: float) -> FloatArray:
        delays = np.concatenate(
            [np.r_[rounded(landmarks(x, 1.0)), sharp_bends(x)] for x in self._durations]
        )
        return np.append(self._around_tests(end, delays), sharp_bends(self._life))

    def _states(self, found: FloatArray) -> States:
        found[3] += 0.0 if self._repair else np.nan  # instant repairs come in jumps
        return States(*np.minimum(found[:2], 1.0), *found[2:])

    @cached_property
    def _horizon(self) -> tuple[int, float]:
        """The intervals of one life that are summed, and its mean time beyond them."""
        reach = sum(float(each.time_at(np.array(_NEGLIGIBLE))) for each in self._durations)
        count = math.ceil(min(reach / self._interval + 1, _MOST_SUMMED))
        start = count * self._interval
        if self._repair and self._repair.chances(start).up > 1e-9:
            return count, math.inf
        marks = np.r_[landmarks(self._life), sharp_bends(self._life)] - start
        later = area_under(
            lambda t: self._life.chances(start + t).up, np.r_[start, marks[marks > 0]]
        )
        return count, later

    def _first_life(self, times: FloatArray, ages: FloatArray, tested: np.ndarray) -> FloatArray:
        sound, dead = self._initial
        up, hidden, failures = self._living(times, np.where(tested, ages, np.inf))
        return np.array(
            [sound * up, sound * hidden + np.where(tested, 0, dead), sound * failures, 0 * up]
        )

    def _repairs_begun(self, count: int) -> FloatArray:
        """The chance that each test finds a new failure."""
        numbers = np.arange(count)
        times = self._first + self._interval * numbers
        begun = self._first_life(times, np.array(self._interval), numbers > 0)[1]
        again = self._after_repair(count, self._interval, hidden_only=True)[1]
        for test in range(1, count):
            begun[test] += begun[:test] @ again[test - 1 :: -1]
        return np.asarray(begun)

    def _after_repair(self, count: int, age: float, hidden_only: bool = False) -> FloatArray:
        """The `States` until its next failure is found, at an age in each interval since."""
        current_budget().check("following the tests")
        since = self._interval * np.arange(count) + age
        if self._repair is None:
            return np.vstack([self._living(since, age), 0 * since])
        waiting, done = self._repair.chances(since)
        distinct, where = np.unique(done, return_inverse=True)
        lasted = self._repair.time_at(-np.log1p(-distinct[:, None] * _FRACTIONS))[where]
        lived = np.maximum(since[:, None] - np.maximum(lasted, 0.0), 1e-12 * age)
        up, hidden, failures = self._living(lived, age) @ _WEIGHTS * done
        down = hidden if hidden_only else hidden + waiting
        return np.array([up, down, failures, self._repair.density(since)])

    def _living(self, lived: FloatArray, untested: np.ndarray | float) -> FloatArray:
        """Of one life: that it lasts, that it has ended since the last test, and its density."""
        earlier = lived - untested
        before = np.where(earlier > 0, self._life.cumulative_hazard(np.maximum(earlier, 0.0)), 0.0)
        now = self._life.cumulative_hazard(lived)
        hidden = np.nan_to_num(-np.exp(-before) * np.expm1(before - now))
        up = np.exp(-now)
        return np.array([up, hidden, np.where(up > 0, self._life.hazard(lived), 0.0) * up])
