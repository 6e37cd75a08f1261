"""Discrete-event simulation of a model, with confidence intervals."""

import math
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tieset.analysis.common_cause import expand_common_cause
from tieset.analysis.events import works
from tieset.budget import budgeted, current_budget
from tieset.errors import BudgetError, InputError
from tieset.kernels import warn_if_interpreted
from tieset.kernels.simulation import Simulator
from tieset.model import (
    Dependent,
    Exponential,
    FloatArray,
    Model,
    Part,
    as_model,
    checks,
    negates,
)
from tieset.sampling.chunks import gathered, stream
from tieset.sampling.intervals import Interval, mean_amount, mean_share, proportion
from tieset.sampling.plan import Plan, Source
from tieset.sampling.results import Sampled
from tieset.sampling.summaries import Moments

DEFAULT_RUNS = 10_000
_CHUNK_EVENTS = 1e6
_SECONDS_TO_LOOK = 2.0  # for a structure that is too large to compile
_MOST_CHUNK_RUNS = 2**16
_CURVE_STEPS = 100
_ENDLESS = Interval(math.inf, math.inf, math.inf)


class SimulatedCurves(NamedTuple):
    """Rows of estimate, lower and upper limit, with a column for each time."""

    times: FloatArray
    unreliability: FloatArray
    unavailability: FloatArray


@dataclass(frozen=True, kw_only=True)
class Simulation(Sampled):
    """Estimates with 95% confidence intervals. The names mean what they do in an analysis."""

    _view = "sampling:simulation_document"

    runs: int
    seed: int
    events: int
    reliability: Interval | None = None
    unreliability: Interval | None = None
    availability: Interval | None = None
    unavailability: Interval | None = None
    mean_unavailability: Interval | None = None
    down_time: Interval | None = None
    expected_failures: Interval | None = None
    mttf: Interval | None = None
    notes: tuple[str, ...] = ()
    curves: SimulatedCurves | None = field(default=None, repr=False, compare=False)


class _Tally(NamedTuple):
    events: int
    failed: np.ndarray  # runs that have failed by each of the curves' times
    down: np.ndarray  # and runs that are down then
    down_share: Moments
    failures: Moments
    life: Moments

    def merged(self, other: "_Tally") -> "_Tally":
        return _Tally(
            self.events + other.events,
            self.failed + other.failed,
            self.down + other.down,
            self.down_share.merged(other.down_share),
            self.failures.merged(other.failures),
            self.life.merged(other.life),
        )

    @property
    def runs(self) -> int:
        return self.failures.size


@dataclass(frozen=True)
class _Job:
    plan: Plan
    time: float
    until_failure: bool
    runs: float
    chunk_runs: int
    seed: int

    def __call__(self, chunk: int) -> _Tally:
        runs = int(min(self.chunk_runs, self.runs - chunk * self.chunk_runs))
        simulator = Simulator(self.plan, Source(self.plan, stream(self.seed, chunk)))
        outcomes, changes = np.empty((runs, 3)), np.zeros(_CURVE_STEPS + 1, np.longlong)
        simulator.run(self.time, self.until_failure, outcomes.data, changes.data)
        first, down_time, failures = outcomes.T
        failed = np.searchsorted(np.sort(first), _curve_times(self.time), side="right")
        moments = map(Moments.of, (down_time / (self.time or 1.0), failures, first))
        return _Tally(simulator.events, failed, np.cumsum(changes), *moments)


