"""A component whose failures stay hidden until a periodic test."""

import math

import numpy as np

from tieset.analysis.units import Numbers, States, Unit, states
from tieset.errors import BudgetError, InputError
from tieset.model import Chances, FloatArray, PeriodicTest
from tieset.model.operators import last_test

MOST_TESTS = 200_000  # within one integral
_MOST_COUNTED = 1e9  # beyond it, rounding blurs the time since the last test


class Periodic(Unit):
    """It is working, failed unseen, or in repair. Without a repair time, repair is instant."""

    recovers = True

    def __init__(self, test: PeriodicTest, initial: Chances) -> None:
        self.period = self._interval = test.interval
        self._first = test.interval if test.first is None else test.first
        self._initial = initial

    def _around_tests(self, end: float, delays: FloatArray) -> FloatArray:
        """The times of the tests, and of those delays after each that come before the next."""
        if end / self._interval > MOST_TESTS:
            raise BudgetError(f"the time spans over {MOST_TESTS:,} tests. Choose a shorter one.")
        phase = math.fmod(self._first, self._interval)
        tests = phase + self._interval * np.arange(-1, math.ceil(end / self._interval) + 1)
        return np.add.outer(tests, np.r_[0.0, delays[delays < self._interval]]).ravel()


class Tested(Periodic):
    """With constant rates."""

    def __init__(
        self, rate: Numbers, repair_rate: Numbers | None, test: PeriodicTest, initial: Chances
    ) -> None:
        super().__init__(test, initial)
        self._rate, self._repair_rate = rate, repair_rate

    def at(self, times: FloatArray) -> States:
        if np.any(times > _MOST_COUNTED * self._interval):
            raise InputError("the time spans over a billion tests. Give a shorter one, or none.")
        tests, age = last_test(self._interval, self._first, times)
        sound, dead = self._initial
        if np.ndim(tests) == 1 and np.ndim(self._rate) == 2:  # many components, at many times
            distinct, where = np.unique(tests, return_inverse=True)
            working, repairing = (each[..., where] for each in self._after_tests(distinct))
        else:
            working, repairing = self._after_tests(tests)
        untested = tests == 0
        working, repairing = np.where(untested, sound, working), np.where(untested, 0.0, repairing)
        return self._between_tests(working, repairing, np.where(untested, dead, 0.0), age)

    def settled(self, times: FloatArray) -> States:
        age = np.mod(times - self._first, self._interval)
        return self._between_tests(*self._after_tests(np.inf), 0.0, age)

    @property
    def scales(self) -> FloatArray:
        return np.array([self._interval])

    def bends(self, end: float) -> FloatArray:
        rates = np.append(self._rate, 0.0 if self._repair_rate is None else self._repair_rate)
        return self._around_tests(end, rounded(np.divide.outer([4, 32], rates[rates > 0])))

    def _after_tests(self, tests: Numbers) -> tuple[FloatArray, FloatArray]:
        """The chances of working and of being in repair just after a test."""
        if self._repair_rate is None:
            return np.ones_like(tests), np.zeros_like(tests)
        first = self._between_tests(*self._initial[:1], 0.0, self._initial.down, self._first)
        # From test to test, the two states form a chain with these chances of changing.
        breaks = self._between_tests(1.0, 0.0, 0.0, self._interval).down
        mends = self._between_tests(0.0, 1.0, 0.0, self._interval).up
        total, steps = breaks + mends, np.maximum(tests - 1, 0)
        with np.errstate(all="ignore"):
            kept = np.where(steps > 0, steps * np.log1p(-np.minimum(total, 1.0)), 0.0)
        # The total passes 1 by no more than the chance of a repair within one interval undoes.
        remembered = np.where(total < 1, np.exp(kept), _power(1 - total, steps))
        mixed = np.where(total < 1, -np.expm1(kept), 1 - remembered) / total
        return first.up * remembered + mends * mixed, first.down * remembered + breaks * mixed

    def _between_tests(
        self,
        working: Numbers,
        repairing: Numbers,
        hidden: Numbers,
        age: Numbers,
    ) -> States:
        rate, repair_rate = self._rate, 0.0 if self._repair_rate is None else self._repair_rate
        gap = np.abs(repair_rate - rate) * age
        with np.errstate(invalid="ignore", divide="ignore"):
            spread = np.where(gap > 0, -np.expm1(-gap) / gap, 1.0)
        slower = np.minimum(rate, repair_rate) * age
        between = age * spread * np.exp(-slower)
        back, still = repair_rate * between, np.exp(-repair_rate * age)
        # This cancels only where the chance of being in repair, added to it, is the larger term.
        failed_again = np.maximum(-np.expm1(-slower) - np.minimum(rate, repair_rate) * between, 0.0)
        up = working * np.exp(-rate * age) + repairing * back
        down = hidden - working * np.expm1(-rate * age) + repairing * (still + failed_again)
        # Instant repairs come in jumps, which no frequency describes.
        repairs = repair_rate * repairing * still if self._repair_rate is not None else np.nan
        return states(up, down, rate * up, repairs)


def rounded(delays: FloatArray) -> FloatArray:
    """To powers of 4, so that those of different components coincide."""
    return np.unique(4.0 ** np.round(np.log2(delays) / 2))


def _power(base: FloatArray, exponent: FloatArray) -> FloatArray:
    """Of a base from -1 to 0, to a whole or infinite exponent."""
    finite = np.where(np.isinf(exponent), 0.0, exponent)
    return np.where(np.isinf(exponent), 0.0, np.minimum(base, 0.0) ** finite)
