"""Writes a model as an Open-PSA fault tree, in the plain subset that other tools read."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from lxml import etree
from lxml.builder import E

from tieset.errors import InputError, warn
from tieset.formats.naming import Namer, named_values
from tieset.formats.open_psa.index import NAME_ATTRIBUTE, TIME_ATTRIBUTE, UNIT_ATTRIBUTE
from tieset.formats.open_psa.reader import DEFAULT_MISSION_TIME
from tieset.formats.open_psa.xml_text import Element
from tieset.model import (
    CommonCause,
    Component,
    Constant,
    Dynamic,
    Exponential,
    Gate,
    Model,
    Operation,
    Parameter,
    Part,
    Sets,
    Uncertain,
    Weibull,
)
from tieset.model.expressions import MissionTime

MOST_CUT_SETS = 100_000  # a network or a capacity system is written as its cut sets
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def open_psa_text(model: Model) -> str:
    root = _Writer(model).root()
    text = etree.tostring(root, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'


def _identifier(name: str) -> str:
    plain = re.sub(r"[^A-Za-z0-9_-]|-(?=-|\Z)", "_", name)
    return plain if re.match("[A-Za-z_]", plain) else f"_{plain}"


def _renamed(given: str | None, identifier: str, key: str = NAME_ATTRIBUTE) -> dict[str, str]:
    """The attribute that keeps a name which is no identifier."""
    return {} if given in (identifier, None) else {key: str(given)}


def _notes(label: str | None, **attributes: str) -> list[Element]:
    notes = [E.label(_NOT_XML.sub(" ", label))] if label and label.strip() else []
    listed = [E.attribute(name=k, value=_NOT_XML.sub(" ", v)) for k, v in attributes.items()]
    return [*notes, E.attributes(*listed)] if listed else notes


def _refusal(part: object, reason: str) -> InputError:
    message = f"{part} {reason}, which Open-PSA cannot express. Save the model as .yaml."
    return InputError(message, getattr(part, "place", None))


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.unique = Namer("_")
        for part in model.parts:
            if isinstance(part, Dynamic) or getattr(part, "modes", None):
                raise _refusal(part, "has states that depend on each other")
        grouped = [model.defined[name] for group in model.common_cause for name in group.members]
        self.grouped = set(grouped)
        parts = dict.fromkeys([*model.parts, *grouped])

        def is_renamed(part: Part) -> bool:
            return _identifier(model.name_of(part)) != getattr(part, "name", None)

        # Names that can stay come first, so that no other part takes one of them.
        self.names = {
            part: self.unique(_identifier(model.name_of(part)))
            for part in sorted(parts, key=is_renamed)
        }
        values, unique = named_values([*parts, *model.common_cause]), Namer("_")
        self.values = {
            key: (unique(_identifier(name)), name, value)
            for key, (name, value) in sorted(
                values.items(), key=lambda item: _identifier(item[1][0]) != item[1][0]
            )
        }
        self.gates: list[Element] = []
        self.needed = {model.top}

    def root(self) -> Element:
        model, data = self.model, E("model-data")
        for part in reversed(model.parts):
            if part not in self.needed:  # in no cut set of its network, and so like a second top
                continue
            if isinstance(part, Constant):
                truth = E.constant(value=str(part.failed).lower())
                data.append(self._definition("house-event", part, truth))
            elif not isinstance(part, Component):
                self.gates.append(self._definition("gate", part, self._formula(part)))
            elif part not in self.grouped:
                data.append(self._definition("basic-event", part, self._law(part)))
        if not self.gates:
            self._new_gate(self._reference(model.top))
        for identifier, name, value in self.values.values():
            content = *_notes(None, **_renamed(name, identifier)), self._expression(value)
            data.append(E("define-parameter", *content, name=identifier))
        tree = E("define-fault-tree", *self.gates, name=_identifier(model.name or "tree"))
        content = tree, *map(self._group, model.common_cause), data
        is_timed = any(each.find(".//system-mission-time") is not None for each in content[1:])
        self._warn_of_losses(is_timed)
        return E("opsa-mef", *_notes(model.name, **self._times(is_timed)), *content)

    def _times(self, is_timed: bool) -> dict[str, str]:
        """The format has no place for the mission time, and counts in hours."""
        time, unit = self.model.mission_time, self.model.time_unit
        attributes = {}
        if time != DEFAULT_MISSION_TIME and (is_timed or time is not None):
            attributes[TIME_ATTRIBUTE] = "none" if time is None else repr(float(time))
        if unit != "hour" and (is_timed or unit):
            attributes[UNIT_ATTRIBUTE] = unit or "none"
        return attributes

    def _warn_of_losses(self, is_timed: bool) -> None:
        model = self.model
        if is_timed and model.mission_time != DEFAULT_MISSION_TIME:
            time = "" if model.mission_time is None else f", {model.mission_time:g},"
            warn(f"other tools assume 8760 hours. Give them the mission time{time} yourself.")
        units = model.components.values()
        losses = {
            "parts that the top does not use": not self.names.keys() >= set(model.others),
            "costs": any(unit.cost is not None for unit in units),
            "the data behind fitted lives": any(unit.life and unit.life.fit for unit in units),
        }
        if lost := [what for what, happens in losses.items() if happens]:
            warn(f"the Open-PSA file leaves out {' and '.join(lost)}. A .yaml file keeps all.")

    def _definition(self, kind: str, part: Part, content: Element) -> Element:
        name = self.names[part]
        notes = _notes(part.label, **_renamed(getattr(part, "name", None), name))
        return E(f"define-{kind}", *notes, content, name=name)

    def _reference(self, part: Part) -> Element:
        self.needed.add(part)
        kind = {Component: "basic-event", Constant: "house-event"}.get(type(part), "gate")
        return E(kind, name=self.names[part])

    def _gate(self, formula: Element) -> Element:
        """A reference to the formula, since not every tool reads nested ones."""
        return formula if formula.get("name") else self._new_gate(formula)

    def _new_gate(self, formula: Element) -> Element:
        name = self.unique("gate")
        self.gates.append(E("define-gate", formula, name=name))
        return E.gate(name=name)

    def _joined(self, tag: str, arguments: Iterable[Element]) -> Element:
        distinct = list({argument.get("name"): argument for argument in arguments}.values())
        if not distinct:
            return E.constant(value=str(tag == "and").lower())
        return distinct[0] if len(distinct) == 1 else E(tag, *distinct)

    def _formula(self, part: Part) -> Element:
        if not isinstance(part, Gate):
            outer, inner = (
                ("and", "or") if getattr(part, "kind", "") == "tie_sets" else ("or", "and")
            )
            sets = part.sets if isinstance(part, Sets) else _cut_sets(part)
            formulas = (self._joined(inner, map(self._reference, each)) for each in sets)
            return self._joined(outer, map(self._gate, formulas))
        arguments, needed = list(map(self._reference, part.inputs)), part.failures_needed
        if part.kind == "not":
            return E("not", *arguments)
        if needed in (1, len(arguments)):
            return self._joined("or" if needed == 1 else "and", arguments)
        seen: set[Part] = set()
        for at, each in enumerate(part.inputs):
            if each in seen:  # not every tool takes an argument twice
                arguments[at] = self._new_gate(arguments[at])
            seen.add(each)
        if needed is None:
            formula = arguments.pop()
            while arguments:
                formula = E.xor(arguments.pop(), self._gate(formula))
            return formula
        return E.atleast(*arguments, min=str(needed))

    def _law(self, unit: Component) -> Element:
        life, repair, time = unit.time_to_failure, unit.time_to_repair, MissionTime(0)
        initial = unit.initial_failure_probability
        if life is None:
            return self._value(_probability(unit))
        if isinstance(life, Weibull) and not (repair or unit.test or initial):
            return self._call("Weibull", [life.scale, life.shape, life.location, time])
        if not isinstance(life, Exponential) or not isinstance(repair, Exponential | None):
            raise _refusal(unit, "has a life or repair time of this kind")
        repair_rate = [repair.rate] if repair else []
        if unit.test and initial:
            raise _refusal(unit, "has both a test and an initial failure probability")
        if test := unit.test:
            first = test.interval if test.first is None else test.first
            return self._call(
                "periodic-test", [life.rate, *repair_rate, test.interval, first, time]
            )
        if repair or initial is not None:
            on_demand = 0.0 if initial is None else initial
            return self._call("GLM", [on_demand, life.rate, *(repair_rate or [0.0]), time])
        return self._call("exponential", [life.rate, time])

    def _call(self, tag: str, arguments: Sequence[float]) -> Element:
        return E(tag, *map(self._value, arguments))

    def _value(self, value: float) -> Element:
        named = self.values.get(id(value))
        return E.parameter(name=named[0]) if named else self._expression(value)

    def _expression(self, value: float) -> Element:
        match value:
            case Parameter():
                return self._value(value.arguments[0])
            case Operation():
                return self._call(value.operator, value.arguments)
            case Uncertain(distribution=kind):
                level = [0.95] if kind == "lognormal" else []
                return self._call(f"{kind}-deviate", [*value.arguments, *level])
            case MissionTime():
                return E("system-mission-time")
        return E.float(value=repr(float(value)))

    def _group(self, group: CommonCause) -> Element:
        from tieset.analysis.common_cause import typical_member

        members = [self.model.defined[name] for name in group.members]
        model = "MGL" if group.mgl else "alpha-factor" if group.alpha else "beta-factor"
        first = {"MGL": 2, "alpha-factor": 1, "beta-factor": len(members)}[model]
        given: Any = group.mgl or group.alpha or [group.beta]
        padded = [*given, *[0.0] * (len(members) + 1 - first - len(given))]
        factors = [E.factor(self._value(v), level=str(k)) for k, v in enumerate(padded, first)]
        name = self.unique(_identifier(group.name))
        names = _renamed(group.name, name)
        for given, member in zip(group.members, map(self.names.__getitem__, members), strict=True):
            names |= _renamed(given, member, f"{NAME_ATTRIBUTE}-{member}")
        return E(
            "define-CCF-group",
            *_notes(group.label, **names),
            E.members(*map(self._reference, members)),
            E.distribution(self._law(typical_member(self.model, group))),
            factors[0] if model == "beta-factor" else E.factors(*factors),
            name=name,
            model=model,
        )


def _probability(unit: Component) -> float:
    if unit.reliability is not None and type(unit.reliability) is not float:
        return Operation("sub", 1.0, unit.reliability)
    return unit.fixed[1] if unit.fixed else unit.unavailability  # type: ignore[return-value]


def _cut_sets(system: Part) -> list[list[Part]]:
    """Those of one system, in terms of the parts directly inside it."""
    from tieset.structure.compiled import compile_structure

    parts = list(dict.fromkeys(system.parts))
    proxy = {part: Component(str(at), reliability=0.5) for at, part in enumerate(parts)}
    alone = system.with_parts([proxy[part] for part in system.parts])
    structure = compile_structure(Model(alone.named("alone")))  # type: ignore[attr-defined]
    if (count := structure.cut_sets().count) > MOST_CUT_SETS:
        raise _refusal(system, f"has {count:,} cut sets, over the limit of {MOST_CUT_SETS:,}")
    return [[parts[int(structure.names[event])] for event in cut] for cut in structure.cut_sets()]
