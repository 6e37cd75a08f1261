"""Reads the YAML or JSON model file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from tieset.errors import InputError, listing, located, suggestion
from tieset.formats.definitions import Building, Definitions, choose_top
from tieset.formats.model_fields import FieldReader, is_nothing
from tieset.formats.yaml_text import parse
from tieset.model import (
    Capacity,
    CommonCause,
    Component,
    Constant,
    Dependent,
    Environment,
    Gate,
    Link,
    Model,
    Origin,
    Part,
    PeriodicTest,
    Sets,
    Standby,
    builders,
    checks,
)

FORMAT_VERSION = 1
# Takes the entry, its revision, the name of the copy, and the model's time unit.
Resolver = Callable[[str, int | None, str, str | None], Part]

MODEL_KEYS = (
    *("tieset", "name", "time_unit", "mission_time", "parameters"),
    *("components", "systems", "common_cause", "top"),
)
COMPONENT_NUMBERS = (
    *("reliability", "failure_probability", "failure_rate", "mttf", "unavailability"),
    *("repair_rate", "mttr", "initial_failure_probability", "idle_failure_rate", "cost"),
)
COMPONENT_KEYS = (*COMPONENT_NUMBERS, "life", "repair", "test", "modes", "label", "origin")
STANDBY_KEYS = (
    *("running", "switch_reliability", "installation_rate", "crews", "failures_while_down"),
)
# Each kind of system, and the keys that stand beside it.
SYSTEM_KINDS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("series", "parallel", "or", "and", "not", "xor"), ()),
    **dict.fromkeys(("at_least", "vote"), ("of",)),
    **dict.fromkeys(("cut_sets", "tie_sets", "network", "markov", "dependent", "constant"), ()),
    "capacity": ("demand",),
    "standby": STANDBY_KEYS,
}


def read_model_text(
    text: str, file: str | None = None, resolver: Resolver | None = None, top: str | None = None
) -> Model:
    """Without a `file`, whose folder they are relative to, references to files are refused."""
    return read_model_data(parse(text, file or "model"), file, resolver, top)


def read_model_data(
    data: Any, file: str | None = None, resolver: Resolver | None = None, top: str | None = None
) -> Model:
    return _ModelReader(data, file, resolver).model(top)


class _ModelReader(FieldReader):
    def __init__(self, data: Any, file: str | None, resolver: Resolver | None) -> None:
        super().__init__(file)
        if data is not None and not isinstance(data, Mapping):
            message = "is not a model, which has `components:` and `systems:`. Check the file."
            raise InputError(message, self.place(data))
        version = (data or {}).get("tieset", FORMAT_VERSION)
        if self.whole(version, "the format version") != FORMAT_VERSION:
            message = f"has format {version}, and this Tieset reads {FORMAT_VERSION}. Upgrade it."
            raise InputError(message, self.place(version))
        self.fields = fields = self.record(data, "the model", MODEL_KEYS)
        self.resolver = resolver
        self.time_unit = self.label(fields.get("time_unit"), "time_unit")
        if not is_nothing(time := fields.get("mission_time")):
            with located(self.place(time)):
                number = self.plain_number(time, "mission_time")
                self.mission_time = checks.non_negative(number, "mission_time")
        self.parameter_specs = self.mapping(fields.get("parameters"), "parameters")
        self.systems = self.mapping(fields.get("systems"), "systems")
        self.parts: Definitions[Part] = Definitions(
            lambda name: self._system(self.systems[name], str(name)),
            lambda name: self.place(self.systems[name]),
        )

    def model(self, top: str | None) -> Model:
        fields, parts = self.fields, self.parts.built
        for name in self.parameter_specs:
            self.parameters[name]
        components = self.mapping(fields.get("components"), "components")
        for name, spec in components.items():
            part = self._component(self.text(name, "a component"), spec, name)
            modes = map(part.mode, part.modes) if isinstance(part, Component) else ()
            for key, each in {name: part, **{mode.name: mode for mode in modes}}.items():
                if key in self.systems or parts.setdefault(key, each) is not each:
                    other = parts[key] if key not in self.systems else "a system"
                    message = f"the name {key!r} is taken by both {each} and {other}. Rename one."
                    raise InputError(message, self.place(name))
        defined = {str(name): self.parts[name] for name in (*components, *self.systems)}
        named = fields.get("top") if top is None else top
        wanted = None if named is None else self.text(named, "top")
        groups = self.mapping(fields.get("common_cause"), "common_cause")
        with located(self.place(None)):
            return Model(
                choose_top(defined if wanted is None else parts, wanted, self.place(named)),
                name=self.label(fields.get("name"), "name"),
                time_unit=self.time_unit,
                mission_time=self.mission_time,
                common_cause=tuple(self._common_cause(*group) for group in groups.items()),
                others=tuple(defined.values()),
            )

    def _naming(self, fields: Mapping[str, Any], what: str, at: object) -> dict[str, Any]:
        naming = {"label": self.label(fields.get("label"), f"{what}: label")}
        if "origin" not in fields:
            return naming | {"place": self.place(at)}
        what, keys = f"{what}: origin", Origin._fields
        given = self.record(fields["origin"], what, keys, keys[:2])
        entry, revision = self.text(given["entry"], what), self.whole(given["revision"], what)
        origin = Origin(entry, revision, self.flag(given.get("pinned", False), what))
        return naming | {"place": self.place(at), "origin": origin}

    def _component(self, name: str, spec: Any, at: object) -> Part:
        what = f"component {name!r}"
        if not isinstance(spec, Mapping):
            raise self.wrong(spec, what, "a mapping such as {reliability: 0.9}")
        if "library" in spec:
            return self._from_library(name, spec, what)
        fields = self.record(spec, what, [*COMPONENT_KEYS, "library"])
        given = self._naming(fields, what, at)
        with located(self.place(at)):
            for key, value in fields.items():
                where = f"{what}: {key}"
                if key in COMPONENT_NUMBERS:
                    given[key] = self.number(value, where, timed=key == "unavailability")
                elif key in ("life", "repair"):
                    given[key] = self.lifetime(value, where)
                elif key == "test":
                    test = self.record(value, where, ("interval", "first"), ["interval"])
                    given[key] = PeriodicTest(**{k: self.number(v, where) for k, v in test.items()})
                elif key == "modes":
                    modes = self.mapping(value, where).items()
                    given[key] = {m: self._component(f"{name}.{m}", v, m) for m, v in modes}
                    if not all(isinstance(mode, Component) for mode in given[key].values()):
                        raise InputError(f"{where} cannot hold a system. Use a component's entry.")
            return Component(name, **given)

    def _from_library(self, name: str, spec: Any, what: str) -> Part:
        fields = self.record(spec, what, ("library", "revision", "label"))
        entry = self.text(fields["library"], f"{what}: library")
        revision = self.whole(fields["revision"], what) if "revision" in fields else None
        with located(self.place(spec), f"{what}: "):
            if self.resolver is None:
                raise InputError(f"no library is open to look {entry!r} up in.")
            part = self.resolver(entry, revision, name, self.time_unit)
        label = self.label(fields.get("label"), f"{what}: label")
        return replace(part, label=label or part.label, place=self.place(spec))

    def _part(self, spec: Any, owner: str) -> Building[Part, Part]:
        if isinstance(spec, Mapping):
            return (yield self._system(spec, None, owner))
        name = self.text(spec, f"a part of {owner}")
        if name not in self.parts.built and name not in self.systems:
            hint = suggestion(name, [*self.parts.built, *self.systems])
            message = f"{owner} uses {name!r}, which is not defined."
            raise InputError(message + (hint or " Define it, or remove it."), self.place(spec))
        return (yield name)

    def _parts(self, specs: Any, owner: str) -> Building[Part, tuple[Part, ...]]:
        parts = []
        for spec in self.items(specs, f"the parts of {owner}"):
            parts.append((yield from self._part(spec, owner)))
        return tuple(parts)

    def _system(self, spec: Any, name: str | None, owner: str = "") -> Building[Part, Part]:
        what = owner if name is None else f"system {name!r}"
        if not isinstance(spec, Mapping):
            raise self.wrong(spec, what, "a mapping such as {series: [a, b]}")
        if "library" in spec:
            if name is None:
                message = f"{what} has a library part without a name. Put it under `components:`."
                raise InputError(message, self.place(spec))
            return self._from_library(name, spec, what)
        kinds = [key for key in spec if key in SYSTEM_KINDS]
        if len(kinds) != 1:
            if not kinds:
                self.record(spec, what, [*SYSTEM_KINDS, "of", "demand", "label"])
            message = f"{what} must have exactly one of {listing(kinds or SYSTEM_KINDS, 20)}."
            raise InputError(f"{message} Nest systems to combine them.", self.place(spec))
        kind: Any = str(kinds[0])
        beside = SYSTEM_KINDS[kind]
        required = beside if kind != "standby" else ()
        fields = self.record(spec, what, (kind, *beside, "label", "origin"), required)
        naming = {"name": name, **self._naming(fields, what, spec)}
        with located(self.place(spec)):
            return (yield from self._kind(kind, fields, what, naming))

    def _kind(
        self, kind: Any, fields: Mapping[str, Any], what: str, naming: dict[str, Any]
    ) -> Building[Part, Part]:
        value, where = fields[kind], f"{what}: {kind}"
        match kind:
            case "at_least" | "vote":
                inputs = yield from self._parts(fields["of"], what)
                return Gate(kind, inputs, self.whole(value, where), **naming)
            case "capacity":
                by_name = self.mapping(value, where)
                sizes = tuple(self.number(size, where) for size in by_name.values())
                inputs = yield from self._parts(list(by_name), what)
                return Capacity(inputs, sizes, self.number(fields["demand"], what), **naming)
            case "cut_sets" | "tie_sets":
                sets = []
                for members in self.items(value, where):
                    sets.append((yield from self._parts(members, what)))
                return Sets(kind, tuple(sets), **naming)
            case "constant":
                if value not in ("failed", "working"):
                    raise self.wrong(value, where, "failed or working")
                return Constant(value == "failed", **naming)
            case "network":
                return (yield from self._network(value, what, naming))
            case "markov":
                return self._markov(value, where, naming)
            case "standby":
                units: Any = yield from self._parts(value, what)
                return Standby(units, **self._settings(fields, what), **naming)
            case "dependent":
                keys = ("structure", "crews", "priority", "failures_while_down", "environment")
                given = self.record(value, where, keys, keys[:1])
                structure = yield from self._part(given["structure"], what)
                return Dependent(structure, **self._settings(given, what), **naming)
        lone = kind == "not" and not isinstance(value, list)
        return Gate(kind, (yield from self._parts([value] if lone else value, what)), **naming)

    def _settings(self, fields: Mapping[str, Any], what: str) -> dict[str, Any]:
        """Those of a standby or dependent block, or of its environment."""
        readers: dict[str, Callable[[Any, str], Any]] = {
            **dict.fromkeys(("running", "crews"), self.whole),
            **dict.fromkeys(("switch_reliability", "installation_rate"), self.number),
            **dict.fromkeys(("storm_rate", "calm_rate"), self.number),
            **dict.fromkeys(("failures_while_down", "repair_in_storm"), self.flag),
            "priority": self.names,
            "environment": self._environment,
            "failure_factor": self._factor,
        }
        return {k: readers[k](v, f"{what}: {k}") for k, v in fields.items() if k in readers}

    def _environment(self, value: Any, what: str) -> Environment:
        keys = ("storm_rate", "calm_rate", "failure_factor", "repair_in_storm")
        return Environment(**self._settings(self.record(value, what, keys, keys[:3]), what))

    def _factor(self, value: Any, what: str) -> float | dict[str, float]:
        if isinstance(value, Mapping) and (len(value) != 1 or str(*value) in self.parts.built):
            return {str(name): self.number(factor, what) for name, factor in value.items()}
        return self.number(value, what)

    def _network(self, value: Any, what: str, naming: dict[str, Any]) -> Building[Part, Part]:
        keys = ("links", "source", "sink", "terminals", "directed", "nodes")
        fields = self.record(value, f"{what}: network", keys, keys[:1])
        directed = self.flag(fields.get("directed", False), f"{what}: directed")
        links, nodes, where = [], {}, f"a link of {what}"
        for spec in self.items(fields["links"], f"{what}: links"):
            link = self.record(spec, where, ("from", "to", "via", "directed"), ("from", "to"))
            via = (yield from self._part(link["via"], what)) if "via" in link else None
            start, end = self.text(link["from"], where), self.text(link["to"], where)
            links.append(Link(start, end, via, self.flag(link.get("directed", directed), where)))
        for node, spec in self.mapping(fields.get("nodes"), f"{what}: nodes").items():
            nodes[node] = yield from self._part(spec, what)
        source, sink = (
            self.text(fields[k], f"{what}: {k}") if k in fields else None for k in keys[1:3]
        )
        terminals = fields.get("terminals")
        if terminals is not None:
            terminals = "all" if terminals == "all" else self.names(terminals, f"{what}: terminals")
        return builders.network(links, source, sink, terminals=terminals, nodes=nodes, **naming)

    def _markov(self, value: Any, what: str, naming: dict[str, Any]) -> Part:
        keys = ("initial", "down", "transitions", "groups")
        fields = self.record(value, what, keys, keys[:3])
        moves, where = [], f"{what}: a transition"
        for spec in self.items(fields["transitions"], f"{what}: transitions"):
            move = self.record(spec, where, ("from", "to", "rate", "hazard"), ("from", "to"))
            if ("rate" in move) == ("hazard" in move):
                raise InputError(f"{where} needs either a rate or a hazard.", self.place(spec))
            read = self.number if "rate" in move else self.lifetime
            rate = read(move.get("rate", move.get("hazard")), f"{where}'s rate")
            moves.append((self.text(move["from"], where), self.text(move["to"], where), rate))
        initial = fields["initial"]
        groups = self.mapping(fields.get("groups"), f"{what}: groups")
        return builders.markov(
            moves,
            initial=(
                {state: self.number(chance, what) for state, chance in initial.items()}
                if isinstance(initial, Mapping)
                else self.text(initial, f"{what}: initial")
            ),
            down=self.names(fields["down"], f"{what}: down"),
            groups={str(group): self.names(states, what) for group, states in groups.items()},
            **naming,
        )

    def _common_cause(self, name: str, spec: Any) -> CommonCause:
        what = f"common-cause group {name!r}"
        fields = self.record(spec, what, ("members", "beta", "alpha", "mgl", "label"), ["members"])
        given = self._naming(fields, what, name)
        for key in fields.keys() & {"alpha", "mgl"}:
            factors = self.items(fields[key], f"{what}: {key}")
            given[key] = tuple(self.number(factor, what) for factor in factors)
        if "beta" in fields:
            given["beta"] = self.number(fields["beta"], f"{what}: beta")
        with located(self.place(name)):
            return CommonCause(str(name), self.names(fields["members"], what), **given)
