"""How each independent event of a structure behaves over time."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tieset.analysis.quadrature import NO_MARKS, landmarks, sharp_bends
from tieset.errors import InputError
from tieset.model import Chances, Component, Exponential, FloatArray, Lifetime
from tieset.model.expressions import evaluate, uses_time

if TYPE_CHECKING:
    from tieset.chains.process import Process

Numbers = FloatArray | float
NEVER = Exponential(0.0)


class States(NamedTuple):
    """Chances, and the expected failures and repairs per unit time."""

    up: FloatArray
    down: FloatArray
    failures: FloatArray
    repairs: FloatArray

    @property
    def chances(self) -> Chances:
        return Chances(self.up, self.down)


def states(up: Numbers, down: Numbers, failures: Numbers = 0.0, repairs: Numbers = 0.0) -> States:
    return States(up, down, failures, repairs)  # type: ignore[arg-type]


class Unit:
    """One event, or the events of a component's modes. Its numbers broadcast against the times."""

    changes = True  # its state can change after time 0
    recovers = False
    has_frequency = True
    period: float | None = None  # of its long run, where tests make that a cycle
    approximation: str | None = None  # the method behind `at`, where that is not exact
    steady_approximation: str | None = None  # and behind `settled`

    def at(self, times: FloatArray) -> States:
        raise NotImplementedError

    def chances(self, times: FloatArray) -> Chances:
        return self.at(times).chances

    def settled(self, times: FloatArray) -> States | None:
        """The long run, at the same point of its cycle as the times. None if it ages for good."""
        return None

    @property
    def scales(self) -> FloatArray:
        """Typical times of its changes."""
        return NO_MARKS

    def bends(self, end: float) -> FloatArray:
        """The times up to `end` at which its curves jump or turn sharply."""
        return NO_MARKS


class Fixed(Unit):
    changes = False

    def __init__(self, up: Numbers, down: Numbers) -> None:
        self._states = states(up, down)

    def at(self, times: FloatArray) -> States:
        return self._states

    def settled(self, times: FloatArray) -> States:
        return self._states


class Unrepaired(Unit):
    def __init__(self, life: Lifetime, initial: Chances) -> None:
        self.life, self._initial = life, initial

    def at(self, times: FloatArray) -> States:
        up, down = self.chances(times)
        return states(up, down, np.where(up > 0, self.life.hazard(times), 0.0) * up)

    def chances(self, times: FloatArray) -> Chances:
        (up, down), (sound, dead) = self.life.chances(times), self._initial
        return Chances(sound * up, dead + sound * down)

    @property
    def scales(self) -> FloatArray:
        return landmarks(self.life)

    def bends(self, end: float) -> FloatArray:
        return sharp_bends(self.life)


class ConstantRates(Unit):
    """Constant failure and repair rates, of which at least one is above 0."""

    def __init__(self, rate: Numbers, repair_rate: Numbers, initial: Chances) -> None:
        self._rate, self._repair_rate, self._initial = rate, repair_rate, initial
        self.recovers = bool(np.any(repair_rate))

    @np.errstate(over="ignore")
    def at(self, times: Numbers) -> States:
        rate, repair_rate, (sound, dead) = self._rate, self._repair_rate, self._initial
        total = rate + repair_rate
        remembered, mixed = np.exp(-total * times), -np.expm1(-total * times) / total
        up, down = sound * remembered + repair_rate * mixed, dead * remembered + rate * mixed
        return states(up, down, rate * up, repair_rate * down)

    def settled(self, times: FloatArray) -> States | None:
        return self.at(np.inf) if self.recovers else None

    @property
    def scales(self) -> FloatArray:
        return np.ravel(4 / (self._rate + self._repair_rate))


class Formula(Unit):
    """An unavailability that is given outright, and so says nothing of when failures occur."""

    has_frequency = False

    def __init__(self, component: Component) -> None:
        self._component, self.changes = component, uses_time(component.unavailability)

    def at(self, times: FloatArray) -> States:
        down = np.asarray(evaluate(self._component.unavailability or 0.0, {}, times))
        if (wrong := ~((down >= 0) & (down <= 1))).any():
            message = f"{self._component} has an unavailability of {down[wrong][0]:g} at this time."
            raise InputError(f"{message} It must be from 0 to 1.", self._component.place)
        return states(1 - down, down, np.nan, np.nan)

    def settled(self, times: FloatArray) -> States | None:
        return None if self.changes else self.at(times)


class Block(Unit):
    """A chain that looks like one component."""

    def __init__(self, process: "Process") -> None:
        self.process, self.recovers = process, process.recovers

    def at(self, times: FloatArray) -> States:
        point = self.process.at(times)
        return States(point.up, point.down, point.failure_frequency, point.repair_frequency)

    def settled(self, times: FloatArray) -> States | None:
        return self._steady

    @cached_property
    def _steady(self) -> States | None:
        point = self.process.steady() if self.recovers else None
        if point is None:
            return None
        return states(point.up, point.down, point.failure_frequency, point.repair_frequency)

    @property
    def scales(self) -> FloatArray:
        rates = np.array(self.process.rates, float)
        return np.asarray(1 / rates[(rates > 0) & np.isfinite(rates)])

    def bends(self, end: float) -> FloatArray:
        return np.concatenate([NO_MARKS, *map(sharp_bends, self.process.chain.hazards)])


def needs_simulation(component: Component, what: str) -> InputError:
    message = f"{component} has {what}, which has no exact solution here. Use `tieset simulate`."
    return InputError(message, component.place)
