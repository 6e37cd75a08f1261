"""The one state rule behind standby and dependent blocks.

Each unit runs, waits as a spare, is being installed, or is failed. A dependent block is the case
in which none waits. Like units that are next in line to each other form a group, and a state only
counts them.
"""

import math
from collections.abc import Hashable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.chains.chain import Chain, Mask, constant_rate, written_chain
from tieset.chains.exploration import (
    Codes,
    Counters,
    Move,
    Packing,
    TooManyStates,
    Works,
    explore,
    move_where,
)
from tieset.chains.symmetry import failed_counts, positions
from tieset.errors import BudgetError, InputError
from tieset.model import Component, Dependent, Dynamic, FloatArray, Lifetime, Markov, Standby
from tieset.model.chances import complement


class _Rates(NamedTuple):
    failure: float
    idle: float
    repair: float
    storm_factor: float
    failed_at_start: float


def block_chain(block: Dynamic, works: Works, repair: bool, most_states: float = math.inf) -> Chain:
    """Raises TooManyStates past `most_states`, and BudgetError past the memory budget."""
    if isinstance(block, Markov):
        return written_chain(block) if repair else written_chain(block).stopped()
    assert isinstance(block, Standby | Dependent)
    rule = _BlockRule(block, works, repair)
    if rule.fewest_states > most_states:
        raise TooManyStates
    affordable = current_budget().megabytes * 2**20 / (200 + 24 * len(rule.sizes))
    try:
        if rule.fewest_states <= affordable:
            return explore(rule, min(most_states, affordable))
    except TooManyStates:
        if most_states <= affordable:
            raise
    raise BudgetError(
        f"the chain of {block} has more than {affordable:,.0f} states, which is all that the "
        "memory budget holds. Use `tieset simulate`, split the block, or raise --max-memory.",
        block.place,
    )


class _BlockRule:
    """The counters are each group's failed, then waiting, then installing units, and the storm."""

    def __init__(self, block: Standby | Dependent, works: Works, repair: bool) -> None:
        self._block = block
        self._standby = block if isinstance(block, Standby) else None
        self._weather = block.environment if isinstance(block, Dependent) else None
        self._crews = min(block.crews or math.inf, len(block.units))
        rates = {unit: _rates_of(unit, block, repair) for unit in block.units}
        groups = self._grouped(rates)
        self._rates = [rates[group[0]] for group in groups]
        self.sizes = [len(group) for group in groups]
        self.packing = Packing([*self.sizes * (3 if self._standby else 1), 1])
        if isinstance(block, Dependent):
            events, self._works = works(block.structure)
            # Of a group with n failed, the first n stand for them.
            places = {u: (at, n) for at, group in enumerate(groups) for n, u in enumerate(group)}
            self._group_of, self._rank = np.array([places[e] for e in events]).reshape(-1, 2).T  # type: ignore[index]

    def _grouped(self, rates: dict[Component, _Rates]) -> list[list[Component]]:
        block = self._block
        position = positions(block.structure) if isinstance(block, Dependent) else {}
        kinds: dict[Hashable, int] = {}
        kind = {u: kinds.setdefault((rates[u], position.get(u)), len(kinds)) for u in rates}
        queued = self._crews < len(rates) and any(each.repair for each in rates.values())
        line = list(rates) if self._standby or queued else sorted(rates, key=kind.__getitem__)
        return [list(group) for _, group in groupby(line, kind.__getitem__)]

    @property
    def fewest_states(self) -> float:
        """A lower bound, known before anything is generated."""
        if not self._block.failures_while_down:
            return 1
        if self._standby:  # all can fail, and then any can be mended first
            mended = self._crews == sum(self.sizes) and all(
                r.failure and r.repair for r in self._rates
            )
            if not (mended and self._standby.switch_reliability):
                return 1
        groups = zip(self.sizes, self._rates, strict=True)
        return math.prod(size + 1 for size, rates in groups if rates.failure)

    def start(self) -> tuple[Codes, FloatArray]:
        """Service begins in normal weather, with the first units that are sound."""
        ones, count = self.packing.ones, len(self.sizes)
        codes, chances = np.zeros(1, self.packing.dtype), np.ones(1)
        vacant = np.array([self._block.running if isinstance(self._block, Standby) else 0])
        for group, (size, rates) in enumerate(zip(self.sizes, self._rates, strict=True)):
            shares = failed_counts(size, 1 - rates.failed_at_start, rates.failed_at_start)
            failed = np.flatnonzero(shares)[:, None]
            current_budget().require(400.0 * len(codes) * len(failed), "generating the chain")
            codes = codes + failed.astype(codes.dtype) * ones[group]
            chances = (chances * shares[failed]).ravel()
            if self._standby:
                waiting = np.maximum(size - failed - vacant, 0)
                codes = codes + waiting.astype(codes.dtype) * ones[count + group]
                vacant = (vacant - (size - failed - waiting)).ravel()
            codes = codes.ravel()
        return codes, chances

    def is_down(self, counters: Counters) -> Mask:
        if self._standby:
            return np.asarray(sum(self.sizes) - counters[:-1].sum(axis=0) < self._standby.running)
        return ~self._works(counters[self._group_of] > self._rank[:, None])

    def moves(self, counters: Counters, down: Mask) -> Iterator[Move]:
        stormy, storm = counters[-1] > 0, self.packing.ones[-1]
        exposed = np.ones(len(down)) if self._block.failures_while_down else 1.0 - down
        free = np.full(len(down), self._crews)
        if weather := self._weather:
            yield move_where(weather.storm_rate * ~stormy, storm)
            yield move_where(weather.calm_rate * stormy, -storm)
            free[stormy] *= weather.repair_in_storm
        spares = self._standby and _Spares(self._standby, counters, self.packing, self.sizes)
        for group, (size, rates) in enumerate(zip(self.sizes, self._rates, strict=True)):
            served = np.minimum(counters[group], free)
            free -= served
            stress = np.where(stormy, rates.storm_factor, 1.0) * exposed if weather else exposed
            sound, fail = size - counters[group], self.packing.ones[group]
            if spares:
                yield from spares.moves(group, rates, stress, served)
            else:
                yield move_where(rates.failure * stress * sound, fail)
                yield move_where(rates.repair * served, -fail)


