"""Reads Open-PSA fault trees."""

from collections.abc import Mapping
from typing import Any

from tieset.errors import Place, located
from tieset.formats.definitions import Building, Definitions, choose_top
from tieset.formats.open_psa.index import (
    NAME_ATTRIBUTE,
    TIME_ATTRIBUTE,
    Element,
    Entry,
    Index,
    attribute_of,
    content_of,
    label_of,
)
from tieset.formats.open_psa.values import Values, failure_fields
from tieset.model import CommonCause, Component, Constant, Gate, Model, Part

DEFAULT_MISSION_TIME = 8760.0

_REFERENCES = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "imply", "atleast", "cardinality")
# Each common-cause model's field, and the level of its first factor.
_GROUP_MODELS = {"beta-factor": ("beta", 2), "MGL": ("mgl", 2), "alpha-factor": ("alpha", 1)}


def read_open_psa(contents: Mapping[str, bytes], top: str | None = None) -> Model:
    """One model from the contents of its files, by their paths."""
    return _Reader(Index(contents)).model(top)


class _Reader:
    def __init__(self, index: Index) -> None:
        self.index, self.entries = index, index.events.entries
        self.root = root = index.roots[0]
        given = attribute_of(root.element, TIME_ATTRIBUTE)
        try:
            self.mission_time = DEFAULT_MISSION_TIME if given is None else float(given)
        except ValueError:
            raise root.error(root.element, f"{TIME_ATTRIBUTE} must be a number.") from None
        self.values = Values(index, self.mission_time)
        self.parts = Definitions(self._event, self._place)

    def model(self, top: str | None) -> Model:
        parts: dict[str, Any] = {key: self.parts[key] for key in self.entries}
        by_name = {part.name: part for part in parts.values()}
        root, trees = self.root.element, self.index.trees
        with located(Place(self.root.file)):
            return Model(
                choose_top(parts if top in parts else by_name, top, None),
                name=label_of(root) or root.get("name") or (trees[0] if len(trees) == 1 else None),
                time_unit=None if attribute_of(root, TIME_ATTRIBUTE) else "hour",
                mission_time=self.mission_time,
                common_cause=tuple(self._group(*group) for group in self.index.groups),
                others=tuple(parts.values()),
            )

    def _place(self, key: str) -> Place:
        return self.entries[key].at(self.entries[key].element)

    def _event(self, key: str) -> Building[Part, Part]:
        entry = self.entries[key]
        element, content = entry.element, content_of(entry.element)
        naming: dict[str, Any] = {"name": key, "place": entry.at(element)}
        if len(content) < len(element):
            naming["name"] = attribute_of(element, NAME_ATTRIBUTE) or key
            naming["label"] = label_of(element)
        if element.tag == "define-gate":
            if len(content) != 1:
                raise entry.error(element, f"gate {key!r} needs exactly one formula.")
            return (yield from self._formula(content[0], entry, naming))
        if element.tag == "define-house-event":
            return Constant(bool(content and self.values.inside(element, entry)), **naming)
        if group := self.index.group_of.get(key):
            value = self.values.inside(_child(group, "distribution"), group)
        else:
            value = self.values.inside(element, entry)
        with located(naming["place"]):
            return Component(**naming, **failure_fields(value))

    def _formula(
        self, element: Element, entry: Entry, naming: dict[str, Any]
    ) -> Building[Part, Part]:
        tag = element.tag
        if tag in ("constant", "bool"):
            if element.get("value") not in ("true", "false"):
                raise entry.error(element, f'<{tag}> needs value="true" or value="false".')
            return Constant(element.get("value") == "true", **naming)
        if tag not in _CONNECTIVES and tag not in _REFERENCES:
            raise entry.unsupported(element)
        inputs = []
        for argument in [element] if tag in _REFERENCES else element:
            if argument.tag in _REFERENCES:
                key = self._referred(argument, entry)
                inputs.append(self.parts.built.get(key) or (yield key))
            else:
                place = {"place": entry.at(argument)}
                inputs.append((yield from self._formula(argument, entry, place)))
        with located(entry.at(element)):
            return _connect(element, entry, tuple(inputs), naming)

    def _referred(self, reference: Element, entry: Entry) -> str:
        key = self.index.events.find(reference, entry)
        claimed = reference.get("type") if reference.tag == "event" else reference.tag
        actual = self.entries[key].element.tag.removeprefix("define-")
        if claimed and claimed != actual:
            message = f"{key!r} is used as a {claimed} but defined as a {actual}. Change one."
            raise entry.error(reference, message)
        return key

    def _group(self, entry: Entry, members: list[str]) -> CommonCause:
        element = entry.element
        if (model := entry.attribute(element, "model")) not in _GROUP_MODELS:
            message = f"the {model} model is not supported. Use beta-factor, MGL or alpha-factor."
            raise entry.error(element, message)
        for child in content_of(element):
            if child.tag not in ("members", "distribution", "factor", "factors"):
                raise entry.unsupported(child)
        field, first = _GROUP_MODELS[model]
        listed = [*element.iterfind("factor"), *element.iterfind("factors/*")]
        by_level = {
            factor.get("level", str(level)).strip(): self.values.inside(factor, entry)
            for level, factor in enumerate(listed, first)
        }
        levels = [str(level) for level in range(first, first + len(listed))]
        if field == "beta" and len(listed) == 1:
            factors: Any = by_level.popitem()[1]
        elif field != "beta" and by_level.keys() == set(levels):
            factors = tuple(by_level[level] for level in levels)
        else:
            wanted = "one factor" if field == "beta" else f"a factor for each level from {first} up"
            raise entry.error(element, f"a {model} group needs {wanted}.")
        with located(place := entry.at(element)):
            name, label = entry.attribute(element, "name"), label_of(element)
            return CommonCause(name, tuple(members), label=label, place=place, **{field: factors})


def _child(entry: Entry, tag: str) -> Element:
    if (child := entry.element.find(tag)) is None:
        raise entry.error(entry.element, f"<{entry.element.tag}> needs a <{tag}>.")
    return child


def _connect(
    element: Element, entry: Entry, inputs: tuple[Part, ...], naming: dict[str, Any]
) -> Part:
    def count(attribute: str) -> int:
        text = entry.attribute(element, attribute)
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            raise entry.error(element, f"{attribute} must be a whole number, not {text!r}.")
        return int(text)

    def at_least(k: int) -> Part:
        return Gate("vote", inputs, k) if 0 < k <= len(inputs) else Constant(k == 0)

    tag: Any = element.tag
    if tag in ("imply", "iff") and len(inputs) != 2:
        raise entry.error(element, f"<{tag}> takes two arguments, and has {len(inputs)}.")
    match tag:
        case "and" | "or" | "not" | "xor":
            return Gate(tag, inputs, **naming)
        case "atleast":
            return Gate("vote", inputs, count("min"), **naming)
        case "nand" | "nor" | "iff":
            inner: Any = {"nand": "and", "nor": "or", "iff": "xor"}[tag]
            return Gate("not", (Gate(inner, inputs),), **naming)
        case "imply":
            return Gate("or", (Gate("not", inputs[:1]), inputs[1]), **naming)
        case "cardinality":
            too_many = Gate("not", (at_least(count("max") + 1),))
            return Gate("and", (at_least(count("min")), too_many), **naming)
    return Gate("or", inputs, **naming)  # a gate that is just another event
