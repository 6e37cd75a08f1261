"""The units behind a structure's events. Like components share one, and are computed together."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tieset.analysis.inspected import Inspected
from tieset.analysis.modes import Modes
from tieset.analysis.renewal import Renewed
from tieset.analysis.tested import Tested
from tieset.analysis.units import (
    NEVER,
    Block,
    ConstantRates,
    Fixed,
    Formula,
    Unit,
    Unrepaired,
    needs_simulation,
)
from tieset.errors import warn
from tieset.model import (
    Chances,
    Component,
    Dynamic,
    Exponential,
    Lifetime,
    Markov,
    Mode,
    Model,
    Part,
)
from tieset.model.chances import complement
from tieset.model.lifetimes import LIFETIMES, stacked
from tieset.structure.compiled import compile_structure
from tieset.structure.lowering import Event

if TYPE_CHECKING:
    from tieset.chains.process import Process

Processes = dict[Dynamic, "Process"]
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
    life, repair = event.time_to_failure, _repair(event)
    is_stuck = not event.initial_failure_probability or not (repair or event.test)
    if life is None or (life == NEVER and is_stuck):
        return "fixed"
    if _has_constant_rates(event):
        return "constant rates", repair is None, event.test
    if not (event.test or repair) and type(life) in LIFETIMES.values():
        return type(life).__name__
    return life, repair, event.test, event.initial_failure_probability


def _unit(kind: Hashable, events: list[Any], processes: Processes) -> Unit:
    first = events[0]
    if isinstance(first, Mode):
        return _with_modes(first.component)
    if isinstance(first, Dynamic):
        from tieset.chains.process import block_process

        if first not in processes:
            processes[first] = block_process(first, works)
        return Block(processes[first])
    if first.unavailability is not None:
        return Formula(first)
    if kind == "fixed":
        return Fixed(*_columns([event.fixed or _initial(event) for event in events]))
    life, repair = first.time_to_failure, _repair(first)
    initial = Chances(*_columns(list(map(_initial, events))))
    if _has_constant_rates(first):
        rates = [(e.time_to_failure.rate, getattr(e.time_to_repair, "rate", 0.0)) for e in events]
        rate, repair_rate = _columns(rates)
        if first.test:
            return Tested(rate, repair_rate if repair else None, first.test, initial)
        return ConstantRates(rate, repair_rate, initial)
    if isinstance(kind, str):
        life = stacked([event.time_to_failure for event in events])
    _warn_of_early_failures(events, life)
    if first.test:
        return Inspected(life, repair, first.test, _initial(first))
    return Renewed([first]) if repair else Unrepaired(life, initial)


def _with_modes(component: Component) -> Unit:
    modes = list(component.modes.values())
    if any(mode.test or mode.unavailability is not None for mode in modes):
        raise needs_simulation(component, "a mode with a periodic test or a formula")
    for mode in modes:
        _warn_of_early_failures([mode], mode.time_to_failure or NEVER)
    is_renewed = any(map(_repair, modes)) and not all(map(_has_constant_rates, modes))
    return Renewed(modes) if is_renewed else Modes(modes)


def _repair(component: Component) -> Lifetime | None:
    return None if component.time_to_repair == NEVER else component.time_to_repair


def _has_constant_rates(component: Component) -> bool:
    durations = component.time_to_failure, component.time_to_repair
    return all(isinstance(duration, Exponential | None) for duration in durations)


def _warn_of_early_failures(components: list[Component], life: Lifetime) -> None:
    for component, early in zip(components, np.ravel(life.chances(0.0).down), strict=False):
        if early > _REAL_MASS:
            message = f"{component} has a life that is below 0 with probability {early:.2g}"
            warn(f"{message}. That counts as failed at time 0.", component.place)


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