class _Spares:
    """How a batch of a standby block's states fill their vacancies."""

    def __init__(
        self, block: Standby, counters: Counters, packing: Packing, sizes: list[int]
    ) -> None:
        count = len(sizes)
        self._block, self._ones, self._count = block, packing.ones, count
        failed, self._waiting, self._installing = counters[:-1].reshape(3, count, -1)
        in_place = np.array(sizes)[:, None] - failed - self._waiting
        self._running = in_place - self._installing
        self._vacant = in_place.sum(axis=0) < block.running
        self._has_spare = self._waiting.any(axis=0)
        # What is added to a code when a unit of each group takes up a vacancy.
        installs = block.installation_rate is not None
        self._entering = [one * installs for one in packing.ones[2 * count : 3 * count]]
        switches = [self._entering[at] - packing.ones[count + at] for at in range(count)]
        self._switch = np.array(switches, packing.dtype)[(self._waiting > 0).argmax(axis=0)]

    def moves(
        self, group: int, rates: _Rates, stress: np.ndarray, served: np.ndarray
    ) -> Iterator[Move]:
        fail, wait, install = self._ones[group : -1 : self._count]
        installing = self._installing[group]
        yield from self._replaced(rates.failure * stress * self._running[group], fail)
        yield from self._replaced(rates.idle * stress * installing, fail - install)
        yield move_where(rates.idle * stress * self._waiting[group], fail - wait)
        yield move_where((self._block.installation_rate or 0.0) * installing, -install)
        yield move_where(rates.repair * served * self._vacant, self._entering[group] - fail)
        yield move_where(rates.repair * served * ~self._vacant, wait - fail)

    def _replaced(self, rates: FloatArray, change: int) -> Iterator[Move]:
        switched = self._block.switch_reliability * self._has_spare
        rows, taken, _, _ = move_where(rates * switched, 0)
        yield Move(rows, taken, self._switch[rows] + change)
        stuck = np.where(self._has_spare, complement(self._block.switch_reliability), 1.0)
        yield move_where(rates * stuck, change)


def _rates_of(unit: Component, block: Standby | Dependent, repair: bool) -> _Rates:
    def rate(duration: Lifetime | None, what: str) -> float:
        constant = 0.0 if duration is None else constant_rate(duration)
        if constant is None:
            raise InputError(
                f"{unit} inside {block} has a {what} that is not exponential, so the block has no "
                "Markov chain. Use `tieset simulate`, which takes any distribution.",
                unit.place or block.place,
            )
        return constant

    weather = block.environment if isinstance(block, Dependent) else None
    factor = weather.failure_factor if weather else 1.0
    return _Rates(
        rate(unit.time_to_failure, "life"),
        float(unit.idle_failure_rate or 0.0),
        rate(unit.time_to_repair if repair else None, "repair time"),
        float(factor.get(unit.name, 1.0) if isinstance(factor, Mapping) else factor),
        float(unit.initial_failure_probability or 0.0),
    )
