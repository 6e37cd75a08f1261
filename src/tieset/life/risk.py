"""Time on test: how much running lies between one failure and the next."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieset.life.ranks import Tally
from tieset.model import FloatArray


@dataclass(frozen=True)
class Sample:
    """Failures one by one and in order, among `units` that may enter late and leave early."""

    failures: FloatArray
    suspensions: Tally
    entries: Tally
    units: int

    @cached_property
    def knots(self) -> FloatArray:
        """Time 0, then every time at which the number at risk changes."""
        times = [0.0], self.failures, self.suspensions.time, self.entries.time
        return np.unique(np.concatenate(times))

    @cached_property
    def at_risk(self) -> FloatArray:
        """Between each knot and the next."""
        ends = self.knots[1:]
        waiting = self.entries.units.sum() - self.entries.before(ends)
        gone = self.failures.searchsorted(ends) + self.suspensions.before(ends)
        return np.asarray(np.maximum(self.units - waiting - gone, 0.0))

    def spacings(self, clock: FloatArray) -> FloatArray:
        """The running up to each failure from the one before, and last, that after all of them.

        `clock` is the time, or a cumulative hazard, at each knot. It may be a batch.
        """
        running = self.at_risk * np.diff(clock, axis=-1)
        running = np.concatenate([running, np.zeros_like(clock[..., :1])], axis=-1)
        starts = np.append(0, self.knots.searchsorted(self.failures))
        return np.add.reduceat(running, starts, axis=-1)
