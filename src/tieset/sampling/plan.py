"""A model as the tables that the simulation kernel runs on."""

import math
from array import array
from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from tieset.analysis.common_cause import expand_common_cause
from tieset.budget import current_budget
from tieset.errors import InputError
from tieset.model import (
    Component,
    Dependent,
    Exponential,
    Gate,
    Lifetime,
    Lognormal,
    Markov,
    Model,
    Normal,
    Part,
    Standby,
    substitute,
)
from tieset.sampling.gates import Gates, Wiring
from tieset.structure.logic import FALSE

_EXPONENTIAL, _UNIFORM, _FIRST_LIFETIME, _NO_POOL = 0, 1, 2, -1


class Plan:
    """Each `x_starts` says where the x of each owner begin, and where the last ones end.

    A unit is a component. Its causes are its failure modes, or its one way to fail. A cause's leaf
    is the event of the structure that it makes true; in a block, that means "not running".
    """

    def __init__(self, model: Model, repair: bool) -> None:
        model = expand_common_cause(model)
        became = substitute([model.top], _as_gate)
        wiring = Wiring(became[model.top])
        self.gates, self.top = Gates(wiring.logic), wiring.literals[became[model.top]]
        self.lives: dict[Lifetime, int] = {}  # and the pool of each
        self._repair = repair
        self._cycles: list[tuple[float, float]] = []  # typical lives and repair times

        self.unit_block, self.cause_starts, self.cause_leaf = _whole(), _whole(0), _whole()
        self.unit_idle_rate, self.unit_storm_factor, self.cause_at_start = _reals(3)
        self.life_pool, self.repair_pool = _whole(), _whole()
        self.life_scale, self.repair_scale, self.test_interval, self.test_first = _reals(4)
        self.block_starts, self.block_running, self.block_stopped = _whole(0), _whole(), _whole()
        self.block_crews, self.block_storm_crews = _whole(), _whole()
        self.block_switch, self.block_installation, self.weather_rates = _reals(3)
        self.chain_leaf, self.state_starts, self.state_down = _whole(), _whole(0), _whole()
        self.move_starts, self.move_end, self.move_hazard = _whole(0), _whole(), _whole()
        self.state_at_start, self.move_rate = _reals(2)

        for part in model.parts:
            if isinstance(part, Standby | Dependent):
                self._add_block(part, wiring.literals[became[part]], wiring.literals)
            elif isinstance(part, Markov):
                self._add_chain(part, wiring.literals[part])
        for component in model.components.values():
            if component not in model.block_of:
                self._add_unit(component, wiring.literals, -1, 1.0)

    @property
    def changes(self) -> bool:
        """Whether anything can happen after time 0."""
        return bool(self._cycles)

    def work(self, time: float) -> float:
        """A rough count of the events in one run."""
        cycles = sum(2 * time / (life + repair or math.inf) for life, repair in self._cycles)
        return 1 + len(self.cause_leaf) + len(self.gates.arc_end) + cycles

    def _add_block(
        self, block: Standby | Dependent, failed: int, literals: Mapping[Part, int]
    ) -> None:
        standby = block if isinstance(block, Standby) else None
        weather = block.environment if isinstance(block, Dependent) else None
        factor = weather.failure_factor if weather else 1.0
        for unit in block.units:
            own = factor.get(unit.name, 1.0) if isinstance(factor, Mapping) else factor
            self._add_unit(unit, literals, len(self.block_crews), own)
        crews = min(block.crews or len(block.units), len(block.units))
        self.block_starts.append(len(self.unit_block))
        self.block_running.append(standby.running if standby else len(block.units))
        self.block_crews.append(crews)
        self.block_storm_crews.append(crews if weather and weather.repair_in_storm else 0)
        self.block_stopped.append(FALSE if block.failures_while_down else failed)
        self.block_switch.append(standby.switch_reliability if standby else 1.0)
        self.block_installation.append((standby and standby.installation_rate) or 0.0)
        self.weather_rates.extend((weather.storm_rate, weather.calm_rate) if weather else (0, 0))
        if weather and weather.storm_rate:
            self._cycles.append((1 / weather.storm_rate, 1 / weather.calm_rate))

    def _add_unit(
        self, unit: Component, literals: Mapping[Part, int], block: int, storm_factor: float
    ) -> None:
        modes: list[tuple[Part, Component]] = [(unit.mode(k), m) for k, m in unit.modes.items()]
        for event, cause in modes or [(unit, unit)]:
            self._add_cause(cause, literals[event] >> 1)
        self.cause_starts.append(len(self.cause_leaf))
        self.unit_block.append(block)
        self.unit_idle_rate.append(unit.idle_failure_rate or 0.0)
        self.unit_storm_factor.append(storm_factor)

    def _add_cause(self, cause: Component, leaf: int) -> None:
        if cause.unavailability is not None:
            raise InputError(
                f"{cause} has only an unavailability, which does not say when it fails, so it "
                "cannot be simulated. Give it a failure_rate, a life or a failure_probability.",
                cause.place,
            )
        life = cause.time_to_failure
        repair, test = (cause.time_to_repair, cause.test) if self._repair else (None, None)
        self.cause_leaf.append(leaf)
        early = cause.fixed[1] if cause.fixed else cause.initial_failure_probability
        self.cause_at_start.append(early or 0.0)
        pool, scale = self._duration(life)
        self.life_pool.append(pool)
        self.life_scale.append(scale)
        pool, scale = (_UNIFORM, 0.0) if test and not repair else self._duration(repair)
        self.repair_pool.append(pool)
        self.repair_scale.append(scale)
        first = test and (test.interval if test.first is None else test.first)
        self.test_interval.append(test.interval if test else 0.0)
        self.test_first.append(first or 0.0)
        if life:
            mending = test.interval if test else _typical(repair) if repair else math.inf
            self._cycles.append((_typical(life), mending))

    def _add_chain(self, chain: Markov, literal: int) -> None:
        numbers = {state: at for at, state in enumerate(chain.states, len(self.state_down))}
        down, chances = set(chain.down), [chain.initial_chances.get(s, 0.0) for s in numbers]
        cumulative = list(accumulate(chances))
        self.chain_leaf.append(literal >> 1)
        self.state_at_start.extend(each / cumulative[-1] for each in cumulative)
        self.state_down.extend(state in down for state in numbers)
        self.state_starts.append(len(self.state_down))
        leaving: dict[str, list[tuple[int, float | Lifetime]]] = {state: [] for state in numbers}
        for start, end, rate in chain.transitions:
            if rate and (self._repair or start not in down):
                leaving[start].append((numbers[end], rate))
        stays = []
        for moves in leaving.values():
            for target, rate in moves:
                self.move_end.append(target)
                self.move_rate.append(1.0 if isinstance(rate, Lifetime) else rate)
                self.move_hazard.append(self._pool(rate) if isinstance(rate, Lifetime) else -1)
            self.move_starts.append(len(self.move_end))
            waits = [
                _typical(rate) if isinstance(rate, Lifetime) else 1 / rate for _, rate in moves
            ]
            stays.append(min(waits, default=math.inf))
        self._cycles.append((stays[chances.index(max(chances))], min(stays)))

    def _duration(self, life: Lifetime | None) -> tuple[int, float]:
        """The pool to draw from, and a factor on what is drawn."""
        if life is None or isinstance(life, Exponential):
            return (_EXPONENTIAL, 1 / life.rate) if life and life.rate else (_NO_POOL, 0.0)
        return self._pool(life), 1.0

    def _pool(self, life: Lifetime) -> int:
        return self.lives.setdefault(life, _FIRST_LIFETIME + len(self.lives))


