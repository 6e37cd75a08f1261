"""A system's measures at many times, in one evaluation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tieset.analysis.survival import Survival, survival_of
from tieset.analysis.timeline import Timeline, joined, prepared
from tieset.budget import budgeted, current_budget
from tieset.errors import BudgetError, InputError
from tieset.files import FilePath, write_csv
from tieset.model import FloatArray, Markov, Model, Part, as_model, checks
from tieset.result import Result

MOST_POINTS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Curves(Result):
    """Arrays over `times`, named as in an analysis. NaN marks a point that has no value."""

    _view = "analysis:curves_document"

    times: FloatArray
    time_unit: str | None
    availability: FloatArray
    unavailability: FloatArray
    reliability: FloatArray | None = None
    unreliability: FloatArray | None = None
    density: FloatArray | None = None
    hazard_rate: FloatArray | None = None
    cumulative_hazard: FloatArray | None = None
    failure_frequency: FloatArray | None = None  # only with repair
    states: dict[str, FloatArray] | None = None  # their probabilities, for a Markov top
    approximate: dict[str, str] = field(default_factory=dict)

    def columns(self) -> dict[str, FloatArray]:
        arrays = {key: value for key, value in vars(self).items() if isinstance(value, np.ndarray)}
        states = {f"state {name}": chances for name, chances in (self.states or {}).items()}
        return {"time": arrays.pop("times"), **arrays, **states}

    def to_csv(self, path: FilePath) -> None:
        columns = self.columns()
        header = [f"{key} (approximate)" if key in self.approximate else key for key in columns]
        rows = np.column_stack(list(columns.values())).tolist()
        write_csv(path, header, ([x if x == x else None for x in row] for row in rows))


@budgeted
@np.errstate(all="ignore")
def curves(
    model: Model | Part,
    times: Sequence[float] | FloatArray | None = None,
    *,
    time: float | None = None,
    points: int = 101,
    repair: bool = True,
) -> Curves:
    """At the given times, or at `points` from 0 to `time`.

    Without either, the curves end at the mission time, or else where most systems have failed.
    """
    model = as_model(model)
    timeline = Timeline(prepared(model, repair))
    survival = survival_of(timeline)
    if times is None:
        if checks.whole(points, "--points", 2) > MOST_POINTS:
            raise InputError(f"curves have at most {MOST_POINTS:,} points. Ask for fewer.")
        end = model.mission_time if time is None else checks.non_negative(time, "the time")
        times = np.linspace(0, end or _natural_end(timeline, survival), points)
    try:
        times = np.array(times, float, ndmin=1)
    except (TypeError, ValueError):
        times = np.zeros(0)
    if times.ndim > 1 or not len(times) or not (np.isfinite(times) & (times >= 0)).all():
        raise InputError("the times must be a flat list of finite numbers, 0 or more.")

    found: dict[str, Any] = {}
    if timeline.recovers and timeline.has_frequency:
        timeline.allow_frequency_bound()
        up, down, found["failure_frequency"] = timeline.measures_at(times)
    else:
        up, down = timeline.availability(times)
    found |= {"availability": up, "unavailability": down}
    approximate = dict.fromkeys(found, timeline.approximation) if timeline.approximation else {}
    methods = joined([timeline.approximation, timeline.frequency_approximation])
    if methods and "failure_frequency" in found:
        approximate["failure_frequency"] = methods
    try:
        with current_budget().share(0.7):
            lasting = survival.measures(times) if survival else {}
    except BudgetError:
        survival = survival_of(timeline, chains=False)
        lasting = survival.measures(times) if survival else {}
    if survival and survival.approximation:
        approximate |= dict.fromkeys(lasting, survival.approximation)
    if timeline.block and isinstance(model.top, Markov):
        each = [timeline.block.process.states(moment) for moment in times.tolist()]
        found["states"] = {name: np.array([x[name].probability for x in each]) for name in each[0]}
    found |= lasting
    return Curves(times=times, time_unit=model.time_unit, approximate=approximate, **found)


def _natural_end(timeline: Timeline, survival: Survival | None) -> float:
    if not timeline.changes:
        raise InputError("nothing in the model changes with time. Give lifetimes, or a time.")
    if survival:
        for fraction in (0.99, 0.5, 0.01):
            if 0 < (end := survival.time_to(fraction)) < np.inf:
                return end
    if not len(timeline.scales):
        raise InputError("the curves need an end. Give --time.")
    return float(2 * timeline.scales.max())
