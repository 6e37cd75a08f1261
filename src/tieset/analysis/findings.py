"""The measures of one analysis, gathered one by one, with what is approximate or left out."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from tieset.analysis import sets
from tieset.analysis.importance import importance_of
from tieset.analysis.over_budget import rounding_of, what_remains
from tieset.analysis.results import SteadyState, Subsystem
from tieset.analysis.survival import Survival, survival_of
from tieset.analysis.timeline import Timeline, joined
from tieset.analysis.units import States
from tieset.budget import current_budget
from tieset.errors import BudgetError, InputError
from tieset.model import FloatArray, Markov, Model
from tieset.structure.compiled import Structure

HOURS_PER_YEAR = 8760
_CHAIN_SECONDS = 20  # for first passage with repair, before it is estimated instead


class Findings:
    """Collects the measures. One that is over budget does not take the others with it."""

    def __init__(self, timeline: Timeline, time: float | None, more_asked: bool = False) -> None:
        self._optional_share = 0.3 if more_asked else 0.6  # of the time that is left
        self.timeline, self.time = timeline, time if timeline.changes else 0.0
        self.found: dict[str, Any] = {}
        self.approximate: dict[str, str] = {}
        self.notes: list[str] = []
        self.over_budget: BudgetError | None = None
        self.moment: States | None = None  # the events, when the system is looked at
        if self.time is not None:
            self.moment = timeline.states(np.array([self.time], float))
        elif timeline.settles and not timeline.periods:
            self.moment = timeline.settled(np.ones(1))
        else:
            self.notes.append("Give --time for the probabilities at a time.")

    def compile(self, filters: Any) -> bool:
        """Whether that is within the budget. If not, one probability or its bounds are kept."""
        timeline, moment = self.timeline, self.moment
        try:
            with current_budget().share(1.0 if not moment else 0.75 if timeline.once else 0.45):
                structure = timeline.structure
                if moment:
                    up, down = structure.evaluate(timeline.chances(moment))
                    method = self._transient or rounding_of(structure)
                    self.keep({"availability": up, "unavailability": down}, method)
        except BudgetError as error:
            if not moment:
                raise
            self.over_budget = error.with_traceback(None)
        if self.over_budget and moment:
            self.found, self.approximate = what_remains(timeline, moment, filters)
            given = "bounds are" if "bounds" in self.found else "the probability is"
            self.over_budget = BudgetError(f"only {given} given: {self.over_budget.message}")
            return False
        if not structure.program.sweeps:
            names = [structure.names[event] for event in structure.single_points()]
            self.found["single_points"] = sorted(names, key=sets.natural_order)
        return True

    def keep(self, measures: dict[str, Any], method: str | None = None) -> None:
        """Record numbers, apart from those that have no value."""
        for key, value in measures.items():
            if value is not None and not math.isnan(number := float(np.ravel(value)[0])):
                self.found[key] = number
                self._label(key, method)

    def _label(self, key: str, method: str | None) -> None:
        if method:
            self.approximate[key] = method

    def availability(self) -> None:
        timeline, time = self.timeline, self.time
        if timeline.block and isinstance(timeline.model.top, Markov):
            self.found["states"] = timeline.block.process.states(time)
        bound = self._frequency_bound() if timeline.recovers else None
        if timeline.settles:
            with self.optional("The steady state"):
                steady = self.found["steady_state"] = _steady_state(timeline.long_run())
                method = timeline.steady_approximation
                self._label("steady_state", joined([method, bound]))
                if time is None:
                    self.keep({k: getattr(steady, k) for k in SteadyState._fields[:2]}, method)
        if timeline.recovers and time is not None and self.moment:
            with self.optional("The mean over the mission"):
                frequency = timeline.measures(self.moment)[2]
                method = joined([self._transient, bound])
                self.keep({"failure_frequency": frequency}, method)
                up, down, failures = timeline.means(time).tolist()
                self.keep({"mean_availability": up, "mean_unavailability": down}, self._transient)
                self.keep({"expected_failures": time and failures * time}, method)
                if math.isfinite(frequency[0]) and "expected_failures" not in self.found:
                    self.notes.append(_NO_FAILURES)

    def _frequency_bound(self) -> str | None:
        return self.timeline.allow_frequency_bound() if self.timeline.has_frequency else None

    def reliability(self, b_lives: Sequence[float], age: float | None) -> None:
        timeline, found = self.timeline, self.found
        if not timeline.changes:
            if b_lives or age is not None:
                raise InputError("B-lives and --age need components that fail over time.")
            up, down = found["availability"], found["unavailability"]
            if timeline.has_frequency:
                method = self.approximate.get("availability")
                self.keep({"reliability": up, "unreliability": down}, method)
            if any(getattr(event, "time_to_failure", None) for event in timeline.events):
                self.keep({"mttf": math.inf if up else 0.0})  # its rates are all 0
            return

        survival: Survival | None = None

        def attempt(measure: Callable[[Survival], None]) -> None:
            nonlocal survival
            if survival is None:
                return None
            if not survival.has_chains or timeline.block:
                return measure(survival)
            try:
                with current_budget().share(0.5, _CHAIN_SECONDS):
                    return measure(survival)
            except BudgetError:
                if not (survival := survival_of(timeline, chains=False)):
                    raise
                return measure(survival)

        with self.optional("Reliability"):
            if not (survival := survival_of(timeline)):
                self.notes.append(_NO_RELIABILITY[timeline.has_frequency])
            attempt(lambda survival: self._at_the_time(survival, age))
        with self.optional("The MTTF"):
            attempt(self._mean_life)
        if b_lives:
            with self.requested():
                attempt(lambda survival: self._b_lives(survival, b_lives))

    def _mean_life(self, survival: Survival) -> None:
        if (mean := survival.mean()) is None:
            self.notes.append(
                "The MTTF is left out: its estimate needs a steady state. Use `tieset simulate`."
            )
        self.keep({"mttf": mean}, survival.approximation)

    def _at_the_time(self, survival: Survival, age: float | None) -> None:
        if self.time is not None:
            self.keep(survival.measures(np.array([self.time], float)), survival.approximation)
        if self.time is not None and age is not None:
            reached, lasted = survival.chances(np.array([age, age + self.time], float))[0]
            if reached < 1e-290:
                raise InputError(f"the system does not survive to age {age:g}. Give a lower age.")
            self.found["age"] = age
            self.keep({"conditional_reliability": lasted / reached}, survival.approximation)

    def _b_lives(self, survival: Survival, percents: Sequence[float]) -> None:
        self.found["b_lives"] = {f"B{p:g}": survival.time_to(p / 100) for p in percents}
        self._label("b_lives", survival.approximation)

    def subsystems(self) -> None:
        timeline = self.timeline
        with self.requested():
            if "steady_state" in self.found:
                self.found["systems"] = self._repaired_subsystems()
            elif self.moment:
                # Compiled apart from the top's own structure, which may be far smaller.
                structure = Structure(timeline.model, timeline.lowered, True, timeline.once)
                now = structure.evaluate_systems(timeline.chances(self.moment))
                systems = {name: Subsystem(x.up.item(), x.down.item()) for name, x in now.items()}
                self.found["systems"] = systems
                self._label("systems", self._transient or rounding_of(structure))

    def _repaired_subsystems(self) -> dict[str, Subsystem]:
        """Each frequency takes a pass over a structure, so each system gets its own."""
        whole, systems = self.timeline, {}
        methods = [self._transient, whole.steady_approximation]
        for done, (name, system) in enumerate(whole.model.systems.items()):
            current_budget().check("analysing the subsystems", done / len(whole.model.systems))
            if system in whole.lowered.literals:  # not those inside a dependent block
                is_top = system is whole.model.top
                own = whole if is_top else Timeline(Model(system), whole.processes)
                methods.append(
                    own.allow_frequency_bound(hurried=bool(whole.frequency_approximation))
                )
                steady = _steady_state(own.long_run())
                values = {key: getattr(steady, key) for key in Subsystem._fields}
                if self.time is not None:
                    up, down = own.availability(np.array([self.time], float))
                    values |= {"availability": up.item(), "unavailability": down.item()}
                systems[name] = Subsystem(**values)
        self._label("systems", joined(methods))
        return systems

    def minimal_sets(self, key: str, filters: Any) -> None:
        timeline, structure = self.timeline, self.timeline.structure
        if filters[2] and not self.moment:
            raise InputError("--cutoff needs probabilities. Give --time.")
        weights = self.moment and sets.weights_at(self.moment, timeline.modes, key == "cut_sets")
        with self.requested():
            family = structure.cut_sets() if key == "cut_sets" else structure.tie_sets()
            self.found[key] = sets.summary(family, structure.names, weights, *filters)
            self._label(f"{key}.listed", self._transient)

    def importance(self) -> None:
        with self.requested():
            if self.moment and self.timeline.changes:
                self._label("importance.failure_share", self._frequency_bound())
            self.found["importance"], approximate = importance_of(self.timeline, self.moment)
            self.approximate |= approximate
            self._label("importance", self._transient)

    @contextmanager
    def optional(self, what: str) -> Iterator[None]:
        """For a measure that nobody asked for by name."""
        try:
            with current_budget().share(self._optional_share):
                yield
        except BudgetError as error:
            self.notes.append(f"{what} is left out: {error.message}")

    @contextmanager
    def requested(self) -> Iterator[None]:
        try:
            yield
        except BudgetError as error:
            self.over_budget = self.over_budget or error

    @property
    def _transient(self) -> str | None:
        return self.timeline.approximation if self.time else None


_NO_FAILURES = "The expected failures are left out: a density is infinite where its life begins."
_NO_RELIABILITY = {
    False: "Reliability is left out: an unavailability formula does not say when failures occur.",
    True: "Reliability is left out: with `not` or `xor`, an instant repair after a test can fail "
    "the system. Give the repair a time, or use `tieset simulate`.",
}


def _steady_state(measures: FloatArray) -> SteadyState:
    up, down, frequency = measures.tolist()
    steady = SteadyState(up, down, down * HOURS_PER_YEAR)
    if not frequency > 0:
        return steady if math.isnan(frequency) else steady._replace(failure_frequency=0.0)
    times = up / frequency, down / frequency, 1 / frequency
    rates = (frequency / chance if chance else math.inf for chance in (up, down))
    return SteadyState(*steady[:3], frequency, *times, *rates)