class Source:
    """The random numbers of one chunk of runs."""

    def __init__(self, plan: Plan, rng: np.random.Generator) -> None:
        self._lives, self._rng = {pool: life for life, pool in plan.lives.items()}, rng
        count = _FIRST_LIFETIME + len(self._lives)
        self.pools = np.empty((count, min(2**14, max(64, 2**18 // count))))

    def refill(self, pool: int) -> None:
        current_budget().check("simulating")
        values, life = self.pools[pool], self._lives.get(pool)
        if pool == _UNIFORM:
            self._rng.random(out=values)
        elif life is None:
            self._rng.standard_exponential(out=values)
        elif isinstance(life, Normal | Lognormal):  # much faster than inverting them
            scores = self._rng.normal(life.mu, life.sigma, len(values))
            values[:] = np.maximum(scores, 0.0) if isinstance(life, Normal) else np.exp(scores)
        else:
            np.maximum(life.time_at(self._rng.standard_exponential(len(values))), 0.0, out=values)

    def wait(self, pool: int, now: float, exposure: float) -> float:
        """The time from now until a lifetime's hazard has added up to `exposure`."""
        life = self._lives[pool]
        return max(0.0, float(life.time_at(life.cumulative_hazard(now) + exposure)) - now)


def _as_gate(part: Part) -> Part:
    if isinstance(part, Standby):
        return Gate("at_least", part.units, part.running)
    return part.structure if isinstance(part, Dependent) else part


def _typical(life: Lifetime) -> float:
    return max(0.0, float(life.time_at(1.0)))


def _whole(*values: int) -> "array[int]":
    return array("i", values)


def _reals(count: int) -> "list[array[float]]":
    return [array("d") for _ in range(count)]
