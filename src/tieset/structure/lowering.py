"""From a model to a formula that is true when the system is failed."""

import math

from tieset.model import (
    Capacity,
    Component,
    Constant,
    Dynamic,
    Gate,
    Mode,
    Network,
    Part,
    Sets,
    walk,
)
from tieset.structure.logic import Logic

Event = Component | Mode | Dynamic


class Lowered:
    """The formula of a top and of every part it uses.

    Events are independent. With `exclusive_modes`, a failure mode's event therefore counts only
    where no earlier mode's has occurred; without, modes are treated as unrelated events.
    """

    def __init__(self, top: Part, exclusive_modes: bool = True) -> None:
        parts = walk(top, into=lambda part: not isinstance(part, Dynamic))
        self.events: tuple[Event, ...] = tuple(
            event for part in parts for event in _events_of(part)
        )
        self.logic = logic = Logic(len(self.events))
        self.literals: dict[Part, int] = {
            event: logic.event(index) for index, event in enumerate(self.events)
        }
        self._exclusive_modes = exclusive_modes
        for part in parts:
            if part not in self.literals:
                self.literals[part] = self._lower(part)

    def _lower(self, part: Part) -> int:
        logic, literals = self.logic, self.literals
        failed = [literals[inner] for inner in part.parts]
        match part:
            case Gate(kind="series" | "or"):
                return logic.any_of(failed)
            case Gate(kind="parallel" | "and"):
                return logic.all_of(failed)
            case Gate(kind="not"):
                return failed[0] ^ 1
            case Gate(kind="xor"):
                return logic.parity(failed)
            case Gate(failures_needed=int(needed)):
                return logic.threshold(failed, [1] * len(failed), needed)
            case Capacity():
                sizes, demand = part.exact
                unit = math.lcm(*(size.denominator for size in (*sizes, demand)))
                weights = [int(size * unit) for size in sizes]
                return logic.threshold(failed, weights, sum(weights) - int(demand * unit) + 1)
            case Sets(kind="cut_sets"):
                return logic.any_of(logic.all_of(literals[p] for p in cut) for cut in part.sets)
            case Sets():
                return logic.all_of(logic.any_of(literals[p] for p in tie) for tie in part.sets)
            case Constant():
                return int(part.failed)
            case Network():
                from tieset.structure.network.lowering import lower_network

                return lower_network(logic, part, literals.__getitem__)
            case Component():
                return self._lower_modes(part)
        raise TypeError(part)

    def _lower_modes(self, component: Component) -> int:
        earlier: list[int] = []
        for mode in map(component.mode, component.modes):
            event = self.literals[mode]
            if self._exclusive_modes:
                self.literals[mode] = self.logic.all_of([event, *(other ^ 1 for other in earlier)])
            earlier.append(event)
        return self.logic.any_of(earlier)


def _events_of(part: Part) -> list[Event]:
    if isinstance(part, Component):
        return [*map(part.mode, part.modes)] or [part]
    return [part] if isinstance(part, Dynamic) else []
