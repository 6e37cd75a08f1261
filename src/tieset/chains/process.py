"""A chain with up and down states, solved as far as it is asked."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from tieset.budget import current_budget
from tieset.chains import balance
from tieset.chains.blocks import block_chain
from tieset.chains.chain import Chain, Matrix
from tieset.chains.exploration import Works
from tieset.chains.squaring import Squaring
from tieset.chains.stepping import Stepping, TooManyJumps
from tieset.chains.systems import system_chain
from tieset.errors import BudgetError
from tieset.model import Dynamic, FloatArray, Part

_ALWAYS_SQUARED = 128  # states
MOST_SQUARED = 4096  # up to here, no stiffness and no time is too much


class Point(NamedTuple):
    """Arrays over times, or floats for the steady state."""

    up: Any
    down: Any
    failure_frequency: Any
    repair_frequency: Any


class StateMeasures(NamedTuple):
    probability: float | None  # at the time
    steady_probability: float | None
    frequency: float | None  # of entering it, in the steady state
    mean_duration: float | None  # of one stay


class Process:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain

    def at(self, times: FloatArray) -> Point:
        times = np.asarray(times, float)
        values, finite = np.empty((len(times), 4)), np.isfinite(times)
        if finite.any():
            solver = self._varying if self.chain.hazards else self._transient
            values[finite] = solver.at(times[finite])
        if not finite.all():
            values[~finite] = self.steady() or math.nan
        return Point(*np.minimum(values[:, :2], 1.0).T, *values[:, 2:].T)

    def totals(self, time: float) -> tuple[float, float, float]:
        """Up time, down time and expected failures over [0, time]."""
        solve = self._varying.totals if self.chain.hazards else self._transient.integral
        up, down, failures = solve(float(time))[:3].tolist()
        return up, down, failures

    def steady(self) -> Point | None:
        """The limit from the initial state; None where rates vary with time."""
        if self.chain.hazards:
            return None
        up, down, failures, repairs = (self._rewards @ self._limit).tolist()
        return Point(min(up, 1.0), min(down, 1.0), failures, repairs)

    @cached_property
    def recovers(self) -> bool:
        """Whether a down state can lead to an up state."""
        return bool(self.chain.crossings(self.chain.graph)[1].any())

    @cached_property
    def rates(self) -> tuple[float, float]:
        """The slowest and the fastest rate, as a hint of the time scales; (0, 0) without any."""
        chain = self.chain
        rates = [chain.rates.data.min(), chain.exits.max()] if chain.rates.nnz else []
        for life in chain.hazards:
            rates.append(1 / life.time_at(life.cumulative_hazard(0.0) + 1))
        return float(min(rates, default=0.0)), float(max(rates, default=0.0))

    def first_passage(self) -> "Process":
        """With the down states absorbing, so that `at` gives reliability and density."""
        return self._first_passage

    def mean_time_to_failure(self) -> float:
        """Infinite where failure is not certain."""
        return self._first_passage._total_up_time

    def states(self, time: float | None) -> dict[str, StateMeasures]:
        """The states and groups of a hand-written chain."""
        labels = self.chain.labels
        chances = None if time is None or not labels else self._chances(time)
        return {
            name: StateMeasures(
                None if chances is None else min(1.0, float(chances[states].sum())),
                *((None, None, None) if self.chain.hazards else self._long_run(states)),
            )
            for name, states in labels.items()
        }

    def _long_run(self, states: list[int]) -> tuple[float, float, float | None]:
        chain, chances = self.chain, self._limit[states]
        if len(states) == 1:
            leaving = chain.exits[states]
        else:
            outside = np.ones(len(chain))
            outside[states] = 0.0
            leaving = (chain.rates @ outside)[states]
        chance, frequency = min(1.0, float(chances.sum())), float(chances @ leaving)
        # A single state's stay is known even if the chain leaves it for good.
        stay, rate = (1.0, float(leaving[0])) if len(states) == 1 else (chance, frequency)
        return chance, frequency, stay / rate if rate else math.inf if stay else None

    def _chances(self, time: float) -> FloatArray:
        if self.chain.hazards:
            return np.asarray(self._varying.chances(time))
        return np.asarray(self._by_state.at(np.array([time]))[0])

    @cached_property
    def _by_state(self) -> "_Transient":
        return _Transient(self.chain, sparse.eye_array(len(self.chain), format="csr"))

    @cached_property
    def _first_passage(self) -> "Process":
        leaves_down = (self.chain.graph @ np.ones(len(self.chain)))[self.chain.down].any()
        return Process(self.chain.stopped()) if leaves_down else self

    @cached_property
    def _total_up_time(self) -> float:
        if (self.chain.recurrent & ~self.chain.down).any():
            return math.inf
        if self.chain.hazards:
            return float(self._varying.total_up_time())
        return balance.time_to_settle(self.chain)

    @cached_property
    def _limit(self) -> FloatArray:
        return balance.limit(self.chain)

    @cached_property
    def _rewards(self) -> FloatArray:
        chain = self.chain
        return np.vstack([~chain.down, chain.down, chain.crossings(chain.rates)])

    @cached_property
    def _transient(self) -> "_Transient":
        return _Transient(self.chain, self._rewards)

    @cached_property
    def _varying(self) -> Any:
        from tieset.chains.varying import Varying  # SciPy's integrators are slow to import

        return Varying(self.chain)


class _Transient:
    """Sparse jumps while those are the cheaper way, and squaring from then on."""

    def __init__(self, chain: Chain, rewards: Matrix) -> None:
        self._chain, self._rewards = chain, rewards
        small = len(chain) <= _ALWAYS_SQUARED
        self._solver: Squaring | Stepping = (Squaring if small else Stepping)(chain, rewards)

    def at(self, times: FloatArray) -> FloatArray:
        return self._solved(lambda: self._solver.at(times))

    def integral(self, time: float) -> FloatArray:
        return self._solved(lambda: self._solver.integral(time))

    def _solved(self, solve: Callable[[], FloatArray]) -> FloatArray:
        size = len(self._chain)
        if isinstance(self._solver, Stepping):
            seconds_a_jump = 2e-5 + 1e-9 * (self._chain.rates.nnz + self._rewards.size)
            squaring_seconds = 1e-9 * size**3 if size <= MOST_SQUARED else math.inf
            seconds = min(squaring_seconds, current_budget().seconds_left)
            self._solver.most_jumps = seconds / seconds_a_jump
        try:
            return solve()
        except TooManyJumps:
            if size > MOST_SQUARED:
                raise BudgetError(
                    f"a chain of {size:,} states cannot be followed for so many of its fastest "
                    "transitions within the time budget. Shorten the time, allow more with "
                    "--max-seconds, or use `tieset simulate`."
                ) from None
        self._solver = Squaring(self._chain, self._rewards)
        return solve()


def block_process(block: Dynamic, works: Works, repair: bool = True) -> Process:
    """Without `repair`, components stay failed, and a hand-written chain stays down."""
    return Process(block_chain(block, works, repair))


def system_process(top: Part, works: Works, max_states: int) -> Process | None:
    """A system of independent events up to its first failure.

    None where that is no Markov chain, or one with more than `max_states` up states.
    """
    chain = system_chain(top, works, max_states)
    return None if chain is None else Process(chain)
