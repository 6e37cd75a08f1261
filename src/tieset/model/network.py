"""Networks: systems that work while certain nodes stay connected."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

from tieset.errors import InputError, listing, suggestion
from tieset.model.part import Part, System


class Link(NamedTuple):
    start: str
    end: str
    via: Part | None = None  # None is a perfect link
    directed: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Network(System):
    """Works if `source` can reach every terminal; without one, if all terminals reach each other.

    A failed node of `nodes` passes nothing, and fails the network if it is a source or terminal.
    """

    links: tuple[Link, ...]
    _: KW_ONLY
    terminals: tuple[str, ...] | Literal["all"]
    source: str | None = None
    nodes: Mapping[str, Part] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.links:
            raise InputError(f"{self} has no links. Give it at least one.")
        if self.parts:
            self._check_parts(self.parts)
        known = set(self.node_names)
        sources = () if self.source is None else (self.source,)
        for node in (*sources, *self.terminal_names, *self.nodes):
            if node not in known:
                hint = suggestion(node, known) or f" Its nodes are {listing(self.node_names)}."
                raise InputError(f"{self} has no link at node {node!r}.{hint}")
        if len({*sources, *self.terminal_names}) < 2:
            raise InputError(f"{self} needs two different nodes to connect, as source and sink.")

    @cached_property
    def node_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(node for link in self.links for node in link[:2]))

    @property
    def terminal_names(self) -> tuple[str, ...]:
        return self.node_names if self.terminals == "all" else self.terminals

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return (*(link.via for link in self.links if link.via is not None), *self.nodes.values())

    def with_parts(self, parts: Sequence[Part]) -> Self:
        new = iter(parts)
        links = tuple(link._replace(via=link.via and next(new)) for link in self.links)
        return replace(self, links=links, nodes={node: next(new) for node in self.nodes})
