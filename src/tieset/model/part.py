"""What components and systems have in common, and how to walk through them.

Models may be 100,000 systems deep, so nothing that follows parts may recurse.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from tieset.errors import InputError, Place


class Origin(NamedTuple):
    """The library entry that a part is a copy of."""

    entry: str
    revision: int
    pinned: bool = False  # the model asked for this very revision


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Part:
    """Anything that works or fails. The same object in two places is the same physical item."""

    label: str | None = None
    origin: Origin | None = None
    place: Place | None = None

    @property
    def parts(self) -> tuple["Part", ...]:
        """The parts directly inside this one, in order, repeats included."""
        return ()

    def with_parts(self, parts: Sequence["Part"]) -> Self:
        """A copy that has these in the places of `parts`."""
        return self

    def __repr__(self) -> str:
        return f"<{self}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class System(Part):
    name: str | None = None

    @property
    def keyword(self) -> str:
        """The key that introduces this kind of system in a model file."""
        return type(self).__name__.lower()

    def named(self, name: str) -> Self:
        return replace(self, name=name)

    def __str__(self) -> str:
        return f"an unnamed `{self.keyword}`" if self.name is None else f"system {self.name!r}"

    def _check_parts(self, parts: Iterable[Any]) -> tuple[Part, ...]:
        parts = tuple(parts)
        for part in parts:
            if not isinstance(part, Part):
                raise InputError(f"{self} takes components and systems, not {part!r}.")
        if not parts:
            raise InputError(f"{self} has no parts. Give it at least one.")
        return parts


def walk(*tops: Part, into: Callable[[Part], bool] = lambda _: True) -> list[Part]:
    """Every distinct part, each after those inside it. `into` says which parts to open."""
    order: list[Part] = []
    seen: set[Part] = set()
    stack = [(top, False) for top in reversed(tops)]
    while stack:
        part, opened = stack.pop()
        if opened:
            order.append(part)
        elif part not in seen:
            seen.add(part)
            stack.append((part, True))
            if into(part):
                stack += [(inner, False) for inner in reversed(part.parts)]
    return order


def substitute(tops: Sequence[Part], change: Callable[[Part], Part]) -> dict[Part, Part]:
    """Rebuild from the bottom up, and map each part to what it became.

    `change` sees each part once, with the parts inside it already changed.
    """
    became: dict[Part, Part] = {}
    for part in walk(*tops):
        inner = tuple(became[old] for old in part.parts)
        became[part] = change(part if inner == part.parts else part.with_parts(inner))
    return became
