"""The states of a structure's events, for a whole batch of values of the uncertain inputs."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from tieset.analysis.events import units_of
from tieset.analysis.tested import Tested
from tieset.analysis.units import ConstantRates, Fixed, States, Unit, Unrepaired
from tieset.budget import current_budget
from tieset.errors import InputError
from tieset.model import (
    Chances,
    Component,
    Exponential,
    Expression,
    FloatArray,
    Mode,
    Part,
    substitute,
    walk,
)
from tieset.model.expressions import evaluate
from tieset.sampling.numbers import (
    Path,
    allowed_range,
    changed,
    depends_on,
    numbers_in,
    unchecked,
    with_given,
)
from tieset.structure.lowering import Event

_LONG_RUN = np.array([1e300])


def uncertain_rows(events: Sequence[Event], given: Mapping[int, Any]) -> list[list[int]]:
    """The rows of the events that depend on some expressions. A component's modes go together."""
    rows: dict[Part, list[int]] = {}
    for row, event in enumerate(events):
        numbers = (value for part in walk(event) for _, value in numbers_in(part))
        if any(depends_on(value, given) for value in numbers):
            rows.setdefault(event.component if isinstance(event, Mode) else event, []).append(row)
    return list(rows.values())


def has_formula(event: Event) -> bool:
    """Whether a batch takes one pass over arrays. Other events are solved sample by sample."""
    if not isinstance(event, Component):
        return False
    life, repair = event.time_to_failure, event.time_to_repair
    is_constant = isinstance(life, Exponential) and isinstance(repair, Exponential | None)
    return is_constant or not (repair or event.test)


class Batch:
    def __init__(self, given: Mapping[int, FloatArray], size: int) -> None:
        self._given, self._size = given, size
        self.clipped = np.zeros(size, bool)  # the samples in which a value was out of its range

    def states(self, events: list[Any], times: FloatArray | None) -> FloatArray:
        """Shaped (the four of `States`, events, times, samples). No times is the steady state."""
        table = np.empty((4, len(events), 1 if times is None else len(times), self._size))
        if has_formula(events[0]):
            column = None if times is None else times[:, None]
            for field, values in zip(table, self._at_once(events[0], column), strict=True):
                field[0] = values
            return table
        numbers = [each for part in walk(*events) for each in numbers_in(part)]
        values = {(path, id(value)): self._number(path, value) for path, value in numbers}

        def one(sample: int, path: Path, value: Any) -> Any:
            found = values.get((path, id(value)))
            return float(found[sample]) if isinstance(found, np.ndarray) else value

        for sample in range(self._size):
            current_budget().check("sampling")
            became = substitute(events, partial(changed, change=partial(one, sample)))
            ((_, unit),) = units_of([became[event] for event in events], {})  # type: ignore[misc]
            for field, found in zip(table, _states(unit, times), strict=True):
                field[..., sample] = found
        return table

    def _number(self, path: Path, value: Any) -> Any:
        if not isinstance(value, Expression) or not depends_on(value, self._given):
            return value
        value = with_given(value, self._given)
        return value if isinstance(value, Expression) else self._in_range(path, value)

    def _in_range(self, path: Path, values: FloatArray) -> FloatArray:
        if np.isnan(values).any():
            raise InputError(
                f"the formula of a {path[-1]} has no value in some samples. "
                "Choose distributions that stay within its domain."
            )
        low, high = allowed_range(path)
        self.clipped |= ((values < low) | (values > high)).reshape(-1, self._size).any(axis=0)
        return np.asarray(np.clip(values, low, high))

    def _at_once(self, component: Component, times: FloatArray | None) -> Sequence[Any]:
        unit: Any = changed(component, self._number, unchecked)
        if unit.unavailability is not None:
            down = self._in_range(("unavailability",), evaluate(unit.unavailability, {}, times))
            return 1 - down, down, np.nan, np.nan
        return _states(_batch_unit(unit), times)


def _batch_unit(unit: Any) -> Unit:
    if unit.reliability is not None:
        return Fixed(unit.reliability, 1 - unit.reliability)
    if unit.failure_probability is not None:
        return Fixed(1 - unit.failure_probability, unit.failure_probability)
    failed: Any = (
        0.0 if unit.initial_failure_probability is None else unit.initial_failure_probability
    )
    initial = Chances(1 - failed, failed)
    rate = _rate(unit.failure_rate, unit.mttf, unit.life)
    repair_rate = _rate(unit.repair_rate, unit.mttr, unit.repair)
    if rate is None:
        return Unrepaired(unit.life, initial)
    if unit.test:
        return Tested(rate, repair_rate if np.any(repair_rate) else None, unit.test, initial)
    # The formulas divide by the sum of the rates, which a sample may have set to 0.
    return ConstantRates(
        np.maximum(rate, 1e-300), 0.0 if repair_rate is None else repair_rate, initial
    )


def _rate(rate: Any, mean: Any, duration: Any) -> Any:
    return getattr(duration, "rate", rate) if mean is None else 1 / mean


def _states(unit: Unit, times: FloatArray | None) -> States:
    if times is None:
        return unit.settled(np.ones(1)) or unit.at(_LONG_RUN)
    return unit.at(times)
