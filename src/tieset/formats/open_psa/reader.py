"""Reads Open-PSA fault trees."""

from collections.abc import Mapping
from typing import Any

from tieset.errors import InputError, Place, located
from tieset.formats.definitions import Building, Definitions, choose_top
from tieset.formats.open_psa.index import (
    NAME_ATTRIBUTE,
    TIME_ATTRIBUTE,
    UNIT_ATTRIBUTE,
    Entry,
    Index,
)
from tieset.formats.open_psa.values import Values, constant, failure_fields
from tieset.formats.open_psa.xml_text import Element, attribute_of, content_of, label_of
from tieset.model import CommonCause, Component, Constant, Gate, Model, Part, checks

DEFAULT_MISSION_TIME = 8760.0

_REFERENCES = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "imply", "atleast", "cardinality")
# Each common-cause model's field, and the level of its first factor.
_GROUP_MODELS = {"beta-factor": ("beta", 2), "MGL": ("mgl", 2), "alpha-factor": ("alpha", 1)}
_GROUP_CONTENT = {
    "define-CCF-group": ("members", "distribution", "factor", "factors"),
    "members": ("basic-event",),
    "factors": ("factor",),
}


def read_open_psa(contents: Mapping[str, bytes], top: str | None = None) -> Model:
    """One model from the contents of its files, by their paths."""
    return _Reader(Index(contents)).model(top)


class _Reader:
    def __init__(self, index: Index) -> None:
        self.index, self.entries = index, index.events.entries
        self.mission_time = self._mission_time()
        self.values = Values(index, self.mission_time or 0.0)
        self.parts = Definitions(self._event, self._place)

    def model(self, top: str | None) -> Model:
        groups = tuple(map(self._group, self.index.members))
        parts: dict[str, Any] = {key: self.parts[key] for key in self.entries}
        by_name: dict[str, Part] = {}
        for key, part in parts.items():
            if by_name.setdefault(part.name, part) is not part:
                message = f"{key!r} and another event are both named {part.name!r}."
                raise InputError(f"{message} Change the {NAME_ATTRIBUTE} attribute.", part.place)
        (root, file, _), trees = self.index.roots[0], self.index.trees
        unit = self._setting(UNIT_ATTRIBUTE)
        with located(Place(file)):
            return Model(
                choose_top(parts | by_name if top else by_name, top, None),
                name=label_of(root) or root.get("name") or (trees[0] if len(trees) == 1 else None),
                time_unit=None if unit == "none" else unit or "hour",
                mission_time=self.mission_time,
                common_cause=groups,
                others=tuple(parts.values()),
            )

    def _setting(self, name: str) -> str | None:
        """An attribute of the whole model, which any of its files may give."""
        found = None
        for root in self.index.roots:
            if (given := attribute_of(root.element, name)) is not None:
                if found not in (None, given):
                    message = f"{name} is {given!r} here and {found!r} in another file. Keep one."
                    raise root.error(root.element, message)
                found = given
        return found

    def _mission_time(self) -> float | None:
        if (given := self._setting(TIME_ATTRIBUTE)) in (None, "none"):
            return None if given else DEFAULT_MISSION_TIME
        try:
            return checks.non_negative(float(str(given)), TIME_ATTRIBUTE)
        except ValueError:
            root = self.index.roots[0]
            message = f"{TIME_ATTRIBUTE} must be a number, 0 or more, not {given!r}."
            raise root.error(root.element, message) from None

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
            if [each.tag for each in content] not in ([], ["constant"], ["bool"]):
                message = f'house event {key!r} takes one <constant value="true"/>, or "false".'
                raise entry.error(element, message)
            return Constant(bool(content and constant(content[0], entry)), **naming)
        value = self.values.inside(element, entry)
        with located(naming["place"]):
            fields = failure_fields(value)
            if "unavailability" in fields and not 0 <= value <= 1:
                raise InputError(
                    f"{key!r} has the probability {value:g} at the file's mission time, "
                    f"{self.mission_time or 0:g}. Mend it, or set the attribute {TIME_ATTRIBUTE}."
                )
            return Component(**naming, **fields)

    def _formula(
        self, element: Element, entry: Entry, naming: dict[str, Any]
    ) -> Building[Part, Part]:
        tag = element.tag
        if tag in ("constant", "bool"):
            return Constant(bool(constant(element, entry)), **naming)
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

    def _group(self, key: str) -> CommonCause:
        entry = self.index.groups.entries[key]
        element = entry.element
        if (model := entry.attribute(element, "model")) not in _GROUP_MODELS:
            message = f"the {model} model is not supported. Use beta-factor, MGL or alpha-factor."
            raise entry.error(element, message)
        for holder in (element, *element.iterfind("members"), *element.iterfind("factors")):
            for child in content_of(holder):
                if child.tag not in _GROUP_CONTENT[holder.tag]:
                    raise entry.unsupported(child)
        if len(distributions := element.findall("distribution")) != 1:
            raise entry.error(element, f"group {key!r} needs exactly one <distribution>.")
        # Read once, so that an uncertain value in it is one quantity for all the members.
        value = self.values.inside(distributions[0], entry)
        members = []
        for member in self.index.members[key]:
            name = attribute_of(element, f"{NAME_ATTRIBUTE}-{member}") or member
            with located(place := self._place(member)):
                self.parts.built[member] = Component(name, place=place, **failure_fields(value))
            members.append(name)
        with located(place := entry.at(element)):
            name, label = attribute_of(element, NAME_ATTRIBUTE) or key, label_of(element)
            factors = self._factors(entry, model)
            return CommonCause(name, tuple(members), label=label, place=place, **factors)

    def _factors(self, entry: Entry, model: str) -> dict[str, Any]:
        field, first = _GROUP_MODELS[model]
        listed = [*entry.element.iterfind("factor"), *entry.element.iterfind("factors/factor")]
        by_level = {
            factor.get("level", str(level)).strip(): self.values.steady(factor, entry)
            for level, factor in enumerate(listed, first)
        }
        levels = [str(level) for level in range(first, first + len(listed))]
        if field == "beta" and len(listed) == 1:
            return {field: by_level.popitem()[1]}
        if field != "beta" and by_level.keys() == set(levels):
            return {field: tuple(by_level[level] for level in levels)}
        wanted = "one factor" if field == "beta" else f"a factor for each level from {first} up"
        raise entry.error(entry.element, f"a {model} group needs {wanted}.")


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
    if not inputs:
        raise entry.error(element, f"<{tag}> has no arguments. Give it at least one.")
    if tag == "imply" and len(inputs) != 2:
        raise entry.error(element, f"<{tag}> takes two arguments, and has {len(inputs)}.")
    match tag:
        case "and" | "or" | "not" | "xor":
            return Gate(tag, inputs, **naming)
        case "atleast":
            return Gate("vote", inputs, count("min"), **naming)
        case "iff" if len(inputs) % 2:  # a chain of them holds if an even number are false
            return Gate("xor", inputs, **naming)
        case "nand" | "nor" | "iff":
            inner: Any = {"nand": "and", "nor": "or", "iff": "xor"}[tag]
            return Gate("not", (Gate(inner, inputs),), **naming)
        case "imply":
            return Gate("or", (Gate("not", inputs[:1]), inputs[1]), **naming)
        case "cardinality":
            if count("min") > min(count("max"), len(inputs)):
                raise entry.error(element, "<cardinality> can never hold. Lower its min.")
            too_many = Gate("not", (at_least(count("max") + 1),))
            return Gate("and", (at_least(count("min")), too_many), **naming)
    return Gate("or", inputs, **naming)  # a gate that is just another event
