"""Writes the YAML or JSON model file."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import yaml

from tieset.analysis.common_cause import HazardShare
from tieset.errors import InputError
from tieset.formats.model_reader import FORMAT_VERSION, STANDBY_KEYS
from tieset.formats.naming import Namer, named_values
from tieset.formats.yaml_text import as_it_looks
from tieset.model import (
    Capacity,
    Component,
    Constant,
    Dependent,
    Expression,
    Gate,
    Lifetime,
    Markov,
    Mode,
    Model,
    Network,
    Operation,
    Parameter,
    Part,
    Sets,
    Standby,
    Uncertain,
    walk,
)
from tieset.model.expressions import DISTRIBUTIONS
from tieset.model.lifetimes import LIFETIMES

_DEEPEST_INLINE = 8  # deeper systems get a name, which keeps a file readable and within limits
_Dumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def model_data(model: Model, references: bool = False) -> dict[str, Any]:
    """The model in JSON's types. With `references`, library parts are named and not copied."""
    return _ModelWriter(model, references).data()


def model_text(model: Model, references: bool = False) -> str:
    return data_text(model_data(model, references))


def data_text(data: Mapping[str, Any]) -> str:
    class Dumper(_Dumper):  # type: ignore[misc]
        def ignore_aliases(self, _: object) -> bool:
            return True

        def represent_scalar(self, tag: str, value: str, style: str | None = None) -> Any:
            is_kept = value == as_it_looks(value)
            return super().represent_scalar(tag, value, style if is_kept else '"')

        def represent_mapping(self, tag: str, mapping: Any, flow_style: Any = None) -> Any:
            # A definition that fits on a line reads best on one.
            one_line = id(mapping) in definitions and len(repr(mapping)) < 100
            return super().represent_mapping(tag, mapping, one_line or flow_style)

    sections = (data.get(key) or {} for key in ("components", "systems", "parameters"))
    definitions = {id(spec) for section in sections for spec in section.values()}
    options: Any = {"sort_keys": False, "allow_unicode": True, "default_flow_style": None}
    return str(yaml.dump(dict(data), Dumper=Dumper, width=100, **options))


