"""Which parts of a model receive a share of the target."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from tieset.design.improvement import used_part
from tieset.errors import InputError
from tieset.model import Component, Dynamic, Mode, Model, Part, walk

LEVELS = ("parts", "components")


def receivers(model: Model, level: str | None) -> tuple[list[Part], str]:
    """Independent parts that together hold every component, and the level that they are at."""
    if level not in (None, *LEVELS):
        raise InputError(f"the level must be 'parts' or 'components', not {level!r}.")
    if level != "components":
        top = model.top
        parts = list(dict.fromkeys(() if isinstance(top, Dynamic) else top.parts)) or [top]
        counts = Counter(each for part in parts for each in walk(part))
        shared = next((each for each, count in counts.items() if count > 1), None)
        if shared is None:
            return parts, "parts"
        if level:
            raise InputError(
                f"the parts of the top share {shared}, so they cannot be given targets of their "
                "own. Use --level components."
            )
    inside = walk(model.top, into=lambda part: not isinstance(part, Dynamic))
    return [part for part in inside if isinstance(part, Component | Dynamic)], "components"


def named(model: Model, parts: list[Part], names: Iterable[str]) -> list[Part]:
    """The receivers with these names, or inside the systems with these names."""
    by_name = {model.name_of(part): part for part in parts}
    found: list[Part] = []
    for name in map(str, [names] if isinstance(names, str) else names):
        inside = set(walk(by_name.get(name) or used_part(model, name)))
        if not (held := [part for part in parts if part in inside]):
            raise InputError(
                f"{name!r} lies inside a part that gets a share as a whole. Name that part, or "
                "use --level components."
            )
        found += held
    return found


def check_independent(model: Model, free: list[Part]) -> None:
    used_by_mode = {part.parts[0] for part in model.parts if isinstance(part, Mode)}
    for part in free:
        if isinstance(part, Mode) or part in used_by_mode:
            raise InputError(
                f"{part} cannot get a share, since the system tells failure modes apart. Hold it "
                "with --fixed, or try other values with `tieset sweep`."
            )
        names = {each.name for each in walk(part) if isinstance(each, Component)}
        for group in model.common_cause:
            if 0 < len(names.intersection(group.members)) < len(group.members):
                raise InputError(
                    f"{group} ties {model.name_of(part)!r} to other parts, so it cannot get a "
                    "share of its own. Hold it with --fixed, or put the group in one subsystem."
                )


def fixed_component(name: str, up: float, down: float, **kept: Any) -> Component:
    chance: dict[str, Any] = {"reliability": up} if up < down else {"failure_probability": down}
    return Component(name, **chance, **kept)


def on_its_own(model: Model, part: Part) -> Model:
    """A part as a model of its own, with the common-cause groups that it has members of."""
    if not model.common_cause:
        return Model(part)
    return model.with_top(part)


def replaced(model: Model, new: Mapping[Part, Component]) -> Model:
    """With components in the places of self-contained parts, and without what was inside those."""
    became: dict[Part, Part] = dict(new.items())
    for part in walk(model.top, into=lambda part: part not in new):
        if part not in became:
            inner = tuple(became[old] for old in part.parts)
            became[part] = part if inner == part.parts else part.with_parts(inner)
    gone = {each.name for each in walk(*new) if isinstance(each, Component)}
    groups = tuple(group for group in model.common_cause if gone.isdisjoint(group.members))
    top = became[model.top]
    used = {getattr(part, "name", None) for part in walk(top)}
    unused = (name for group in groups for name in group.members if name not in used)
    return replace(model, top=top, others=tuple(map(model.find, unused)), common_cause=groups)
