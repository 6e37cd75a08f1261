"""Changes to a model's structure. A place in it is a path of indices into `parts`, from the top."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from tieset.errors import InputError
from tieset.model import (
    Capacity,
    Component,
    Dependent,
    Gate,
    Mode,
    Model,
    Network,
    Part,
    Sets,
    Standby,
    System,
    builders,
    walk,
)
from tieset.model.systems import GateKind

Path = tuple[int, ...]
_NOT_COPIED = ("label", "modes")


def trail(model: Model, path: Path) -> list[Part]:
    """The parts from the top along a path, as far as it still leads."""
    parts = [model.top]
    for index in path:
        if isinstance(parts[-1], Mode) or not 0 <= index < len(parts[-1].parts):
            break
        parts.append(parts[-1].parts[index])
    return parts


def spares(model: Model) -> list[Part]:
    """What is kept though the top may not use it."""
    used = set(model.parts)
    members = (model.defined[name] for group in model.common_cause for name in group.members)
    return [*(part for part in model.others if part not in used), *members]


def swapped(model: Model, changes: dict[Part, Part], **settings: Any) -> Model:
    """Each part replaced wherever it is used. What is thereby left unused goes."""
    kept = [*spares(model), *settings.pop("others", ())]
    new_names = {
        old.name: new.name
        for old, new in changes.items()
        if isinstance(old, Component) and isinstance(new, Component)
    }
    became: dict[Part, Part] = {}
    for part in walk(model.top, *kept):
        inner = tuple(became[each] for each in part.parts)
        unchanged = inner == part.parts
        became[part] = changes.get(part) or (part if unchanged else _around(part, inner, new_names))
    groups = tuple(
        replace(group, members=tuple(new_names.get(name, name) for name in group.members))
        for group in model.common_cause
    )
    others = tuple(dict.fromkeys(became[part] for part in kept))
    kept_settings: dict[str, Any] = {
        "top": became[model.top],
        "others": others,
        "common_cause": groups,
    }
    return replace(model, **kept_settings | settings)


def _around(part: Part, inner: tuple[Part, ...], new_names: dict[str, str]) -> Part:
    """A part with something changed inside, which is thereby no longer the library's."""
    if isinstance(part, Dependent):
        present = {each.name for each in walk(*inner) if isinstance(each, Component)}
        renamed = (new_names.get(name, name) for name in part.priority)
        priority = tuple(name for name in renamed if name in present)
        return replace(part, structure=inner[0], priority=priority, origin=None)
    rebuilt = part.with_parts(inner)
    return replace(rebuilt, origin=None) if rebuilt.origin else rebuilt


def put(model: Model, path: Path, new: Part) -> Model:
    """With a part in this one place."""
    if not path:
        return replace(model, top=new, others=tuple(spares(model)))
    *holders, _ = trail(model, path)
    if set(holders) & set(walk(new)):
        raise InputError(f"{new} cannot be put inside itself. Choose another part.")
    parts = list(holders[-1].parts)
    parts[path[-1]] = new
    return swapped(model, {holders[-1]: replace(holders[-1].with_parts(parts), origin=None)})


def add_beside(model: Model, path: Path, kind: GateKind, new: Part) -> tuple[Model, Path]:
    """Join a part to the one at the path, and say where the new one is."""
    *holders, part = trail(model, path)
    if holders and _joins(holders[-1], kind):
        return _inserted(model, path[:-1], path[-1] + 1, new, kind)
    if _joins(part, kind) and (not holders or getattr(part, "name", None) is None):
        return _inserted(model, path, len(part.parts), new, kind)
    return put(model, path, Gate(kind, (part, new))), (*path, 1)


def _joins(part: Part, kind: GateKind) -> bool:
    if not isinstance(part, Gate):
        return False
    undecided = len(part.inputs) == 1 and part.kind in ("series", "parallel", "or", "and")
    return part.kind == kind or undecided


def takes_inputs(part: Part) -> bool:
    return isinstance(part, Capacity | Standby) or (isinstance(part, Gate) and part.kind != "not")


def add_input(model: Model, path: Path, new: Part) -> tuple[Model, Path]:
    return _inserted(model, path, len(trail(model, path)[-1].parts), new)