class _ModelWriter:
    def __init__(self, model: Model, references: bool) -> None:
        self.model, self.references = model, references
        self.values = named_values([*walk(model.top, *model.others), *model.common_cause])
        self.parts = walk(*model.others, model.top, into=lambda p: not (references and p.origin))
        uses = Counter(inner for part in self.parts for inner in part.parts)
        self.named = {model.top, *(part for part in self.parts if getattr(part, "name", None))}
        depth: dict[Part, int] = {}
        for part in self.parts:
            if isinstance(part, Capacity):
                self.named.update(part.parts)
            inline = (depth.get(inner, 0) for inner in part.parts if inner not in self.named)
            depth[part] = 1 + max(inline, default=0)
            if uses[part] > 1 or depth[part] > _DEEPEST_INLINE:
                self.named.add(part)

    def data(self) -> dict[str, Any]:
        model, unique = self.model, Namer()
        time = model.mission_time
        definitions: dict[bool, dict[str, Any]] = {True: {}, False: {}}
        for part in self.parts:
            if part in self.named and not isinstance(part, Mode):
                definitions[isinstance(part, Component)][model.name_of(part)] = self._spec(part)
        data = {
            "tieset": FORMAT_VERSION,
            "name": model.name,
            "time_unit": model.time_unit,
            "mission_time": None if time is None else self._value(float(time)),
            "parameters": {name: self._formula(value) for name, value in self.values.values()},
            "components": definitions[True],
            "systems": definitions[False],
            "common_cause": {unique(each.name): self._value(each) for each in model.common_cause},
            "top": model.name_of(model.top),
        }
        return {key: value for key, value in data.items() if value not in (None, {})}

    def _value(self, value: Any) -> Any:
        if isinstance(value, Part):
            return self.model.name_of(value) if value in self.named else self._spec(value)
        if isinstance(value, Expression):
            return self.values[id(value)][0] if id(value) in self.values else self._formula(value)
        if isinstance(value, float):
            return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
        if isinstance(value, Lifetime):
            return self._lifetime(value)
        if is_dataclass(value):
            return self._changed(value, [field.name for field in fields(value)])
        if isinstance(value, Mapping):
            return {str(key): self._value(item) for key, item in value.items()}
        return [self._value(item) for item in value] if isinstance(value, tuple | list) else value

    def _changed(self, record: Any, keys: Any) -> dict[str, Any]:
        """Those of some fields that differ from their defaults."""
        return {
            field.name: self._value(value)
            for field in fields(record)
            if field.name in keys and field.name not in ("name", "place", "fit")
            if isinstance(value := getattr(record, field.name), Expression)
            or value != field.default
        }

    def _formula(self, value: Expression) -> Any:
        arguments = self._value(value.arguments)
        match value:
            case Parameter():
                return arguments[0]
            case Uncertain(distribution=kind):
                return {kind: dict(zip(DISTRIBUTIONS[kind][0], arguments, strict=True))}
            case Operation():
                return {value.operator: arguments}
        return "mission_time"

    def _lifetime(self, life: Lifetime) -> dict[str, Any]:
        if isinstance(life, HazardShare):
            spec, share = self._lifetime(life.whole), self._value(life.share)
            return spec | {"share": {"mul": [spec["share"], share]} if "share" in spec else share}
        kind = next((name for name, kind in LIFETIMES.items() if type(life) is kind), None)
        if kind is None:
            raise InputError(
                "a SciPy distribution cannot be written to a model file. Use an exponential, "
                "Weibull, normal or lognormal life."
            )
        spec = {kind: self._changed(life, vars(life))}
        return spec | {"estimate": life.fit.to_dict()} if life.fit else spec

    def _spec(self, part: Part) -> dict[str, Any]:
        label = {"label": part.label} if part.label else {}
        if part.origin and self.references:
            revision = {"revision": part.origin.revision} if part.origin.pinned else {}
            return {"library": part.origin.entry, **revision, **label}
        return self._kind(part) | label | ({"origin": part.origin._asdict()} if part.origin else {})

    def _kind(self, part: Part) -> dict[str, Any]:
        value = self._value
        match part:
            case Component(modes=modes) if modes:
                specs = {key: self._spec(mode) for key, mode in modes.items()}
                return {"modes": specs, **self._changed(part, ["cost"])}
            case Component():
                return {key: value(item) for key, item in part.given().items() if key != "label"}
            case Gate(kind="not"):
                return {"not": value(part.inputs[0])}
            case Gate(k=None):
                return {part.kind: value(part.inputs)}
            case Gate():
                return {part.kind: part.k, "of": value(part.inputs)}
            case Capacity():
                sizes = dict(zip(value(part.inputs), value(part.capacities), strict=True))
                if len(sizes) < len(part.inputs):
                    raise InputError(f"{part} lists one part twice. Give it one capacity.")
                return {"capacity": sizes, "demand": value(part.demand)}
            case Sets():
                return {part.kind: value(part.sets)}
            case Constant():
                return {"constant": "failed" if part.failed else "working"}
            case Network():
                return {"network": self._network(part)}
            case Markov():
                return {"markov": self._markov(part)}
            case Standby():
                return {"standby": value(part.units), **self._changed(part, STANDBY_KEYS)}
            case Dependent():
                keys = ("structure", "crews", "priority", "failures_while_down", "environment")
                return {"dependent": self._changed(part, keys)}
        raise TypeError(part)

    def _network(self, network: Network) -> dict[str, Any]:
        directed = all(link.directed for link in network.links)
        links = [
            {"from": link.start, "to": link.end}
            | ({} if link.via is None else {"via": self._value(link.via)})
            | ({"directed": True} if link.directed and not directed else {})
            for link in network.links
        ]
        spec = {"source": network.source, "terminals": self._value(network.terminals)}
        if network.source is not None and len(network.terminals) == 1:
            spec["sink"] = spec.pop("terminals")[0]
        spec |= {"directed": directed, "nodes": self._value(network.nodes), "links": links}
        return {key: value for key, value in spec.items() if value}

    def _markov(self, chain: Markov) -> dict[str, Any]:
        moves = [
            {"from": start, "to": end, "hazard" if isinstance(rate, Lifetime) else "rate": rate}
            for start, end, rate in chain.transitions
        ]
        groups = {"groups": chain.groups} if chain.groups else {}
        spec = {"initial": chain.initial, "down": chain.down, **groups, "transitions": moves}
        return dict(self._value(spec))
