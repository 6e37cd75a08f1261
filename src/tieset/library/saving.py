"""Turning the parts of a model into new revisions."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from tieset.budget import current_budget
from tieset.errors import InputError
from tieset.formats.model_writer import model_data
from tieset.formats.time_units import standard_unit
from tieset.library.entries import Entry, summary
from tieset.library.records import Latest, Record, checked_name, storable
from tieset.model import Component, Mode, Model, Origin, Part, System, substitute, walk


def with_unit(model: Model, time_unit: str | None) -> Model:
    """With the one unit of time that the caller, the model and its life data agree on."""
    parts = (part for part in model.defined.values() if isinstance(part, Component))
    sheets = [part.life.fit.data.time_unit for part in parts if part.life and part.life.fit]
    units = {standard_unit(unit): unit for unit in (*sheets, time_unit, model.time_unit) if unit}
    if len(units) > 1:
        raise InputError(f"the times are said to be in {' and in '.join(units)}. Use one unit.")
    unit = next(iter(units.values()), None)
    return model if unit == model.time_unit else replace(model, time_unit=unit)


def verified(model: Model, copy: Callable[[Origin, str], Part]) -> tuple[Model, dict[str, int]]:
    """The model without the origins of parts that are not, or no longer, true copies.

    Also, for each entry that was exported and edited, the revision that it started from.
    """
    edited: set[Part] = set()
    started_from = {}

    def is_opened(part: Part) -> bool:
        if part.origin:
            name = model.name_of(part)
            content = _content(part)
            try:
                if _content(copy(part.origin, name)) == content:
                    return False
            except InputError:  # it came from another library
                pass
            edited.add(part)
            if name == part.origin.entry:
                started_from[name] = part.origin.revision
        return True

    walk(model.top, *model.others, into=is_opened)
    names = set(map(model.name_of, edited))
    if not names:
        return model, started_from

    def cleared(part: Part) -> Part:
        return replace(part, origin=None) if getattr(part, "name", None) in names else part

    return model.changed(cleared), started_from


def _content(part: Part) -> dict[str, Any]:
    return model_data(Model(replace(part, label=None, origin=None)))


def _own_parts(model: Model) -> dict[str, Part]:
    """The named parts that are not copies from the library, each after those inside it."""
    parts = walk(*model.others, model.top, into=lambda part: not part.origin)
    return {
        name: part
        for part in parts
        if (name := getattr(part, "name", None)) and not (part.origin or isinstance(part, Mode))
    }


@dataclass
class Plan:
    """What to store of a model: all of it under one name, or else each part under its own."""

    model: Model
    started_from: Mapping[str, int]
    name: str | None
    is_model: bool  # rather than a bare part

    def __post_init__(self) -> None:
        if self.name is None and getattr(self.model.top, "name", None) is None:
            self.name = self.model.name
            if self.name is None:
                raise InputError("the top system has no name. Give it one, or give --as NAME.")
        self.parts = _own_parts(self.model) if self.name is None else {}
        self.names = list(self.parts) if self.name is None else [self.name]


@dataclass
class Saving:
    """The revisions of one save. None is written until all are ready."""

    known: Mapping[str, Latest]
    tags: tuple[str, ...] | None  # None keeps those of the revision before, as for the source
    source: str | None
    based_on: Mapping[str, int]
    entries: dict[str, Entry] = field(default_factory=dict)
    new: list[Record] = field(default_factory=list)
    now: str = field(default_factory=lambda: f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}")

    def carry_out(self, plan: Plan) -> None:
        if plan.name is None:
            self._add_parts(plan.model, plan.parts)
            return
        before = self.known.get(plan.name)
        was_system = before is not None and before.record.entry.kind == "system"
        kind = "model" if plan.is_model and not was_system else "system"
        is_component = isinstance(plan.model.top, Component)
        self._add(plan.name, _named(plan.model, plan.name), "component" if is_component else kind)

    def _add_parts(self, model: Model, parts: Mapping[str, Part]) -> None:
        """Store each by its name. A system records which of the others it holds."""
        for name, part in parts.items():
            if isinstance(part, Component):
                self._add(name, Model(part, time_unit=model.time_unit), "component")
        systems = {name: part for name, part in parts.items() if not isinstance(part, Component)}

        def marked(part: Part) -> Part:
            # Systems stay unmarked: they may share components, which copies of entries never do.
            if isinstance(part, Component) and parts.get(part.name) is part:
                return replace(part, origin=Origin(part.name, self.entries[part.name].revision))
            return part

        became = substitute([*systems.values()], marked)
        for name, part in systems.items():
            inside = [getattr(inner, "name", "") for inner in walk(part)[:-1]]
            alone = _alone(model, became[part], set(inside))
            if part is model.top:
                alone = replace(alone, name=model.name, mission_time=model.mission_time)
            held = {(inner, self.entries[inner].revision) for inner in inside if inner in systems}
            self._add(name, alone, "system", frozenset(held))

    def _add(
        self, name: str, model: Model, kind: str, held: frozenset[tuple[str, int]] = frozenset()
    ) -> None:
        current_budget().check("storing the parts")
        if name in self.entries:
            raise InputError(f"two of the parts to store are named {name!r}. Rename one.")
        before = self.known.get(checked_name(name))
        old = before.record.entry if before else None
        data, top = model_data(model), model.top
        is_component = isinstance(top, Component)
        spec = data.get("components" if is_component else "systems", {}).get(data["top"], {})
        fit = top.life.fit if isinstance(top, Component) and top.life else None
        source = self.source or (fit and fit.source) or (old and old.source)
        label = top.label or model.name
        entry = Entry(
            name,
            old.revision + 1 if old else 1,
            kind,
            storable(summary(spec, 0 if is_component else len(model.components))),
            self.now,
            (old.tags if old else ()) if self.tags is None else self.tags,
            *(storable(text) if text else None for text in (label, model.time_unit, source)),
        )
        content = json.dumps(data, separators=(",", ":"))
        if (
            old
            and before == (Record(old, content), False)
            and old == entry._replace(revision=old.revision, saved=old.saved)
        ):
            self.entries[name] = old
            return
        if old and self.based_on.get(name, old.revision) != old.revision:
            raise InputError(
                f"this edit of {name!r} started from revision {self.based_on[name]}, but revision "
                f"{old.revision} was saved since, at {old.saved}. Nothing was stored. Export "
                f"{name!r} again and redo the edit, or overrule it with --based-on {old.revision}."
            )
        inner = walk(top, *model.others)
        held |= {part.origin[:2] for part in inner if part.origin}
        self.entries[name] = entry
        self.new.append(Record(entry, content, held))


def _alone(model: Model, part: Part, inside: set[str]) -> Model:
    """A system as a model of its own, with the common causes that act inside it."""
    groups = tuple(group for group in model.common_cause if len(inside & {*group.members}) > 1)
    outside = [
        model.defined[name] for group in groups for name in group.members if name not in inside
    ]
    return Model(part, time_unit=model.time_unit, common_cause=groups, others=tuple(outside))


def _named(model: Model, name: str) -> Model:
    """With a top that has a name, and that is no copy of the entry that it is to become."""
    top = model.top
    if isinstance(top, Mode):
        raise InputError(f"{top} cannot be stored on its own. Store its component.")
    new = top.named(name) if isinstance(top, System) and top.name is None else top
    new = replace(new, origin=None) if new.origin and new.origin.entry == name else new
    return model.changed(lambda part: new if part is top else part)
