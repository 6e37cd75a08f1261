"""The survival of one independent part of a system: by its structure, its chain or an estimate."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tieset.analysis.quadrature import LONGEST_TIME, NO_MARKS, Curve, integrals, panel_edges
from tieset.analysis.timeline import Timeline
from tieset.analysis.units import Block, Fixed
from tieset.model import Chances, FloatArray

if TYPE_CHECKING:
    from tieset.chains.process import Process

_MOST_TESTS_FOLLOWED = 500  # by an estimate, which then goes on at its long-run rate


class Factor(NamedTuple):
    """An independent part in series."""

    chances: Curve  # of surviving, and of not
    hazard: Curve
    scales: FloatArray
    bends: FloatArray = NO_MARKS
    mean: Callable[[], float] | None = None  # where it knows its own
    long_run: Callable[[], "Factor | None"] | None = None  # for an estimate, one fit for all time


def _hazard(timeline: Timeline, times: FloatArray) -> FloatArray:
    up, _, frequency = timeline.measures_at(times)
    return np.asarray(frequency / up)


def of_structure(timeline: Timeline) -> Factor:
    return Factor(
        lambda times: np.array(timeline.availability(times)),
        partial(_hazard, timeline),
        timeline.scales,
        timeline.bends(LONGEST_TIME),
    )


def of_process(process: "Process") -> Factor:
    passage = process.first_passage()

    def hazard(times: FloatArray) -> FloatArray:
        point = passage.at(times)
        return np.asarray(point.failure_frequency / point.up)

    return Factor(
        lambda times: np.array(passage.at(times)[:2]),
        hazard,
        Block(passage).scales,
        Block(passage).bends(LONGEST_TIME),
        process.mean_time_to_failure,
    )


def estimated(timeline: Timeline) -> Factor:
    return _Estimate(timeline).factor()


class _Estimate:
    """Vesely's: a system that has never failed fails as often as any that is up.

    It is applied only to those systems that fixed parts do not keep up for ever.
    """

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        timeline.allow_frequency_bound()
        self._start = timeline.availability(np.zeros(1))
        self._exposures = {0.0: 0.0}  # by time, since a search asks again and again
        self._safe, self._mortal = 0.0, 1.0
        if timeline.monotone and not timeline.modes:
            up, down = timeline.states(np.zeros(1)).chances
            for rows, unit in timeline.groups:
                if not isinstance(unit, Fixed):
                    up[rows], down[rows] = 0.0, 1.0
            worst = timeline.structure.evaluate(Chances(up, down))
            self._safe, self._mortal = float(worst.up[0]), float(worst.down[0])

    def factor(self) -> Factor:
        return self._factor(self._exposure, self._timeline.scales)._replace(long_run=self._long_run)

    def _long_run(self) -> Factor | None:
        if not self._at_risk(*self._start)[0]:
            return self._factor(np.zeros_like, NO_MARKS)
        if not (rate := self._steady_rate):
            return None
        return self._factor(lambda times: times * rate, np.array([1 / rate]))

    def _factor(self, exposure: Curve, scales: FloatArray) -> Factor:
        at_risk = self._at_risk(*self._start)

        def chances(times: FloatArray) -> FloatArray:
            total = exposure(times)
            up = self._safe + at_risk * np.exp(-total)
            return np.array([up, self._start.down - at_risk * np.expm1(-total)])

        def hazard(times: FloatArray) -> FloatArray:
            exposed = at_risk * np.exp(-exposure(times)) if self._safe else 1.0
            return np.asarray(self._rate(times) * exposed / (self._safe + exposed))

        return Factor(chances, hazard, scales)

    def _at_risk(self, up: FloatArray, down: FloatArray) -> FloatArray:
        return np.maximum(up - self._safe if self._safe < 0.5 else self._mortal - down, 0.0)

    def _rate_from(self, measures: FloatArray) -> FloatArray:
        at_risk = self._at_risk(*measures[:2])
        rates = np.divide(measures[2], at_risk, out=np.zeros_like(at_risk), where=at_risk > 0)
        return np.asarray(rates)

    def _rate(self, times: FloatArray) -> FloatArray:
        return self._rate_from(self._timeline.measures_at(times))

    @cached_property
    def _steady_rate(self) -> float:
        timeline = self._timeline
        return float(self._rate_from(timeline.long_run()[:, None])[0]) if timeline.settles else 0.0

    def _exposure(self, times: FloatArray) -> FloatArray:
        if np.isinf(times).all():
            return times
        timeline, followed = self._timeline, times
        if timeline.periods and timeline.settles:
            horizon = max(_MOST_TESTS_FOLLOWED * min(timeline.periods), 8 * timeline.scales.max())
            followed = np.minimum(times, horizon)
        start = max(time for time in self._exposures if time <= followed.min())
        total = np.full_like(times, self._exposures[start])
        if (end := followed.max()) > start:
            edges = panel_edges([timeline.marks(end)], end, start)
            total += integrals(self._rate, edges, followed, max(timeline.tolerance, 1e-6))[0]
            self._exposures.update(zip(followed[:32].tolist(), total.tolist(), strict=False))
        later = (times - followed) * self._steady_rate if times.max() > end else 0.0
        return np.asarray(total + later)
