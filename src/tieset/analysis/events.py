"""The units behind a structure's events. Like components share one, and are computed together."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tieset.analysis.modes import Modes
from tieset.analysis.renewal import Renewed
from tieset.analysis.tested import Tested
from tieset.analysis.units import (
    Block,
    ConstantRates,
    Fixed,
    Formula,
    Unit,
    Unrepaired,
    needs_simulation,
)
from tieset.errors import warn
from tieset.model import Chances, Component, Dynamic, Exponential, Markov, Mode, Model, Part
from tieset.model.chances import complement
from tieset.structure.compiled import compile_structure
from tieset.structure.lowering import Event

if TYPE_CHECKING:
    from tieset.chains.process import Process

Processes = dict[Dynamic, "Process"]
_NEVER = Exponential(0.0)
_REAL_MASS = 1e-6  # of a life before time 0


def units_of(events: Sequence[Event], processes: Processes) -> list[tuple[list[int], Unit]]:
    """Each unit with the rows of its events. Blocks' chains are kept in `processes`."""
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    for row, event in enumerate(events):
        alike[_kind(event)].append(row)
    return [
        (rows, _unit(kind, [events[row] for row in rows], processes))
        for kind, rows in alike.items()
    ]


def _kind(event: Event) -> Hashable:
    if isinstance(event, Mode):
        return event.component
    if isinstance(event, Dynamic) or event.unavailability is not None:
        return event
    life, repair = event.time_to_failure, event.time_to_repair
    is_stuck = not event.initial_failure_probability or not (repair or event.test)
    if life is None or (life == _NEVER and is_stuck):
        return "fixed"
    if not event.test and isinstance(life, Exponential) and isinstance(repair, Exponential | None):
        return "constant rates", repair is None
    return life, repair, event.test, event.initial_failure_probability


def _unit(kind: Hashable, events: list[Any], processes: Processes) -> Unit:
    first = events[0]
    if isinstance(first, Mode):
        return Modes(first.component)
    if isinstance(first, Dynamic):
        from tieset.chains.process import block_process

        if first not in processes:
            processes[first] = block_process(first, works)
        return Block(processes[first])
    if first.unavailability is not None:
        return Formula(first)
    if kind == "fixed":
        return Fixed(*_columns([event.fixed or _initial(event) for event in events]))
    life, repair, initial = first.time_to_failure, first.time_to_repair, _initial(first)
    constant = isinstance(life, Exponential) and isinstance(repair, Exponential | None)
    if first.test:
        if not constant:
            raise needs_simulation(first, "a periodic test, and times that are not exponential")
        return Tested(life.rate, repair and repair.rate, first.test, initial)
    if constant:
        rates = [(e.time_to_failure.rate, getattr(e.time_to_repair, "rate", 0.0)) for e in events]
        return ConstantRates(*_columns(rates), Chances(*_columns(list(map(_initial, events)))))
    if (early := float(life.chances(0.0).down)) > _REAL_MASS:
        message = f"{first} has a life that is below 0 with probability {early:.2g}"
        warn(f"{message}. That counts as failed at time 0.", first.place)
    return Unrepaired(life, initial) if repair is None else Renewed(life, repair, initial)


def _initial(component: Component) -> Any:
    failed = component.initial_failure_probability or 0.0
    return Chances(complement(failed) if failed else 1.0, failed)  # type: ignore[arg-type]


def _columns(pairs: list[Any]) -> tuple[Any, Any]:
    first, second = np.array(pairs, float).T[:, :, None]
    return first, second


def works(part: Part) -> tuple[Sequence[Event], Callable[[np.ndarray], np.ndarray]]:
    """A part's events, and a test of whether it works when given ones are failed, for chains."""
    structure = compile_structure(Model(part))

    def test(failed: np.ndarray) -> np.ndarray:
        return structure.evaluate(Chances(1.0 - failed, 1.0 * failed)).up > 0.5

    return structure.events, test


def without_repair(part: Part) -> Part:
    """A component that stays failed, or a hand-written chain that stays down."""
    if isinstance(part, Markov):
        moves = (m._replace(rate=0.0) if m.start in part.down else m for m in part.transitions)
        return replace(part, transitions=tuple(moves))
    if isinstance(part, Component) and (part.time_to_repair or part.test or part.modes):
        modes = {key: without_repair(mode) for key, mode in part.modes.items()}
        return replace(part, repair_rate=None, mttr=None, repair=None, test=None, modes=modes)
    return part