@budgeted
def simulate(
    model: Model | Part,
    *,
    time: float | None = None,
    runs: int | None = None,
    precision: float | None = None,
    mttf: bool = False,
    repair: bool = True,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Simulation:
    """Simulate `runs` missions, or until the intervals are within a share `precision` of the means.

    With `mttf`, a run that has not failed by the time goes on until it does. If the time budget
    ends first, the result holds the runs that were finished, and a note says so.
    """
    model = as_model(model)
    plan = Plan(model, repair)
    time = model.mission_time if time is None else checks.non_negative(time, "the time")
    if time is None and plan.changes and not mttf:
        raise InputError("the model has no mission_time. Give --time, or ask for --mttf.")
    timed = time is not None or not mttf
    time = time if plan.changes else None
    if precision is not None and not 0 < checks.finite(precision, "the precision") < 1:
        raise InputError(f"the precision is a share such as 0.01 for ±1%, not {precision!r}.")
    default = math.inf if precision else DEFAULT_RUNS
    most = default if runs is None else checks.whole(runs, "runs", 2)
    endless = mttf and repair and _may_last_for_ever(model)
    mttf = mttf and not endless  # such a run would never end
    work = plan.work(time or 0.0)
    if work * most > 10 * _CHUNK_EVENTS:
        warn_if_interpreted()
    # No one knows beforehand how long a run to the first failure is.
    chunk_runs = int(max(2, min(_CHUNK_EVENTS / work, 2048 if mttf else _MOST_CHUNK_RUNS)))
    job = _Job(plan, time or 0.0, mttf, most, chunk_runs, checks.whole(seed, "the seed", 0))
    chunks = None if most == math.inf else math.ceil(most / chunk_runs)

    def is_precise(tally: _Tally) -> bool:
        return precision is not None and _precision(tally, job, timed) <= precision

    tally, cut_short = gathered(job, chunks, "simulating", workers, executor, is_precise)
    notes = [*model.notes, *_model_notes(model)]
    if cut_short:
        notes.append(f"The budget ran out after {tally.runs:,} runs, which these figures rest on.")
    elif precision and not is_precise(tally):
        notes.append(f"{tally.runs:,} runs did not reach a precision of {precision:g}.")
    measures: dict[str, Any] = _measures(tally, job.time) if timed else {}
    return Simulation(
        time=time,
        time_unit=model.time_unit,
        runs=tally.runs,
        seed=job.seed,
        events=tally.events,
        **measures,
        mttf=_ENDLESS if endless else mean_amount(tally.life) if mttf else None,
        notes=tuple(notes),
        curves=_curves(tally, job.time) if job.time else None,
        model=model,
        _cut_short=cut_short,
    )


def _may_last_for_ever(model: Model) -> bool:
    """Whether components that may never fail can keep the system up by themselves."""
    model = expand_common_cause(model)
    lasting = {
        unit
        for unit in model.components.values()
        if (unit.fixed and unit.fixed[0] > 0)
        or (unit.time_to_failure == Exponential(0.0) and unit.initial_failure_probability != 1)
    }
    if not lasting or any(map(negates, model.parts)):
        return False
    with suppress(BudgetError), current_budget().share(0.2, _SECONDS_TO_LOOK):
        events, is_up = works(model.top)
        return bool(is_up(np.array([event not in lasting for event in events], bool)))
    return False


def _measures(tally: _Tally, time: float) -> dict[str, Interval]:
    runs, failed, down = tally.runs, int(tally.failed[-1]), int(tally.down[-1])
    measures = {
        "reliability": proportion(runs - failed, runs),
        "unreliability": proportion(failed, runs),
        "availability": proportion(runs - down, runs),
        "unavailability": proportion(down, runs),
    }
    if time:
        measures["mean_unavailability"] = share = mean_share(tally.down_share)
        measures["down_time"] = share.times(time)
        measures["expected_failures"] = mean_amount(tally.failures)
    return measures


def _precision(tally: _Tally, job: _Job, timed: bool) -> float:
    measures = _measures(tally, job.time) if timed else {}
    watched = [measures[key] for key in ("unreliability", "down_time") if key in measures]
    watched += [mean_amount(tally.life)] if job.until_failure else []
    return max((each.precision for each in watched), default=0.0) if tally.runs >= 100 else math.inf


def _curve_times(time: float) -> FloatArray:
    return np.linspace(0.0, time, _CURVE_STEPS + 1)


def _curves(tally: _Tally, time: float) -> SimulatedCurves:
    failed, down = (
        np.array([proportion(hits, tally.runs) for hits in counts.tolist()]).T
        for counts in (tally.failed, tally.down)
    )
    return SimulatedCurves(_curve_times(time), failed, down)


def _model_notes(model: Model) -> list[str]:
    ageing = any(
        isinstance(block, Dependent)
        and block.environment
        and not isinstance(unit.time_to_failure, Exponential)
        for unit, block in model.block_of.items()
    )
    return ["In a storm, units age faster by their failure_factor."] if ageing else []
