"""The system's measures while one or two of its numbers run over a range."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from tieset.analysis.findings import Findings
from tieset.analysis.timeline import Timeline, prepared
from tieset.budget import Budget, budgeted, current_budget
from tieset.errors import InputError, listing, located, suggestion
from tieset.files import FilePath, write_csv
from tieset.model import (
    Capacity,
    Gate,
    Lifetime,
    Model,
    Parameter,
    Part,
    as_model,
    checks,
)
from tieset.model.expressions import expressions_in
from tieset.sampling.numbers import Path, changed_model, depends_on, named_numbers, with_given
from tieset.sampling.results import Sampled

MOST_POINTS = 10_000
_STEADY = ("mean_up_time", "mean_down_time")
_SURVIVAL = ("reliability", "unreliability", "hazard_rate", "mttf")
MEASURES = (
    *("availability", "unavailability", "failure_frequency", "mean_unavailability"),
    *("expected_failures", *_STEADY, *_SURVIVAL),
)


@dataclass(frozen=True, kw_only=True)
class Sweep(Sampled):
    """Each row holds the varied values and the measures there. The last name varies fastest."""

    _view = "sampling:sweep_document"

    varied: dict[str, list[float]]
    measures: list[str]
    rows: list[dict[str, float | None]]
    approximate: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_csv(self, path: FilePath) -> None:
        write_csv(path, list(self.rows[0]), [list(row.values()) for row in self.rows])


def sweepable(model: Model | Part) -> dict[str, float]:
    """The names that a sweep can vary, with their present values. "time" is one more."""
    parameters: dict[str, float] = {}
    own, common = {}, {}
    for owner, path, value in named_numbers(as_model(model)):
        if not isinstance(value, Lifetime):
            parameters |= {each.name: float(each) for each in _parameters_in(value)}
            own[".".join((owner, *path))] = float(value)
            common[".".join(("*", *path))] = float(value)
    return parameters | common | own


def parse_values(text: str) -> list[float]:
    """From "2,8,32", from "LOW:HIGH" (11 values) or "LOW:HIGH:COUNT", and either with ":log"."""
    try:
        if ":" not in text:
            return [float(word) for word in text.split(",")]
        low, high, *more = text.removesuffix(":log").split(":")
        (count,) = map(int, more or ["11"])
        ends = [checks.finite(float(end), "an end") for end in (low, high)]
    except ValueError:
        message = (
            f"values are given as 2,8,32 or LOW:HIGH:COUNT or LOW:HIGH:COUNT:log, not {text!r}."
        )
        raise InputError(message) from None
    if not 2 <= count <= MOST_POINTS:
        raise InputError(f"a range has from 2 to {MOST_POINTS:,} values, not {count:,}.")
    if text.endswith(":log") and min(ends) <= 0:
        raise InputError(f"a logarithmic range must stay above 0, and {text!r} does not.")
    values = (np.geomspace if text.endswith(":log") else np.linspace)(ends[0], ends[1], count)
    return [float(f"{value:.15g}") for value in values]  # 0.3, not 0.30000000000000004


@budgeted
def sweep(
    model: Model | Part,
    vary: Mapping[str, Iterable[float]],
    *,
    time: float | None = None,
    measures: Sequence[str] = (),
    repair: bool = True,
) -> Sweep:
    """Analyse the model at each value of one name in `vary`, or each pair of values of two.

    A name is a parameter's, or "pump.failure_rate", or "*.failure_rate" for all, or "time".
    """
    model = as_model(model)
    time = model.mission_time if time is None else checks.non_negative(time, "the time")
    known = sweepable(model)
    varied = _checked(vary, known)
    for measure in set(measures) - set(MEASURES):
        hint = suggestion(measure, MEASURES) or f" Choose from {listing(MEASURES, 20)}."
        raise InputError(f"a sweep has no measure {measure!r}.{hint}")
    over_time = "time" in varied and "time" not in known
    points = [dict(zip(varied, values, strict=True)) for values in product(*varied.values())]
    structures: dict[object, Any] = {}
    approximate: dict[str, str] = {}
    found, notes, timed = [], dict.fromkeys(model.notes), False
    budget = current_budget()
    for done, point in enumerate(points):
        budget.check("sweeping", done / len(points))
        at = ", ".join(f"{name} = {value:g}" for name, value in point.items())
        with located(None, f"at {at}: "), Budget(math.inf, budget.megabytes):
            timeline = Timeline(prepared(_with_values(model, point), repair))
            shape = _shape(timeline)
            if shape in structures:
                timeline.structure = structures[shape]
            structures = {shape: timeline.structure}
            moment = checks.non_negative(point["time"], "the time") if over_time else time
            work = Findings(timeline, moment)
            found.append(_measures(work, measures))
        timed |= timeline.changes
        approximate |= work.approximate
        notes |= dict.fromkeys(work.notes)
    present = [key for key in measures or MEASURES if any(key in each for each in found)]
    if not present or (measures and len(present) < len(measures)):
        missing = [key for key in measures if key not in present] or ["any measure"]
        way_out = "Give --time, or choose another." if time is None else "Choose another."
        raise InputError(f"this model has no value for {', '.join(missing)}. {way_out}")
    return Sweep(
        time=time if timed and not over_time else None,
        time_unit=model.time_unit,
        varied=varied,
        measures=present,
        rows=[p | {k: f.get(k) for k in present} for p, f in zip(points, found, strict=True)],
        approximate={key: method for key, method in approximate.items() if key in present},
        notes=tuple(notes),
        model=model,
    )


def _checked(
    vary: Mapping[str, Iterable[float]], known: dict[str, float]
) -> dict[str, list[float]]:
    if not 1 <= len(vary) <= 2:
        raise InputError(
            "a sweep varies one or two names, as in --vary NAME=LOW:HIGH. "
            f"This model has {listing(['time', *known], 12)}."
        )
    for name in vary.keys() - known.keys() - {"time"}:
        hint = suggestion(name, known) or f" It has {listing(['time', *known], 12)}."
        raise InputError(f"the model has no number named {name!r}.{hint}")
    varied = {name: [checks.finite(x, name) for x in values] for name, values in vary.items()}
    if not 0 < (count := math.prod(map(len, varied.values()))) <= MOST_POINTS:
        raise InputError(f"a sweep has from 1 to {MOST_POINTS:,} points, not {count:,}.")
    return varied


def _parameters_in(value: object) -> list[Parameter]:
    return [each for each in expressions_in([value]) if isinstance(each, Parameter)]


def _with_values(model: Model, point: dict[str, float]) -> Model:
    def change(owner: str, path: Path, value: Any) -> Any:
        if isinstance(value, Lifetime):
            return value
        for name in (owner, "*"):
            if (new := point.get(".".join((name, *path)))) is not None:
                return int(new) if isinstance(value, int) and new.is_integer() else new
        given = {id(each): point[each.name] for each in _parameters_in(value) if each.name in point}
        return with_given(value, given) if depends_on(value, given) else value

    return changed_model(model, change)


def _shape(timeline: Timeline) -> object:
    """All that a sweep can change of a compiled structure."""
    parts = timeline.model.parts
    thresholds = [part.k for part in parts if isinstance(part, Gate)]
    sizes = [(part.capacities, part.demand) for part in parts if isinstance(part, Capacity)]
    return tuple(map(timeline.model.name_of, timeline.events)), tuple(thresholds), tuple(sizes)


def _measures(work: Findings, wanted: Sequence[str]) -> dict[str, float]:
    """With repair, reliability takes a chain at each point, so it has to be asked for."""
    timeline, found = work.timeline, work.found
    if work.moment is not None:
        up, down = timeline.structure.evaluate(timeline.chances(work.moment))
        chances = {"availability": up, "unavailability": down}
        work.keep(chances, timeline.approximation if work.time else None)
    work.availability()
    if set(wanted) & set(_SURVIVAL) if wanted else not timeline.recovers:
        work.reliability((), None)
    if steady := found.get("steady_state"):
        keys = (*_STEADY, *(["failure_frequency"] if work.time is None else []))
        work.keep({key: getattr(steady, key) for key in keys}, work.approximate.get("steady_state"))
    if not wanted and "reliability" in found and timeline.monotone:  # the same, without repair
        return {key: found[key] for key in _SURVIVAL if key in found}
    return found
