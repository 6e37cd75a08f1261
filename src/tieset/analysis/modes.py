"""A component with several failure modes, of which at most one holds at a time."""

from decimal import Decimal

import numpy as np

from tieset.analysis.quadrature import LONGEST_TIME, integrals, landmarks, panel_edges
from tieset.analysis.units import States, Unit, needs_simulation, sharp_bends
from tieset.model import Chances, Component, Exponential, FloatArray


class Modes(Unit):
    """One row for each mode. In each, `up` is the chance that the whole component works."""

    def __init__(self, component: Component) -> None:
        modes = list(component.modes.values())
        if any(mode.test or mode.unavailability is not None for mode in modes):
            raise needs_simulation(component, "a mode with a periodic test or a formula")
        self._lives = [mode.time_to_failure or Exponential(0.0) for mode in modes]
        self._repairs = [mode.time_to_repair for mode in modes]
        self._initial = np.array(
            [
                mode.fixed[1] if mode.fixed else mode.initial_failure_probability or 0
                for mode in modes
            ]
        )
        self._sound = max(0.0, float(1 - sum(Decimal(repr(q)) for q in self._initial.tolist())))
        self.changes = any(mode.time_to_failure for mode in modes)
        self.recovers = any(self._repairs)
        durations = [*self._lives, *filter(None, self._repairs)]
        self._constant = all(isinstance(duration, Exponential) for duration in durations)
        if self.recovers and not self._constant:
            raise needs_simulation(component, "repaired modes with times that are not exponential")

    def at(self, times: FloatArray) -> States:
        if self.recovers:
            return self._with_repair(times)
        working = self._survival(times)
        flows = np.array([np.where(working > 0, x.hazard(times), 0.0) for x in self._lives])
        entered = self._sound * self._entered(np.minimum(times, LONGEST_TIME))
        return self._states(self._sound * working, self._initial[:, None] + entered, flows)

    def settled(self, times: FloatArray) -> States | None:
        pairs = zip(self._lives, self._repairs, strict=True)
        if any(repair is None and life != Exponential(0.0) for life, repair in pairs):
            return None
        rates, repair_rates = self._rates
        repaired = repair_rates > 0
        odds = np.divide(rates, repair_rates, out=np.zeros_like(rates), where=repaired)
        working = (self._sound + self._initial[:, None][repaired].sum()) / (1 + odds.sum())
        down = np.where(repaired, working * odds, self._initial[:, None])
        return self._states(np.array([working]), down, rates)

    @property
    def scales(self) -> FloatArray:
        return np.concatenate([*map(landmarks, filter(None, [*self._lives, *self._repairs]))])

    def bends(self, end: float) -> FloatArray:
        return sharp_bends(self._lives)

    @property
    def _rates(self) -> tuple[FloatArray, FloatArray]:
        """Columns of the failure and repair rates, where those are constant."""
        both = [[[getattr(x, "rate", 0.0)] for x in each] for each in (self._lives, self._repairs)]
        return np.array(both[0], float), np.array(both[1], float)

    def _states(self, working: FloatArray, down: FloatArray, hazards: FloatArray) -> States:
        up = np.broadcast_to(working, down.shape)
        return States(up, down, hazards * working, self._rates[1] * down)

    def _survival(self, times: FloatArray) -> FloatArray:
        return np.exp(-sum((x.cumulative_hazard(times) for x in self._lives), np.zeros(1)))

    @np.errstate(over="ignore")
    def _entered(self, times: FloatArray) -> FloatArray:
        """The chance that each mode has come first."""
        if self._constant:
            rates = self._rates[0]
            return np.asarray(rates / (rates.sum() or 1.0) * -np.expm1(-rates.sum() * times))
        # A life with mass below 0 fails at 0.
        exposures = np.array([[life.cumulative_hazard(0.0)] for life in self._lives])
        at_once = exposures / (exposures.sum() or 1.0) * -np.expm1(-exposures.sum())
        if not times.any():
            return np.asarray(at_once + 0 * times)
        edges = np.union1d(panel_edges([self.scales], times.max()), times)
        found = integrals(self._first, edges, 1e-13)
        return np.asarray(at_once + found[:, np.searchsorted(edges, times)])

    def _first(self, times: FloatArray) -> FloatArray:
        working = self._survival(times)
        return np.array(
            [np.where(working > 0, x.hazard(times), 0.0) * working for x in self._lives]
        )

    def _with_repair(self, times: FloatArray) -> States:
        from tieset.chains.process import block_process
        from tieset.model.builders import markov

        rates, repair_rates = self._rates
        moves = [("up", mode, rate) for mode, rate in enumerate(rates[:, 0].tolist())]
        moves += [(mode, "up", rate) for mode, rate in enumerate(repair_rates[:, 0].tolist())]  # type: ignore[misc]
        initial = {"up": self._sound} | {str(m): q for m, q in enumerate(self._initial.tolist())}
        chains = (markov(moves, initial=initial, down=[state]) for state in initial)
        working, *down = (block_process(chain, None).at(times).down for chain in chains)  # type: ignore[arg-type]
        return self._states(working, np.array(down), rates)


def conditional(working: FloatArray, modes: FloatArray) -> Chances:
    """Independent rows for a structure: each mode's chances, given that no earlier one holds."""
    later = np.cumsum(np.concatenate([working[None], modes[:0:-1]]), axis=0)[::-1]
    total = later + modes
    possible = total > 0
    total = np.where(possible, total, 1.0)
    return Chances(np.where(possible, later / total, 1.0), modes / total)
