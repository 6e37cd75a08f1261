"""A model with redundant copies of some of its parts."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

import numpy as np

from tieset.analysis.snapshot import lifetime_chain
from tieset.errors import InputError
from tieset.model import (
    CommonCause,
    Component,
    Dependent,
    Gate,
    Markov,
    Mode,
    Model,
    Part,
    Standby,
    System,
    Transition,
    walk,
)

_MAX_STATES = 2_000
_MAX_PARTS = 1_000_000


def duplicated(model: Model, copies: Mapping[Part, int], standby: bool = False) -> Model:
    """Each of the parts gets so many more copies, wherever it is used.

    Copies share no component with the original. They include the copies made inside it.
    """
    for part in copies:
        if reason := why_not_copied(model, part, standby):
            raise InputError(f"{part} cannot be duplicated: {reason}")
    copier, became = Copier(model), dict[Part, Part]()
    for part in walk(model.top, *model.others):
        inner = tuple(became[old] for old in part.parts)
        new = part if inner == part.parts else part.with_parts(inner)
        if more := copies.get(part):
            name = copier.fresh(f"{model.name_of(part)}_{'standby' if standby else 'redundant'}")
            if not standby:
                new = Gate("parallel", (new, *(copier.copy(new) for _ in range(more))), name=name)
            elif isinstance(new, Component):
                spares = (copier.copy(new) for _ in range(more))
                new = Standby((new, *spares), name=name)  # type: ignore[arg-type]
            else:
                new = _standby_chain(new, more + 1, name)
        became[part] = new
    others = tuple(became[part] for part in model.others)
    return replace(model, top=became[model.top], others=others, common_cause=tuple(copier.groups))


def why_not_copied(model: Model, part: Part, standby: bool = False) -> str | None:
    if isinstance(part, Mode):
        return "it is a way to fail, not an item. Name a component or a system."
    inside = walk(part) if standby or model.block_of else [part]
    units = [each for each in inside if isinstance(each, Component)]
    if blocks := [b for each in units if (b := model.block_of.get(each)) and b not in inside]:
        return f"it is inside {blocks[0]}. Duplicate that block, or add a unit to it."
    if (
        isinstance(part, Component)
        and part.modes
        and any(isinstance(each, Mode) and each.component is part for each in model.parts)
    ):
        return "its failure modes act on the system in different ways. Add the copy by hand."
    if not standby:
        return None
    grouped = {name for group in model.common_cause for name in group.members}
    if any(unit.name in grouped for unit in units):
        return "a standby block cannot hold a member of a common-cause group. Use an active copy."
    if isinstance(part, Component):
        if part.time_to_failure is None or part.test:
            return "a standby spare needs a failure rate or a life, and no periodic test."
    elif any(unit.time_to_repair or unit.test or unit.idle_failure_rate for unit in units):
        return (
            "a whole system can stand by only without repair, tests and idle failures. "
            "Give its components standby copies, or use an active copy."
        )
    elif not is_self_contained(model, part):
        return "it shares parts with the rest, so it cannot stand by. Use an active copy."
    return None


def is_self_contained(model: Model, part: Part) -> bool:
    """Whether nothing inside the part is used outside it."""
    outside = set(walk(model.top, into=lambda each: each is not part))
    return outside.isdisjoint(walk(*part.parts))


class Copier:
    """Makes copies under new names, and gathers the common-cause groups that they need."""

    def __init__(self, model: Model) -> None:
        self.groups: list[CommonCause] = list(model.common_cause)
        self._taken = {*model.defined, *(group.name for group in self.groups)}
        self._serials: dict[str, count[int]] = {}

    def fresh(self, name: str) -> str:
        candidate = name
        while candidate in self._taken:
            candidate = f"{name}_{next(self._serials.setdefault(name, count(2)))}"
        self._taken.add(candidate)
        if len(self._taken) > _MAX_PARTS:
            raise InputError(f"the copies would make over {_MAX_PARTS:,} parts. Ask for fewer.")
        return candidate

    def copy(self, top: Part) -> Part:
        names: dict[str, str] = {}

        def renamed(part: Part) -> Part:
            if isinstance(part, Component | System) and part.name is not None:
                names[part.name] = self.fresh(part.name)
                return replace(part, name=names[part.name])
            return part

        became: dict[Part, Part] = {}
        for part in walk(top):
            inner = [became[old] for old in part.parts]
            if isinstance(part, Dependent):
                became[part] = renamed(_dependent_copy(part, inner[0], names))
            else:
                became[part] = renamed(part.with_parts(inner) if inner else replace(part))
        for group in list(self.groups):
            members = tuple(names[name] for name in group.members if name in names)
            if 1 < len(members) < len(group.members) and group.beta is None:
                raise InputError(
                    f"{top} holds only some members of {group}, whose factors fit the whole "
                    "group alone. Duplicate a system that holds them all."
                )
            if len(members) > 1:
                self.groups.append(replace(group, name=self.fresh(group.name), members=members))
        return became[top]


def _dependent_copy(block: Dependent, structure: Part, names: dict[str, str]) -> Dependent:
    weather = block.environment
    if weather and isinstance(factors := weather.failure_factor, Mapping):
        weather = replace(weather, failure_factor={names[n]: f for n, f in factors.items()})
    priority = tuple(names[name] for name in block.priority)
    return replace(block, structure=structure, priority=priority, environment=weather)


def _standby_chain(system: Part, count: int, name: str) -> Markov:
    """Cold copies that take over in turn: the system's own chain, once for each of them."""
    chain = lifetime_chain(system, _MAX_STATES // count)
    if chain is None:
        raise InputError(
            f"{system} can stand by as a whole only with constant failure rates, no repair and "
            f"up to {_MAX_STATES // count:,} working states. Give its components standby copies."
        )
    working = np.flatnonzero(~chain.down).tolist()
    dead = float(chain.initial[chain.down].sum())

    def entry(copy: int) -> dict[str, float]:
        """Where service goes on when a copy is called: it may itself be failed from the start."""
        chances = {
            f"copy {later + 1} state {state + 1}": dead ** (later - copy) * float(chance)
            for later in range(copy, count)
            for state, chance in zip(working, chain.initial[working], strict=True)
        }
        chances["failed"] = dead ** (count - copy)
        return {state: chance for state, chance in chances.items() if chance}

    moves, transitions = chain.rates.tocoo(), []
    for copy in range(count):
        following = entry(copy + 1)
        for start, end, rate in zip(moves.row, moves.col, moves.data.tolist(), strict=True):
            ends = following if chain.down[end] else {f"copy {copy + 1} state {end + 1}": 1.0}
            here = f"copy {copy + 1} state {start + 1}"
            transitions += [Transition(here, there, rate * share) for there, share in ends.items()]
    if not transitions:
        raise InputError(f"{system} does not fail with time, so use an active copy of it.")
    return Markov(tuple(transitions), initial=entry(0), down=("failed",), name=name)
