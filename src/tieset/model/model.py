"""A whole model: the top system with its settings, checked across its parts."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from importlib import import_module
from typing import Any, Self

from tieset.errors import InputError, suggestion
from tieset.model import checks
from tieset.model.common_cause import CommonCause
from tieset.model.component import Component
from tieset.model.dynamic import Dynamic
from tieset.model.part import Part, System, substitute, walk


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    top: Part
    _: KW_ONLY
    name: str | None = None
    time_unit: str | None = None
    mission_time: float | None = None
    common_cause: tuple[CommonCause, ...] = ()
    others: tuple[Part, ...] = ()  # defined, and kept when saving, though the top may not use them
    notes: tuple[str, ...] = ()  # how the file was read, to be shown with every result

    def __post_init__(self) -> None:
        if not isinstance(self.top, Part):
            raise InputError(f"a model's top must be a component or a system, not {self.top!r}.")
        object.__setattr__(self, "common_cause", tuple(self.common_cause))
        object.__setattr__(self, "others", tuple(self.others))
        checks.check_fields(self, "the model", mission_time=checks.non_negative)
        self._merge_equal_components()
        self._check_blocks()
        self._check_common_cause()

    @cached_property
    def parts(self) -> list[Part]:
        """Everything the top uses, each after the parts inside it."""
        return walk(self.top)

    @cached_property
    def components(self) -> dict[str, Component]:
        """The components that the top uses."""
        return {part.name: part for part in self.parts if isinstance(part, Component)}

    @cached_property
    def systems(self) -> dict[str, System]:
        """The named systems that the top uses, each after those inside it."""
        return {p.name: p for p in self.parts if isinstance(p, System) and p.name is not None}

    @cached_property
    def defined(self) -> dict[str, Part]:
        """Every named part and failure mode, used by the top or not."""
        found: dict[str, Part] = {}
        for part in self._with_modes():
            name = getattr(part, "name", None)
            if name is not None and found.setdefault(name, part) is not part:
                raise InputError(
                    f"two different parts are named {name!r}. Rename one, or use the same one.",
                    part.place,
                )
        return found

    def find(self, name: str) -> Part:
        if name not in self.defined:
            hint = suggestion(name, self.defined)
            raise InputError(f"the model has no component or system named {name!r}.{hint}")
        return self.defined[name]

    def name_of(self, part: Part) -> str:
        """A part's name; for an inline system, one made up from its kind, such as "standby 2"."""
        name = getattr(part, "name", None)
        return self._made_up_names[part] if name is None else str(name)

    def with_top(self, top: str | Part) -> Self:
        part = self.find(top) if isinstance(top, str) else top
        return replace(self, top=part, others=(self.top, *self.others))

    def changed(self, change: Callable[[Part], Part], **settings: Any) -> Self:
        """The model with `change` applied to each part, from the bottom up."""
        became = substitute([self.top, *self.others], change)
        others = tuple(became[part] for part in self.others)
        return replace(self, **{"top": became[self.top], "others": others, **settings})

    def __repr__(self) -> str:
        return f"<Model {self.name or self.name_of(self.top)!r}: {len(self.components)} components>"

    def _repr_svg_(self) -> str:
        return str(import_module("tieset.views.draw").draw(self).svg)

    def __getstate__(self) -> dict[str, Any]:
        # With the innermost parts first, pickle never has to recurse deeply.
        settings = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"_all_parts": self._all_parts, **settings}

    @cached_property
    def _all_parts(self) -> list[Part]:
        return walk(self.top, *self.others) if self.others else self.parts

    @cached_property
    def _made_up_names(self) -> dict[Part, str]:
        counts: Counter[str] = Counter()
        names: dict[Part, str] = {}
        for part in self._all_parts:
            while isinstance(part, System) and part.name is None and part not in names:
                counts[part.keyword] += 1
                if (name := f"{part.keyword} {counts[part.keyword]}") not in self.defined:
                    names[part] = name
        return names

    def _with_modes(self) -> Iterator[Part]:
        for part in self._all_parts:
            yield part
            if isinstance(part, Component):
                yield from map(part.mode, part.modes)

    def _merge_equal_components(self) -> None:
        """A name is one physical item, also where Python code has built it twice."""
        first: dict[str, Component] = {}

        def same_item(part: Part) -> Part:
            if not isinstance(part, Component):
                return part
            known = first.setdefault(part.name, part)
            return known if known is part or known.given() == part.given() else part

        if any(same_item(part) is not part for part in self._all_parts):
            became = substitute([self.top, *self.others], same_item)
            object.__setattr__(self, "top", became[self.top])
            object.__setattr__(self, "others", tuple(became[part] for part in self.others))
            for stale in ("parts", "_all_parts"):
                vars(self).pop(stale, None)
        _ = self.defined

    @cached_property
    def block_of(self) -> dict[Component, Dynamic]:
        """The standby or dependent block that each component is inside, if any."""
        owners: dict[Component, Dynamic] = {}
        for block in (part for part in self.parts if isinstance(part, Dynamic)):
            for part in walk(*block.parts):
                if isinstance(part, Component) and owners.setdefault(part, block) is not block:
                    raise _shared_unit(part, block)
        return owners

    def _check_blocks(self) -> None:
        if self.block_of:
            for part in walk(self.top, into=lambda part: not isinstance(part, Dynamic)):
                if isinstance(part, Component) and part in self.block_of:
                    raise _shared_unit(part, self.block_of[part])

    def _check_common_cause(self) -> None:
        grouped: dict[str, CommonCause] = {}
        for group in self.common_cause:
            for name in group.members:
                member = self.defined.get(name)
                if not isinstance(member, Component) or member.modes:
                    hint = "" if member else suggestion(name, self.defined)
                    problem = f"lists {name!r}, which is not a component without modes.{hint}"
                elif member in self.block_of:
                    problem = f"lists {name!r}, which is inside {self.block_of[member]}."
                elif grouped.setdefault(name, group) is not group:
                    problem = f"lists {name!r}, which is already in {grouped[name]}."
                else:
                    continue
                raise InputError(f"{group} {problem}", group.place)


def _shared_unit(unit: Component, block: Dynamic) -> InputError:
    return InputError(
        f"{unit} is inside {block} and is also used outside it. Its state there depends on the "
        "block, so use the block in its place, or a separate component.",
        block.place,
    )


def as_model(subject: Model | Part) -> Model:
    return subject if isinstance(subject, Model) else Model(subject)
