"""A component with several failure modes, of which at most one holds at a time."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from tieset.analysis.quadrature import all_survive, integrals, landmarks, panel_edges, sharp_bends
from tieset.analysis.units import NEVER, States, Unit
from tieset.model import Chances, Component, Exponential, FloatArray, Lifetime

if TYPE_CHECKING:
    from tieset.chains.process import Process

_SURELY_FAILED = 750.0  # a cumulative hazard that no floating-point chance survives


class Modes(Unit):
    """One row for each mode. In each, `up` is the chance that the whole component works.

    With repair, all rates must be constant.
    """

    def __init__(self, modes: Sequence[Component]) -> None:
        self.lives = [mode.time_to_failure or NEVER for mode in modes]
        self.repairs = [mode.time_to_repair or NEVER for mode in modes]
        failed = [x.fixed[1] if x.fixed else x.initial_failure_probability or 0.0 for x in modes]
        self.initial = np.array(failed, float)
        self.sound = max(0.0, float(1 - sum(Decimal(repr(q)) for q in self.initial.tolist())))
        pairs = list(zip(self.lives, self.repairs, strict=True))
        self.changes = any(mode.time_to_failure for mode in modes)
        self.recovers = any(repair != NEVER for repair in self.repairs)
        self.ages = any(life != NEVER and repair == NEVER for life, repair in pairs)

    def at(self, times: FloatArray) -> States:
        if not self.recovers:
            return self._unrepaired(times)
        working, *down = (process.at(times).down for process in self._processes)
        return self._states(working, np.array(down), _rates(self.lives))

    def settled(self, times: FloatArray) -> States | None:
        if self.ages:
            return None
        rates, repair_rates = _rates(self.lives), _rates(self.repairs)
        repaired = repair_rates > 0
        odds = np.divide(rates, repair_rates, out=np.zeros_like(rates), where=repaired)
        working = (self.sound + self.initial[:, None][repaired].sum()) / (1 + odds.sum())
        down = np.where(repaired, working * odds, self.initial[:, None])
        return self._states(np.array([working]), down, rates)

    @property
    def scales(self) -> FloatArray:
        return np.concatenate([*map(landmarks, [*self.lives, *self.repairs])])

    def bends(self, end: float) -> FloatArray:
        return np.concatenate([*map(sharp_bends, self.lives)])

    def _unrepaired(self, times: FloatArray) -> States:
        working = self.sound * all_survive(self.lives, times)
        hazards = np.array([np.where(working > 0, x.hazard(times), 0.0) for x in self.lives])
        down = self.initial[:, None] + self.sound * first_to_fail(self.lives, times)
        return self._states(working, down, hazards)

    def _states(self, working: FloatArray, down: FloatArray, hazards: FloatArray) -> States:
        up = np.broadcast_to(working, down.shape)
        return States(up, down, hazards * working, _rates(self.repairs) * down)

    @cached_property
    def _processes(self) -> "list[Process]":
        """For working and for each mode, the component's chain with that state alone as down."""
        from tieset.chains.process import block_process
        from tieset.model.builders import markov

        modes = list(map(str, range(len(self.lives))))
        moves = [("up", mode, x) for mode, (x,) in zip(modes, _rates(self.lives), strict=True)]
        moves += [(mode, "up", x) for mode, (x,) in zip(modes, _rates(self.repairs), strict=True)]
        initial = {"up": self.sound, **dict(zip(modes, self.initial.tolist(), strict=True))}
        chains = (markov(moves, initial=initial, down=[state]) for state in initial)
        return [block_process(chain, None) for chain in chains]  # type: ignore[arg-type]


def _rates(durations: Sequence[Lifetime]) -> FloatArray:
    """As a column, where they are constant."""
    return np.array([[getattr(each, "rate", 0.0)] for each in durations], float)


@np.errstate(all="ignore")
def first_to_fail(lives: Sequence[Lifetime], times: FloatArray) -> FloatArray:
    """For each life, the chance that it has ended by each time, and before all the others."""
    if not lives[1:]:
        return lives[0].chances(times).down[None]
    if all(isinstance(life, Exponential) for life in lives):
        total = _rates(lives).sum()
        return np.asarray(_rates(lives) / (total or 1.0) * Exponential(total).chances(times).down)

    # Over a life's own cumulative hazard the integrand is bounded, however wild its density.
    def none_has_ended(own: int, exposures: FloatArray) -> FloatArray:
        ages = lives[own].time_at(exposures)
        others = (life.cumulative_hazard(ages) for at, life in enumerate(lives) if at != own)
        return np.exp(-exposures - sum(others))

    found = np.zeros((len(lives), len(times)))
    marks = np.concatenate([np.r_[landmarks(life), sharp_bends(life)] for life in lives])
    for own, life in enumerate(lives):
        ends = np.minimum(life.cumulative_hazard(times), _SURELY_FAILED)
        if end := ends.max():
            bends = life.cumulative_hazard(marks)
            edges = panel_edges([bends[bends > 1e-290]], end)
            found[own] = integrals(partial(none_has_ended, own), edges, ends, 1e-12)[0]
    return found


def conditional(working: FloatArray, modes: FloatArray) -> Chances:
    """Independent rows for a structure: each mode's chances, given that no earlier one holds."""
    later = np.cumsum(np.concatenate([working[None], modes[:0:-1]]), axis=0)[::-1]
    total = later + modes
    possible = total > 0
    total = np.where(possible, total, 1.0)
    return Chances(np.where(possible, later / total, 1.0), modes / total)
