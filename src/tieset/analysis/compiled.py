"""A structure that is compiled once, for probabilities of the user's choosing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tieset.analysis.timeline import Timeline, prepared
from tieset.analysis.units import States
from tieset.budget import budgeted
from tieset.errors import InputError, suggestion
from tieset.model import Chances, FloatArray, Model, Part, checks

# One value or array for all events, or one for each of some names.
Probabilities = float | FloatArray | Mapping[str, Any]


class Compiled:
    """Its events are `names`: components, failure modes, common causes and dependent blocks.

    Each method takes `reliability`, `failure_probability` or both. Arrays broadcast against each
    other. An event that is not given keeps the model's own chances, at `time` if they vary.
    """

    def __init__(self, model: Model | Part) -> None:
        self._timeline = Timeline(prepared(model))
        self.names = self._timeline.structure.names

    @budgeted
    def evaluate(
        self,
        reliability: Probabilities | None = None,
        *,
        failure_probability: Probabilities | None = None,
        time: float | None = None,
    ) -> Chances:
        """The system's chances of being `up` and `down`, each to full relative precision."""
        return self._timeline.structure.evaluate(
            self._chances(reliability, failure_probability, time)
        )

    @budgeted
    def gradient(
        self,
        reliability: Probabilities | None = None,
        *,
        failure_probability: Probabilities | None = None,
        time: float | None = None,
    ) -> dict[str, FloatArray]:
        """Each event's Birnbaum importance."""
        if self._timeline.modes:
            raise InputError("failure modes exclude each other. Use analyze(importance=True).")
        chances = self._chances(reliability, failure_probability, time)
        return dict(zip(self.names, self._timeline.structure.gradient(chances), strict=True))

    def _chances(self, up: Any, down: Any, time: float | None) -> Chances:
        timeline = self._timeline
        ups, downs = self._by_row(up, "reliability"), self._by_row(down, "failure_probability")
        if both := ups.keys() & downs.keys():
            raise InputError(f"{self.names[min(both)]!r} is given twice. Give it one way.")
        try:
            shape = np.broadcast_shapes(*{np.shape(x) for x in (*ups.values(), *downs.values())})
        except ValueError:
            raise InputError("the arrays' shapes do not broadcast. Give them one length.") from None
        table = np.zeros((2, len(self.names), *shape))
        if len(ups) + len(downs) < len(self.names):
            time = timeline.model.mission_time if time is None else time
            time = None if time is None else checks.non_negative(time, "the time")
            if time is None and timeline.changes:
                raise InputError("some chances vary with time. Give a time, or a value for each.")
            own = timeline.states(np.array([time or 0.0]))
            table[:] = np.reshape(own.chances, (2, -1, *[1] * len(shape)))
        for side, given in enumerate((ups, downs)):
            for row, values in given.items():
                table[side, row], table[1 - side, row] = values, 1 - values
        for rows in timeline.modes:
            if any(row in ups or row in downs for row in rows):
                if ((working := 1 - table[1, rows].sum(axis=0)) < -1e-12).any():
                    raise InputError(f"the modes beside {self.names[rows[0]]!r} add up to over 1.")
                table[0, rows] = np.maximum(working, 0.0)
        return timeline.chances(States(*table, *table))

    def _by_row(self, given: Any, what: str) -> dict[int, FloatArray]:
        rows = {name: row for row, name in enumerate(self.names)}
        if not isinstance(given, Mapping):
            return {} if given is None else dict.fromkeys(rows.values(), _checked(given, what))
        for name in given.keys() - rows.keys():
            raise InputError(f"the structure has no event {name!r}.{suggestion(name, rows)}")
        return {rows[name]: _checked(values, f"{name}: {what}") for name, values in given.items()}


def _checked(values: Any, what: str) -> FloatArray:
    try:
        numbers = np.asarray(values, float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not ((numbers >= 0) & (numbers <= 1)).all():
        raise InputError(f"{what} must be from 0 to 1.")
    return numbers


@budgeted
def compile(model: Model | Part) -> Compiled:
    """Compile a structure, to evaluate it for any batch of probabilities."""
    return Compiled(model)
