"""What tables, matrices and graphs share: from a list of links to a network model, and back."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from tieset.errors import InputError, Place, listing, located, warn
from tieset.formats.tables import spellings
from tieset.model import Component, Link, Model, Network, Part, checks
from tieset.model.builders import network
from tieset.model.component import FAILURE_FIELDS

Terminals = Iterable[object] | None  # or "all"
FIELDS = spellings(
    reliability="availability",
    failure_probability="unreliability, probability of failure",
    unavailability="",
    failure_rate="lambda, λ",
    mttf="mean time to failure",
    repair_rate="",
    mttr="mean time to repair, repair time",
    initial_failure_probability="",
    idle_failure_rate="",
    cost="",
    life="",
    repair="",
    test="",
    modes="",
    label="description",
)
NESTED_FIELDS = ("life", "repair", "test", "modes")  # written as in a model file
TEXT_FIELDS = (*NESTED_FIELDS, "label")


class Item(NamedTuple):
    """What a file says of the component on a link or node."""

    name: str | None
    fields: Mapping[str, Any]
    place: Place | None = None


class Connection(NamedTuple):
    start: str
    end: str
    item: Item | Part | None  # None is a perfect link
    directed: bool


class Question(NamedTuple):
    """What must stay connected, and the reliability of links that have no value."""

    source: object = None
    sink: object = None
    terminals: Terminals = None
    reliability: float | None = None


def network_model(
    connections: Sequence[Connection],
    question: Question,
    file: str | None,
    notes: Sequence[str],
    nodes: Mapping[str, Item | Part | None] | None = None,
    time_unit: str | None = None,
) -> Model:
    """`nodes` may list nodes that have no link, and gives the items of those that can fail."""
    nodes = nodes or {}
    source, sink, terminals, reliability = question
    with located(Place(file) if file else None):
        if not connections:
            raise InputError("there are no links. List at least one.")
        ends = dict.fromkeys(node for each in connections for node in each[:2])
        if (sink is None) == (terminals is None) or (source is None and terminals is None):
            raise InputError(
                "say what must stay connected: either --source and --sink, or --terminals, or "
                f"--all-terminals. The nodes are {listing(ends)}."
            )
        if reliability is not None:
            checks.probability(reliability, "--reliability")
        items = [(f"{each.start}-{each.end}", each.item) for each in connections]
        items += [(f"node {node}", item) for node, item in nodes.items()]
        parts = _components(items, reliability)
        links = [
            Link(each.start, each.end, part, each.directed)
            for each, part in zip(connections, parts, strict=False)
        ]
        # A node without links still counts among "all", so a perfect loop keeps it.
        links += [Link(node, node) for node in nodes if node not in ends]
        failing = zip(nodes, parts[len(connections) :], strict=True)
        top = network(
            links, source, sink, terminals=terminals, nodes={n: part for n, part in failing if part}
        )
        _warn_of_look_alikes(top.node_names, file)
        name = Path(file).stem if file else None
        return Model(top, name=name, time_unit=time_unit, notes=tuple(notes))


def _warn_of_look_alikes(nodes: Sequence[str], file: str | None) -> None:
    first: dict[str, str] = {}
    for node in nodes:
        if (
            other := first.setdefault(
                " ".join(normalize("NFKC", node).casefold().split()).rstrip("."), node
            )
        ) != node:
            warn(f"{other!r} and {node!r} count as two nodes.", Place(file) if file else None)
            return


def _components(
    items: Sequence[tuple[str, Item | Part | None]], reliability: float | None
) -> list[Part | None]:
    """One component for each name. An item without a name is named after its place."""
    taken = {getattr(item, "name", None) for _, item in items}
    repeats: dict[str, int] = {}
    merged: dict[str, Item] = {}
    slots: list[str | Part | None] = []
    for stem, item in items:
        if not isinstance(item, Item):
            slots.append(item)
            continue
        name = item.name or stem
        while not item.name and name in taken:
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem} ({repeats[stem]})"
        taken.add(name)
        slots.append(name)
        known = merged.setdefault(name, item)
        for key, value in item.fields.items():
            if known.fields.get(key, value) != value:
                raise InputError(
                    f"component {name!r} has {key} {value!r} here and {known.fields[key]!r} "
                    "before. One name is one physical item: make them agree, or rename one.",
                    item.place,
                )
        merged[name] = known._replace(fields={**known.fields, **item.fields})
    built = {name: _component(name, item, reliability) for name, item in merged.items()}
    return [built[slot] if isinstance(slot, str) else slot for slot in slots]


def _component(name: str, item: Item, reliability: float | None) -> Component:
    fields = dict(item.fields)
    with located(item.place):
        if not fields.keys() & FAILURE_FIELDS:
            if reliability is None:
                raise InputError(
                    f"{name!r} has no value. Give it a reliability or a failure_rate, or give "
                    "--reliability for all links that have none."
                )
            fields["reliability"] = reliability
        for key in NESTED_FIELDS:
            if isinstance(fields.get(key), str):
                fields[key] = _nested_field(key, fields[key], item.place)
        return Component(name, place=item.place, **fields)


def _nested_field(key: str, text: str, place: Place | None) -> Any:
    from tieset.formats.model_reader import read_model_text

    beside = "" if key in ("life", "modes") else "mttf: 1, "
    braced = text if text.startswith("{") else f"{{{text}}}"
    try:
        definition = f"components: {{link: {{{beside}{key}: {braced}}}}}\ntop: link"
        # Pasted text has no folder, so it may not refer to other files.
        file = place.file if place and Path(place.file).is_file() else None
        model = read_model_text(definition, file)
    except InputError as error:
        message = f"{key} must be written as in a model file, not {text!r}: {error.message}"
        raise InputError(message) from None
    return getattr(model.top, key)


def direction_note(connections: Sequence[Connection]) -> str:
    one_way = sum(each.directed for each in connections)
    if one_way in (0, len(connections)):
        return f"Links are read as {'one' if one_way else 'two'}-way."
    return (
        f"Of {len(connections):,} links, {one_way:,} are read as one-way and the rest as two-way."
    )


def flat_network(model: Model, kind: str) -> tuple[Network, dict[str, dict[str, Any]]]:
    """A model's network and its components' fields as numbers and text, if nothing is lost."""
    from tieset.formats.model_writer import model_data

    top = model.top
    if not isinstance(top, Network):
        problem = f"the top is {top}, not a network"
    elif inner := [part for part in top.parts if not isinstance(part, Component)]:
        problem = f"its network holds {inner[0]}"
    elif model.common_cause:
        problem = "it has common-cause groups"
    else:
        copies = Model(top).changed(_without_origin)
        data = model_data(copies)
        if "parameters" in data or any(
            key not in TEXT_FIELDS and not isinstance(value, int | float)
            for fields in data.get("components", {}).values()
            for key, value in fields.items()
        ):
            problem = "it has parameters or uncertain values"
        else:
            return top, {
                name: {
                    key: json.dumps(value) if key in NESTED_FIELDS else value
                    for key, value in fields.items()
                }
                for name, fields in data.get("components", {}).items()
            }
    raise InputError(f"{kind} cannot hold this model: {problem}. Save it as YAML.")


def _without_origin(part: Part) -> Part:
    return replace(part, origin=None) if part.origin else part
