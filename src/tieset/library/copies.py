"""A stored part as it enters a model: under new names, and in the model's unit of time."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tieset.analysis.common_cause import HazardShare, expand_common_cause
from tieset.errors import InputError
from tieset.formats.time_units import conversion
from tieset.library.records import Record
from tieset.model import (
    Component,
    Dependent,
    Exponential,
    Expression,
    Lifetime,
    Lognormal,
    Markov,
    Mode,
    Normal,
    Operation,
    Part,
    Standby,
    Weibull,
    walk,
)
from tieset.model.expressions import MissionTime, expressions_in

# The power of time in each field's dimension.
_POWERS: dict[type, dict[str, int]] = {
    Component: {
        "mttf": 1,
        "mttr": 1,
        "failure_rate": -1,
        "repair_rate": -1,
        "idle_failure_rate": -1,
    },
    Standby: {"installation_rate": -1},
    Exponential: {"rate": -1},
    Weibull: {"scale": 1, "location": 1},
    Normal: {"mu": 1, "sigma": 1},
}


def converted(record: Record, time_unit: str | None) -> Part:
    """An entry's top in the unit of time, with its common causes built in."""
    model, old = record.model(), record.entry.time_unit
    if old and has_time(model.top):
        opening = f"the library entry {record.entry.name!r} has its times in {old!r}"
        if not time_unit:
            raise InputError(
                f"{opening}, and the model has no unit. Give the model a time_unit, such as "
                f"`time_unit: {old}`."
            )
        if (factor := conversion(old, time_unit)) is None:
            raise InputError(
                f"{opening}, which cannot be converted to the model's {time_unit!r}. Use the same "
                "unit in both."
            )
        model = model if factor == 1 else model.changed(_Rescaling(factor, time_unit).part)
    return expand_common_cause(model).top


def renamed(top: Part, name: str) -> Part:
    """An independent copy called `name`, whose inner parts are called `name/inner`."""
    became: dict[Part, Part] = {}
    for part in walk(top):
        inner = [became[old] for old in part.parts]
        changes: dict[str, Any] = {}
        if isinstance(part, Mode):
            became[part] = part.with_parts(inner)
            continue
        if isinstance(part, Dependent):  # it also knows its units by name
            changes = {
                "structure": inner[0],
                "priority": tuple(f"{name}/{n}" for n in part.priority),
            }
            if part.environment and isinstance(factors := part.environment.failure_factor, Mapping):
                factors = {f"{name}/{unit}": factor for unit, factor in factors.items()}
                changes["environment"] = replace(part.environment, failure_factor=factors)
        if (old := getattr(part, "name", None)) is not None or part is top:
            changes["name"] = name if part is top else f"{name}/{old}"
        source = part if isinstance(part, Dependent) else part.with_parts(inner)
        became[part] = replace(source, **changes)
    return became[top]


def has_time(top: Part) -> bool:
    """Whether any of its numbers depends on the unit of time."""
    return any(isinstance(part, Markov) or _is_timed(part) for part in walk(top))


def _is_timed(part: Part) -> bool:
    if not isinstance(part, Component):
        return False
    modes = part.modes.values() or [part]
    return any(mode.time_to_failure or _uses_the_time(mode) for mode in modes)


def _uses_the_time(component: Component) -> bool:
    values = expressions_in(component.given().values())
    return any(isinstance(value, MissionTime) for value in values)


class _Rescaling:
    """Multiplies every time by `factor`, and divides every rate by it."""

    def __init__(self, factor: float, time_unit: str) -> None:
        self.factor, self.time_unit = factor, time_unit

    def part(self, part: Part) -> Part:
        changes = self._numbers(part)
        if isinstance(part, Component):
            if _uses_the_time(part):
                raise InputError(
                    f"{part} is a formula of the time, which cannot be converted. Use the "
                    "entry's time unit in the model."
                )
            changes["modes"] = {key: self.part(mode) for key, mode in part.modes.items()}
            changes["life"] = part.life and self._life(part.life)
            changes["repair"] = part.repair and self._life(part.repair)
            changes["test"] = part.test and self._record(part.test, interval=1, first=1)
        elif isinstance(part, Markov):
            changes["transitions"] = tuple(
                move._replace(
                    rate=self._life(move.rate)
                    if isinstance(move.rate, Lifetime)
                    else self._number(move.rate, -1)
                )
                for move in part.transitions
            )
        elif isinstance(part, Dependent) and part.environment:
            changes["environment"] = self._record(part.environment, storm_rate=-1, calm_rate=-1)
        return replace(part, **changes) if changes else part

    def _life(self, life: Lifetime) -> Lifetime:
        if isinstance(life, HazardShare):
            return replace(life, whole=self._life(life.whole))
        changes = self._numbers(life)
        if isinstance(life, Lognormal):
            shifted = Operation("add", life.mu, math.log(self.factor))
            changes["mu"] = shifted if isinstance(life.mu, Expression) else float(shifted)
        fit = life.fit and life.fit.rescaled(self.factor, self.time_unit)
        return replace(life, fit=fit, **changes)

    def _record(self, record: Any, **powers: int) -> Any:
        return replace(record, **self._numbers(record, powers))

    def _numbers(self, record: object, powers: Mapping[str, int] | None = None) -> dict[str, Any]:
        return {
            key: self._number(value, power)
            for key, power in (powers or _POWERS.get(type(record), {})).items()
            if (value := getattr(record, key)) is not None
        }

    def _number(self, value: float, power: int) -> float:
        scaled = Operation("mul" if power > 0 else "div", value, self.factor)
        return scaled if isinstance(value, Expression) else float(scaled)
