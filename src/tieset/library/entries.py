"""What the library tells of its entries."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tieset.result import Result


class Entry(NamedTuple):
    """One revision of a component, a subsystem or a whole model."""

    name: str
    revision: int
    kind: str
    summary: str
    saved: str  # in UTC
    tags: tuple[str, ...]
    label: str | None
    time_unit: str | None
    source: str | None


@dataclass(frozen=True)
class Entries(Result):
    _view = "library:entries_document"

    library: str
    entries: tuple[Entry, ...]
    title: str = field(repr=False)
    omitted: int = 0
    unchanged: tuple[str, ...] | None = None  # of those saved: the same as their latest revision

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, position: int) -> Entry:
        return self.entries[position]


@dataclass(frozen=True)
class EntryDetails(Result):
    _view = "library:details_document"

    entry: Entry
    removed: bool
    definition: Mapping[str, Any]  # as in a model file
    uses: tuple[tuple[str, int], ...]
    used_by: tuple[str, ...]
    history: tuple[Entry, ...]

    def to_dict(self) -> dict[str, Any]:
        details = super().to_dict()
        return dict(details.pop("entry")) | details


def summary(spec: Mapping[str, Any], components: int) -> str:
    """A definition in a few words. `components` counts those inside a system."""
    if components:
        return f"{next(iter(spec))} of {components:,} component{'s' * (components > 1)}"
    return in_words(spec)


def in_words(spec: Any, longest: int = 200) -> str:
    """A definition from a model file on one line, without its label and its data."""
    if isinstance(spec, list):
        text = ", ".join(map(in_words, spec[:longest]))
    elif isinstance(spec, Mapping):
        text = ", ".join(
            in_words(item)
            if key == "life"
            else f"{key} ({in_words(item)})"
            if isinstance(item, Mapping | list)
            else f"{key} {in_words(item)}"
            for key, item in spec.items()
            if key not in ("label", "origin", "estimate")
        )
    else:
        text = f"{spec:.6g}" if isinstance(spec, float) else str(spec)
    return text if len(text) <= longest else f"{text[:longest]}…"