def _inserted(
    model: Model, path: Path, index: int, new: Part, kind: GateKind | None = None
) -> tuple[Model, Path]:
    holders = trail(model, path)
    system = holders[-1]
    if set(holders) & set(walk(new)):
        raise InputError(f"{new} cannot be put inside itself. Choose another part.")
    if new in system.parts:
        raise InputError(f"{new} is in {system} already. For a second one, add a new component.")
    parts = (*system.parts[:index], new, *system.parts[index:])
    grown: Part
    if isinstance(system, Capacity):
        grown = replace(
            system, inputs=parts, capacities=(*system.capacities, system.capacities[-1])
        )
    elif isinstance(system, Gate):
        grown = replace(system, inputs=parts, kind=kind or system.kind)
    else:
        grown = system.with_parts(parts)
    return swapped(model, {system: replace(grown, origin=None)}), (*path, index)


def delete(model: Model, path: Path) -> tuple[Model, Path]:
    """Without the part in this place, and without the systems that this leaves empty."""
    parts = trail(model, path)
    while path and len(parts[-2].parts) == 1 and not isinstance(parts[-2], Network):
        path, parts = path[:-1], parts[:-1]
    if not path:
        raise InputError("a model needs at least one part. Replace this one instead.")
    system = parts[-2]
    rest = _without(system, path[-1])
    is_bare = isinstance(rest, Gate) and not (rest.name or rest.label) and len(rest.inputs) == 1
    if is_bare:
        return put(model, path[:-1], rest.parts[0]), path[:-1]
    return swapped(model, {system: replace(rest, origin=None)}), path[:-1]


def _without(system: Part, index: int) -> Part:
    def rest(items: tuple[Any, ...], at: int = index) -> tuple[Any, ...]:
        return items[:at] + items[at + 1 :]

    if isinstance(system, Capacity):
        return replace(system, inputs=rest(system.inputs), capacities=rest(system.capacities))
    if isinstance(system, Sets):
        numbers = count()
        sets = (tuple(p for p in members if next(numbers) != index) for members in system.sets)
        return replace(system, sets=tuple(filter(None, sets)))
    if isinstance(system, Network):
        with_parts = [number for number, link in enumerate(system.links) if link.via]
        if index < len(with_parts):
            return replace(system, links=rest(system.links, with_parts[index]))
        return replace(
            system, nodes=dict(rest(tuple(system.nodes.items()), index - len(with_parts)))
        )
    return system.with_parts(rest(system.parts))


def share_crew(model: Model, path: Path) -> Model:
    """Have one crew repair a system's components, or undo that."""
    part = trail(model, path)[-1]
    shared = part.structure if isinstance(part, Dependent) else Dependent(part, crews=1)
    return put(model, path, shared)


def free_names(model: Model | None, stem: str) -> Iterator[str]:
    taken = model.defined if model else {}
    return (f"{stem}{number}" for number in count(1) if f"{stem}{number}" not in taken)


def component_like(name: str, like: Part | None, in_tree: bool = False) -> Component:
    """A new item that starts with the numbers of a neighbour."""
    while isinstance(like, System) and like.parts:
        like = like.parts[-1]
    if isinstance(like, Component) and not like.modes:
        return Component(name, **{k: v for k, v in like.given().items() if k not in _NOT_COPIED})
    if in_tree:
        return Component(name, failure_probability=0.01)
    return Component(name, reliability=0.9)


NEW_PARTS = {
    "component": "A new component",
    "and": "A new AND gate",
    "or": "A new OR gate",
    "standby": "A new standby pair",
    "network": "A new network",
    "markov": "A new Markov chain",
}


def new_part(kind: str, model: Model | None, like: Part | None, in_tree: bool) -> Part:
    """One of `NEW_PARTS`, or a "series", with the fewest parts that make sense."""
    names = free_names(model, "X")
    one, two = (component_like(next(names), like, in_tree) for _ in range(2))
    stem = {"and": "G", "or": "G", "markov": "chain", "series": "system"}.get(kind, kind)
    name = next(free_names(model, stem))
    match kind:
        case "and" | "or":
            return Gate(kind, (one, two), name=name)
        case "series":
            return Gate(kind, (one,), name=name)
        case "standby":
            units = (
                unit if unit.time_to_failure else Component(unit.name, failure_rate=1e-3)
                for unit in (one, two)
            )
            return builders.standby(*units, name=name)
        case "network":
            return builders.network([("in", "out", one)], "in", "out", name=name)
        case "markov":
            moves = [("working", "failed", 1e-3)]
            return builders.markov(moves, initial="working", down=["failed"], name=name)
    return one
