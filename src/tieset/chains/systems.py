"""The chain of a whole system of independent events, up to its first failure.

Each component, group of like components or block has a small chain of its own: a factor. The
system's state is the states of all its factors.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

import numpy as np

from tieset.chains.blocks import block_chain
from tieset.chains.chain import Chain, Mask, constant_rate, listed_chain
from tieset.chains.exploration import (
    Codes,
    Counters,
    Event,
    Move,
    Packing,
    TooManyStates,
    Works,
    explore,
)
from tieset.chains.symmetry import failed_counts, positions
from tieset.errors import InputError
from tieset.model import Component, Dynamic, FloatArray, Lifetime, Mode, Part, negates, walk

MOST_VARYING_STATES = 300  # integration costs far more for each state than constant rates do
_MOST_CELLS = 4e8  # states examined × events: a few seconds' work
_BATCH_CELLS = 2**22

_Moves = list[tuple[int, int, float | Lifetime, float]]


class _NotMarkov(Exception):
    pass


class _Factor(NamedTuple):
    chain: Chain
    events: list[int]
    failed: Mask  # shaped (its events, its states)


class _Unit(NamedTuple):
    """A component or mode, as far as its chain goes."""

    up: float  # at time 0
    down: float
    failure: Lifetime | float
    repair: float


def system_chain(top: Part, works: Works, most_states: int) -> Chain | None:
    """None where the system is not Markov, or has too many up states."""
    events, function = works(top)
    parts = walk(top, into=lambda part: not isinstance(part, Dynamic))
    coherent = not any(map(negates, parts))
    structure = _Structure(function, len(events))
    try:
        fatal = structure.fatal() if coherent else np.zeros(len(events), bool)
        factors = _factors(top, list(events), fatal, works, most_states)
        if any(factor.chain.hazards for factor in factors):
            most_states = min(most_states, MOST_VARYING_STATES)
        rule = _SystemRule(factors, structure, coherent, most_states)
        if coherent and rule.surely_exceeds(most_states):
            return None
        return explore(rule, most_states + 1, stop_when_down=True).trimmed()
    except (_NotMarkov, TooManyStates):
        return None


class _Structure:
    """The structure function, which gives up when it has been asked too much."""

    def __init__(self, function: Callable[[Mask], Mask], events: int) -> None:
        self._function, self.events, self._cells = function, events, 0

    def is_down(self, failed: Mask) -> Mask:
        self._cells += failed.size
        if self._cells > _MOST_CELLS:
            raise TooManyStates
        return ~self._function(failed)

    def fatal(self) -> Mask:
        """The events that fail the system on their own."""
        if self.events**2 > _MOST_CELLS:
            raise TooManyStates
        numbers = np.arange(self.events)
        batches = np.array_split(numbers, 1 + self.events**2 // _BATCH_CELLS)
        return np.concatenate([self.is_down(numbers[:, None] == batch) for batch in batches])


def _factors(top: Part, events: list[Event], fatal: Mask, works: Works, most: int) -> list[_Factor]:
    factors, position = [], positions(top)
    alike: dict[tuple[_Unit, Hashable], list[int]] = defaultdict(list)
    modes: dict[Component, dict[int, Component]] = defaultdict(dict)
    in_series: dict[int, _Unit] = {}
    for number, event in enumerate(events):
        if isinstance(event, Mode):
            modes[event.component][number] = event.component.modes[event.key]
        elif isinstance(event, Dynamic):
            try:
                chain = block_chain(event, works, True, math.inf if fatal[number] else 8 * most)
            except InputError:
                raise _NotMarkov from None
            chain = chain.stopped() if fatal[number] else chain
            factors.append(_Factor(chain, [number], chain.down[None]))
        elif fatal[number]:
            in_series[number] = _unit(event, repaired=False)
        else:
            alike[_unit(event, repaired=True), position[event]].append(number)
    factors += [_group_factor(unit, numbers) for (unit, _), numbers in alike.items()]
    for own in modes.values():
        factors.append(_modes_factor({at: _unit(m, not fatal[at]) for at, m in own.items()}))
    return [*factors, _series_factor(in_series)] if in_series else factors


def _unit(component: Component, repaired: bool) -> _Unit:
    if component.fixed:
        return _Unit(float(component.fixed[0]), float(component.fixed[1]), 0.0, 0.0)
    life, repair = component.time_to_failure, component.time_to_repair if repaired else None
    if life is None or (repaired and component.test):
        raise _NotMarkov
    rate, repair_rate = constant_rate(life), 0.0 if repair is None else constant_rate(repair)
    # A hazard that is infinite from some time on cannot be integrated.
    if repair_rate is None or (rate is None and (repair or life.time_at(math.inf) < math.inf)):
        raise _NotMarkov
    up, down = map(float, life.chances(0.0))
    early = float(component.initial_failure_probability or 0.0)
    return _Unit(up * (1 - early), down + up * early, life if rate is None else rate, repair_rate)


def _group_factor(unit: _Unit, events: list[int]) -> _Factor:
    """Its state is the number of failed units."""
    size = len(events)
    moves: _Moves = [(at, at + 1, unit.failure, size - at) for at in range(size)]
    moves += [(at + 1, at, unit.repair, at + 1) for at in range(size)]
    counts = np.arange(size + 1)
    chain = listed_chain(moves, failed_counts(size, unit.up, unit.down), counts > 0)
    return _Factor(chain, events, counts > counts[:-1, None])


def _modes_factor(modes: dict[int, _Unit]) -> _Factor:
    """State 0 is sound, and each mode has one more."""
    units = list(modes.values())
    if any(u.repair for u in units) and any(isinstance(u.failure, Lifetime) for u in units):
        raise _NotMarkov  # a repair restarts the age
    moves: _Moves = [(0, at, unit.failure, 1) for at, unit in enumerate(units, 1)]
    moves += [(at, 0, unit.repair, 1) for at, unit in enumerate(units, 1)]
    downs = [unit.down for unit in units]
    initial, states = np.array([max(0.0, 1 - math.fsum(downs)), *downs]), np.arange(len(units) + 1)
    return _Factor(
        listed_chain(moves, initial, states > 0), list(modes), states == states[1:, None]
    )


def _series_factor(units: dict[int, _Unit]) -> _Factor:
    """All that fail the system on their own, as one: which it was, and its repair, never matter."""
    up, down = 1.0, 0.0
    for unit in units.values():
        up, down = up * unit.up, down + up * unit.down
    moves: _Moves = [(0, 1, unit.failure, 1) for unit in units.values()]
    failed = np.array([False, True])
    return _Factor(listed_chain(moves, np.array([up, down]), failed), [min(units)], failed[None])


class _SystemRule:
    def __init__(
        self, factors: list[_Factor], structure: _Structure, coherent: bool, most_states: int
    ) -> None:
        self._factors, self._structure = factors, structure
        self._coherent, self._most = coherent, most_states
        self.packing = Packing([len(factor.chain) - 1 for factor in factors])
        self._outgoing = [
            (at, life, rates.tocsr())
            for at, factor in enumerate(factors)
            for life, rates in [(None, factor.chain.rates), *factor.chain.hazards.items()]
            if rates.nnz
        ]

    def surely_exceeds(self, most_states: int) -> bool:
        """Look for an up state with so many failures that its subsets alone are too many."""
        rng, bound = np.random.default_rng(0), 1
        failed = np.zeros((self._structure.events, 1), bool)
        choices = [
            factor.events[0]
            for factor in self._factors
            if not factor.failed[:, 0].any()
            and (factor.chain.initial[0] > 0 and factor.failed[0, 1:2].any())
            and (factor.chain.initial[1] > 0 or factor.chain.graph[0, 1] > 0)
        ]
        while bound * 2 ** min(len(choices), 64) > most_states >= bound:
            tried = rng.permutation(choices)[:8]
            trials = failed | (np.arange(len(failed))[:, None] == tried)
            down = self._structure.is_down(trials)
            spent = set(tried[down].tolist())
            if not down.all():
                failed, bound = trials[:, [down.argmin()]], 2 * bound
                spent.add(tried[down.argmin()])
            choices = [choice for choice in choices if choice not in spent]
        return bound > most_states

    def start(self) -> tuple[Codes, FloatArray]:
        codes, chances = np.zeros(1, self.packing.dtype), np.ones(1)
        for at, factor in enumerate(self._factors):
            states = np.flatnonzero(factor.chain.initial)[:, None]
            if len(codes) * len(states) > 16 * self._most + 16:
                raise TooManyStates
            codes = (codes + states.astype(codes.dtype) * self.packing.ones[at]).ravel()
            chances = (chances * factor.chain.initial[states]).ravel()
            if self._coherent and len(states) > 1:
                # What is down already stays down, so one state can stand for all of those.
                down = self.is_down(self.packing.unpack(codes)[: at + 1])
                kept, first = ~down, down.argmax()
                if down.any():
                    kept[first], chances[first] = True, chances[down].sum()
                codes, chances = codes[kept], chances[kept]
        return codes, chances

    def is_down(self, counters: Counters) -> Mask:
        """Factors that have no counter count as sound."""
        down = []
        pieces = 1 + counters.shape[1] * self._structure.events // _BATCH_CELLS
        for batch in np.array_split(counters, pieces, axis=1):
            failed = np.zeros((self._structure.events, batch.shape[1]), bool)
            for factor, states in zip(self._factors, batch, strict=False):
                failed[factor.events] = factor.failed[:, states]
            down.append(self._structure.is_down(failed))
        return np.concatenate(down)

    def moves(self, counters: Counters, down: Mask) -> Iterator[Move]:
        for at, life, rates in self._outgoing:
            states = counters[at]
            counts = np.diff(rates.indptr)[states]
            rows = np.repeat(np.arange(len(states)), counts)
            entries = np.arange(len(rows)) + (rates.indptr[states + 1] - np.cumsum(counts))[rows]
            steps = (rates.indices[entries] - states[rows]).astype(self.packing.dtype)
            yield Move(rows, rates.data[entries], steps * self.packing.ones[at], life)
