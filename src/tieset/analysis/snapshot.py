"""A model at one moment: independent two-state parts in a plain Boolean structure."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from tieset.analysis.events import works
from tieset.analysis.modes import conditional
from tieset.analysis.timeline import Timeline, prepared
from tieset.analysis.units import States
from tieset.errors import InputError
from tieset.model import (
    Chances,
    Component,
    Dynamic,
    Gate,
    Lifetime,
    Mode,
    Model,
    Part,
    checks,
    negates,
    walk,
)
from tieset.structure.compiled import Structure, compile_structure

if TYPE_CHECKING:
    from tieset.chains.chain import Chain

State = tuple[float, float, float]  # the chances of working and of being failed; the frequency


@dataclass(frozen=True, eq=False)
class Snapshot:
    """In `model`, a component stands for each common-cause event, failure mode and block too.

    Its numbers are in `states`, under its name.
    """

    model: Model
    states: dict[str, State]
    time: float | None  # None in the steady state, and where nothing changes
    repaired: bool
    steady: bool
    has_frequency: bool
    is_reliability: bool  # to be up is never to have failed
    lives: dict[str, Lifetime]  # of the parts that only ever age
    approximation: str | None
    notes: tuple[str, ...]

    @cached_property
    def structure(self) -> Structure:
        return compile_structure(self.model)

    @cached_property
    def chances(self) -> Chances:
        """In the order of the structure's events."""
        rows = np.array([self.states[name][:2] for name in self.structure.names], float)
        return Chances(*rows.reshape(-1, 2).T.copy())

    @cached_property
    def system(self) -> tuple[float, float]:
        if isinstance(top := self.model.top, Component):
            return self.states[top.name][:2]
        up, down = self.structure.evaluate(self.chances)
        return float(up), float(down)

    @property
    def frequency(self) -> float:
        flows = [self.states[name][2] for name in self.structure.names]
        return float(self.structure.gradient(self.chances) @ flows)

    def relevant(self) -> np.ndarray:
        """Which events can change the system. It takes two tries, as products may underflow."""
        half, near = np.full(len(self.states), 0.5), np.clip(self.chances, 1e-4, 1 - 1e-4)
        slopes = self.structure.gradient
        return (slopes(Chances(half, half)) > 0) | (slopes(Chances(*near)) > 0)

    def require_coherent(self) -> None:
        if not self.structure.coherent:
            raise InputError(
                "this needs a system that a better part never makes worse, and here not, xor or "
                "failure modes that act differently can. Try changes with `tieset sweep`."
            )


def take_snapshot(model: Model, time: float | None, repair: bool = True) -> Snapshot:
    """At a time, or else at the model's. With neither, or an infinite one, in the steady state."""
    time = model.mission_time if time is None else time
    time = None if time is None or time == math.inf else checks.non_negative(time, "the time")
    timeline = Timeline(expanded := prepared(model, repair))
    steady = time is None and timeline.changes
    if steady and (not timeline.settles or timeline.periods):
        raise InputError("the components' chances change with time. Give --time.")
    found = timeline.settled(np.ones(1)) if steady else timeline.states(np.array([time or 0.0]))
    plain = _Plain(expanded, timeline, found)
    top = Model(plain.top)
    states = {name: plain.states[name] for name in top.components}
    flows_known = timeline.has_frequency and all(math.isfinite(s[2]) for s in states.values())
    has_frequency = timeline.changes and flows_known and not any(map(negates, top.parts))
    approximation = None if steady else timeline.approximation
    lasting = (
        not timeline.recovers and timeline.has_frequency and not any(map(negates, expanded.parts))
    )
    return Snapshot(
        top,
        states if has_frequency else {name: (*each[:2], 0.0) for name, each in states.items()},
        time if timeline.changes else None,
        repaired=timeline.recovers,
        steady=steady,
        has_frequency=has_frequency,
        is_reliability=lasting or not timeline.changes,
        lives={
            name: unit.time_to_failure
            for name, unit in expanded.components.items()
            if unit.time_to_failure
            and name in states
            and not (unit.time_to_repair or unit.test or unit.initial_failure_probability)
        },
        approximation=approximation,
        notes=(
            *plain.notes,
            *([f"The parts' chances are approximate: {approximation}."] if approximation else []),
        ),
    )


def lifetime_chain(system: Part, most_states: int) -> "Chain | None":
    """The chain of a system up to its failure, if its rates are constant and nothing is mended."""
    from tieset.chains.systems import system_chain

    model = Model(system)
    if Timeline(model).recovers or any(map(negates, model.parts)):
        return None
    chain = system_chain(system, works, most_states)
    return None if chain is None or chain.hazards else chain


class _Plain:
    """Rebuilds the structure on components that stand for the events."""

    def __init__(self, model: Model, timeline: Timeline, found: States) -> None:
        rows = np.array(found)[:3, :, 0].T.tolist()
        self._rows: dict[Part, Any] = dict(zip(timeline.events, rows, strict=True))
        self.states: dict[str, State] = {}
        self.notes: dict[str, None] = {}
        parts = walk(model.top, into=lambda part: not isinstance(part, Dynamic))
        self._used = {model.top, *(p for q in parts if not isinstance(q, Mode) for p in q.parts)}
        self._became: dict[Part, Part] = {}
        for part in parts:
            if isinstance(part, Component) and part.modes:
                self._add_modes(part)
            elif isinstance(part, Component | Dynamic):
                self._became[part] = self._leaf(model.name_of(part), *self._rows[part])
            elif not isinstance(part, Mode):
                inner = [self._became[each] for each in part.parts]
                self._became[part] = part.with_parts(inner)
        self.top = self._became[model.top]

    def _leaf(self, name: str, up: float, down: float, frequency: float = 0.0) -> Component:
        self.states[name] = float(up), float(down), float(frequency)
        return Component(name, failure_probability=min(float(down), 1.0))

    def _add_modes(self, component: Component) -> None:
        modes = [component.mode(key) for key in component.modes]
        working, down, flows = np.array([self._rows[mode] for mode in modes]).T
        if self._used.isdisjoint(modes):
            self._became[component] = self._leaf(
                component.name, working[0], down.sum(), flows.sum()
            )
            return
        told = np.array([component in self._used or mode in self._used for mode in modes])
        chances = conditional(np.asarray(working[0] + down[~told].sum()), down[told])
        earlier: list[Part] = []
        for mode, *state in zip(np.array(modes)[told], *chances, flows[told], strict=True):
            name = f"{mode.name}*" if earlier else mode.name
            event = self._leaf(name, *state)
            spared = (Gate("not", (each,)) for each in earlier)
            self._became[mode] = Gate("and", (event, *spared), name=mode.name) if earlier else event
            earlier.append(event)
        if len(earlier) > 1:
            note = "A mode marked * has its chances given that no earlier mode has occurred."
            self.notes[note] = None
        self._became[component] = Gate("or", tuple(earlier), name=component.name)
