"""A structure together with the behaviour of its events: availability and frequency over time."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np

from tieset.analysis.common_cause import expand_common_cause
from tieset.analysis.events import Processes, units_of, without_repair
from tieset.analysis.modes import conditional
from tieset.analysis.quadrature import NO_MARKS, integrals, panel_edges, thinned
from tieset.analysis.units import Block, States, Unit
from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Chances, FloatArray, Mode, Model, Part, as_model, negates
from tieset.structure.compiled import Structure
from tieset.structure.lowering import Lowered

_MOST_CELLS = 2**21  # events × times in one batch
_MOST_TESTS_IN_CYCLE = 20_000
_NET_EFFECT = (
    "the failure frequency is a lower bound, from each part's net effect, "
    "unless --max-seconds allows more"
)


def prepared(subject: Model | Part, repair: bool = True) -> Model:
    """The model as independent events."""
    model = expand_common_cause(as_model(subject))
    return model if repair else model.changed(without_repair)


class Timeline:
    """Of a `prepared` model. Times are flat arrays, and `States` are shaped (events, times)."""

    def __init__(self, model: Model, processes: Processes | None = None) -> None:
        self.model, self.lowered = model, Lowered(model.top)
        self.events = self.lowered.events
        self.processes = {} if processes is None else processes
        self.groups = units_of(self.events, self.processes)
        self.modes = [rows for rows, _ in self.groups if isinstance(self.events[rows[0]], Mode)]
        self.units = units = [unit for _, unit in self.groups]
        self.changes = any(unit.changes for unit in units)
        self.recovers = any(unit.recovers for unit in units)
        self.has_frequency = all(unit.has_frequency for unit in units)
        self.periods = [unit.period for unit in units if unit.period]
        self.approximation = joined(unit.approximation for unit in units)
        self.steady_approximation = joined(unit.steady_approximation for unit in units)
        self.tolerance = 1e-5 if self.approximation else 1e-9  # the error is far below it
        self.once = False  # set it before compiling, where nothing else will be asked
        self.frequency_approximation: str | None = None  # see `allow_frequency_bound`

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.model, self.lowered, False, self.once)

    @cached_property
    def monotone(self) -> bool:
        """Whether no failure can mend the system."""
        return not any(map(negates, self.model.parts)) or self.structure.coherent

    @property
    def block(self) -> Block | None:
        """Where the top is a chain, with nothing around it."""
        is_bare = self.events == (self.model.top,)
        return self.units[0] if is_bare and isinstance(self.units[0], Block) else None

    def states(self, times: FloatArray) -> States:
        return States(*self._gathered(lambda unit: unit.at(times), 4, len(times)))

    def settled(self, times: FloatArray) -> States:
        return States(*self._gathered(lambda unit: unit.settled(times) or (), 4, len(times)))

    @cached_property
    @np.errstate(all="ignore")
    def settles(self) -> bool:
        """Whether there is repair, and nothing ages without it."""
        return self.recovers and all(unit.settled(np.ones(1)) for unit in self.units)

    def chances(self, states: States | Chances) -> Chances:
        """The independent rows that the structure takes."""
        up, down = (states.up.copy(), states.down.copy()) if self.modes else states[:2]
        for rows in self.modes:
            up[rows], down[rows] = conditional(states.up[rows[0]], states.down[rows])
        return Chances(up, down)

    def availability(self, times: FloatArray) -> Chances:
        def both(some: FloatArray) -> FloatArray:
            events = Chances(*self._gathered(lambda unit: unit.chances(some), 2, len(some)))
            return np.array(self.structure.evaluate(self.chances(events)))

        return Chances(*self.in_batches(both, times))

    def allow_frequency_bound(self, hurried: bool = False) -> str | None:
        """For a caller that labels it: bound the frequency, if negations make it too costly."""
        if not (self.monotone or self.frequency_approximation):
            structure, half = self.structure, np.full((len(self.events), 1), 0.5)
            try:
                with current_budget().share(0.002 if hurried else 0.03):
                    structure.critical(Chances(half, half))
            except BudgetError:
                self.frequency_approximation = _NET_EFFECT
        return self.frequency_approximation

    def measures(self, states: States) -> FloatArray:
        """Availability, unavailability and failure frequency."""
        up, down = self.structure.evaluate(self.chances(states))
        return np.array([up, down, self.failures_by_event(states).sum(axis=0)])

    def measures_at(self, times: FloatArray) -> FloatArray:
        return self.in_batches(lambda some: self.measures(self.states(some)), times)

    def failures_by_event(self, states: States) -> FloatArray:
        """The system fails when an event changes while it is critical. NaN where unknown."""
        chances = self.chances(states)
        caused = self._caused(chances, states)
        for rows in self.modes:  # a mode begins from, and ends in, a component that works
            caused[rows] = self._caused(given_working(chances, rows), states)[rows]
        return caused

    def long_run(self) -> FloatArray:
        """The `measures` in the steady state; with periodic tests, their mean over a cycle."""
        if not self.periods:
            return self.measures(self.settled(np.ones(1)))[:, 0]
        cycle = _common_multiple(self.periods)
        if sum(cycle / period for period in set(self.periods)) > _MOST_TESTS_IN_CYCLE:
            raise BudgetError("the test intervals repeat too seldom. Round them, or give --time.")
        return self._means(lambda times: self.measures(self.settled(times)), cycle)

    def means(self, end: float) -> FloatArray:
        """The means of the `measures` from 0 to a time."""
        if not end:
            return self.measures_at(np.zeros(1))[:, 0]
        if self.block:
            return np.asarray(np.divide(self.block.process.totals(end), end))
        return self._means(lambda times: self.measures(self.states(times)), end)

    def marks(self, end: float) -> FloatArray:
        """Times that an integral to `end` must not step over."""
        return np.append(self.scales, self.bends(end))

    def bends(self, end: float) -> FloatArray:
        return np.concatenate([NO_MARKS, *(unit.bends(end) for unit in self.units)])

    @cached_property
    def scales(self) -> FloatArray:
        """Typical times of the events' changes."""
        return thinned(np.concatenate([NO_MARKS, *(unit.scales for unit in self.units)]))

    def in_batches(
        self, compute: Callable[[FloatArray], FloatArray], times: FloatArray
    ) -> FloatArray:
        pieces = np.array_split(times, 1 + len(times) * len(self.events) // _MOST_CELLS)
        found = []
        for piece in filter(len, pieces):
            current_budget().check("following the system over time")
            found.append(compute(piece))
        return np.concatenate(found, axis=-1)

    def _means(self, measures: Callable[[FloatArray], FloatArray], end: float) -> FloatArray:
        unknown = np.zeros(3, bool)

        def known(times: FloatArray) -> FloatArray:
            values = self.in_batches(measures, times)
            unknown[~np.isfinite(values).all(axis=1)] = True
            return np.where(unknown[:, None], 0.0, values)

        edges = panel_edges([self.marks(end)], end)
        totals = integrals(known, edges, edges[-1:], self.tolerance)[:, 0]
        return np.where(unknown, np.nan, np.minimum(totals / end, [1.0, 1.0, np.inf]))

    @np.errstate(invalid="ignore")  # a density may be infinite at time 0
    def _caused(self, chances: Chances, states: States) -> FloatArray:
        if self.monotone:
            return self.structure.gradient(chances, weights=states.failures) * states.failures
        if self.frequency_approximation:
            slopes = self.structure.gradient(chances, weights=np.zeros_like(chances.up))
            worsens, mends = np.maximum(slopes, 0.0), np.maximum(-slopes, 0.0)
        else:
            worsens, mends = self.structure.critical(chances)
        return worsens * states.failures + np.where(mends > 0, mends * states.repairs, 0.0)

    @np.errstate(all="ignore")
    def _gathered(
        self, ask: Callable[[Unit], Iterable[FloatArray]], fields: int, columns: int
    ) -> FloatArray:
        table = np.empty((fields, len(self.events), columns))
        for rows, unit in self.groups:
            for field, values in zip(table, ask(unit), strict=True):
                field[rows] = values
        return table


def given_working(chances: Chances, rows: list[int]) -> Chances:
    up, down = chances.up.copy(), chances.down.copy()
    up[rows], down[rows] = 1.0, 0.0
    return Chances(up, down)


def joined(methods: Iterable[str | None]) -> str | None:
    return "; ".join(dict.fromkeys(filter(None, methods))) or None


def _common_multiple(periods: list[float]) -> float:
    exact = [Fraction(period).limit_denominator(10**9) for period in set(periods)]
    multiple = math.lcm(*(each.numerator for each in exact))
    return min(multiple, 10**300) / math.gcd(*(each.denominator for each in exact))
