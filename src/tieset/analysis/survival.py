"""Reliability: the chance of no system failure up to a time.

Without repair, a coherent system that is up has always been up. Otherwise the system is split
into independent parts in series, and each is followed to its first failure by a chain.
"""

import math
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from tieset.analysis.events import without_repair, works
from tieset.analysis.factors import Factor, estimated, of_process, of_structure
from tieset.analysis.quadrature import (
    LONGEST_TIME,
    NO_MARKS,
    area_under,
    thinned,
)
from tieset.analysis.timeline import Timeline
from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import (
    Component,
    Constant,
    Dynamic,
    FloatArray,
    Gate,
    Mode,
    Model,
    Part,
    negates,
    substitute,
    walk,
)

if TYPE_CHECKING:
    from tieset.chains.process import Process

MOST_STATES = 20_000  # in the chain of one independent part
_EXPLORING_SECONDS = 5  # to find them
_MOST_NEGATED = 200  # parts; with `not`, nothing but exploring shows that a chain is too large
ESTIMATE = "estimated from the failure frequency, as exp(-∫ frequency / availability)"


class Survival:
    def __init__(self, factors: list[Factor]) -> None:
        self._factors = factors
        self.approximation = ESTIMATE if any(factor.long_run for factor in factors) else None
        self.has_chains = any(factor.mean for factor in factors)

    def chances(self, times: FloatArray) -> FloatArray:
        """Reliability and unreliability."""
        up, down = np.ones_like(times), np.zeros_like(times)
        for factor in self._factors:
            survives, fails = factor.chances(times)
            up, down = up * survives, down + up * fails
        return np.array([up, np.minimum(down, 1.0)])

    @np.errstate(all="ignore")
    def measures(self, times: FloatArray) -> dict[str, FloatArray]:
        """NaN where a measure has no value."""
        up, down = self.chances(times)
        known = up > 1e-300  # below that, its digits are lost
        hazard = np.where(known, sum(each.hazard(times) for each in self._factors), np.nan)
        exposure = np.where(down < 0.5, -np.log1p(-down), -np.log(up)) + 0.0
        return {
            "reliability": up,
            "unreliability": down,
            "density": np.where(known, hazard * up, 0.0),
            "hazard_rate": hazard,
            "cumulative_hazard": np.where(known, exposure, np.nan),
        }

    def mean(self) -> float | None:
        if self.approximation:
            if self.chances(np.array([np.inf]))[0, 0] > 0:
                return math.inf
            factors = [each.long_run() if each.long_run else each for each in self._factors]
            return Survival(list(filter(None, factors))).mean() if all(factors) else None
        if len(self._factors) == 1 and self._factors[0].mean:
            return self._factors[0].mean()
        return area_under(lambda times: self.chances(times)[0], self._marks)

    def time_to(self, fraction: float) -> float:
        """The time by which a fraction of such systems has failed."""

        def has_failed(times: FloatArray) -> FloatArray:
            up, down = self.chances(times)
            return np.asarray(down >= fraction if fraction < 0.5 else up <= 1 - fraction)

        if has_failed(np.zeros(1))[0]:
            return 0.0
        up, down = self.chances(np.array([np.inf]))[:, 0]  # NaN for an ageing chain
        if down < fraction if fraction < 0.5 else up > 1 - fraction:
            return math.inf
        early, late = 1 / LONGEST_TIME, self._marks.min(initial=LONGEST_TIME)
        while not has_failed(np.array([late]))[0]:
            if late >= LONGEST_TIME:
                return math.inf
            early, late = late, min(8 * late, LONGEST_TIME)
        while late > early * (1 + (1e-7 if self.approximation else 1e-13)):
            times = np.geomspace(early, late, 17)
            first = 1 + np.r_[has_failed(times[1:-1]), True].argmax()
            early, late = times[first - 1], times[first]
        return float(late)

    @property
    def _marks(self) -> FloatArray:
        scales = thinned(np.concatenate([NO_MARKS, *(each.scales for each in self._factors)]))
        return np.concatenate([scales, *(each.bends for each in self._factors)])


def survival_of(timeline: Timeline, chains: bool = True) -> Survival | None:
    """None where nothing can be said. Without `chains`, repair is always estimated."""
    if not timeline.has_frequency:
        return None
    if timeline.block:
        return Survival([of_process(timeline.block.process)])
    if not timeline.changes or (not timeline.recovers and timeline.monotone):
        return Survival([of_structure(timeline)])
    recovering = {timeline.events[row] for rows, u in timeline.groups if u.recovers for row in rows}
    recovering |= {event.component for event in recovering if isinstance(event, Mode)}
    factors, plain, unsolved = [], [], []
    for part in _independent_parts(timeline):
        inside = walk(part, into=lambda inner: not isinstance(inner, Dynamic))
        monotone = timeline.monotone or not any(map(negates, inside))
        if isinstance(part, Component):
            plain.append(without_repair(part))
        elif isinstance(part, Dynamic):
            factors.append(of_process(timeline.processes[part]))
        elif monotone and recovering.isdisjoint(inside):
            plain.append(part)
        elif chains and (monotone or len(inside) <= _MOST_NEGATED) and (process := _chain(part)):
            factors.append(of_process(process))
        elif monotone or not any(map(_mends_at_once, inside)):
            unsolved.append(part)
        else:
            return None
    for parts, factor in (
        (plain, of_structure),
        (unsolved, estimated),
    ):
        if parts:
            model = Model(Gate("or", tuple(parts)))
            is_whole = len(model.components) == len(timeline.model.components)
            if parts is unsolved and is_whole and not factors:
                factors.append(factor(timeline))  # which is compiled already
            else:
                factors.append(factor(Timeline(model, timeline.processes)))
    return Survival(factors)


def _mends_at_once(part: Part) -> bool:
    return isinstance(part, Component) and bool(part.test) and not part.time_to_repair


def _independent_parts(timeline: Timeline) -> list[Part]:
    """Parts that share nothing, and of which each must survive."""
    events, top = timeline.events, timeline.model.top
    # Until the system fails, whatever would fail it alone is known to work.
    alone = timeline.structure.single_points() if timeline.monotone else []
    vital = dict.fromkeys(events[row] for row in alone if not isinstance(events[row], Mode))
    if vital:
        top = substitute([top], lambda part: Constant(False) if part in vital else part)[top]

    def in_series(part: Part) -> bool:
        return isinstance(part, Gate) and part.failures_needed == 1

    members = [part for part in walk(top, into=in_series) if not in_series(part)]
    leader, owner = list(range(len(members))), dict[Part, int]()

    def find(member: int) -> int:
        while leader[member] != member:
            leader[member] = leader[leader[member]]
            member = leader[member]
        return member

    for at, member in enumerate(members):
        for part in walk(member, into=lambda inner: inner not in owner):
            if not isinstance(part, Constant):
                leader[find(owner.setdefault(part, at))] = find(at)
    groups: dict[int, list[Part]] = {}
    for at, member in enumerate(members):
        groups.setdefault(find(at), []).append(member)
    return [*vital, *(Gate("or", tuple(each)) if each[1:] else each[0] for each in groups.values())]


def _chain(part: Part) -> "Process | None":
    from tieset.chains.process import system_process

    with suppress(BudgetError), current_budget().share(0.5, _EXPLORING_SECONDS):
        return system_process(part, works, MOST_STATES)
    return None
