"""The JSON Schema of the model file. It helps editors; the reader does the full checking."""

from collections.abc import Iterable
from typing import Any

from tieset.formats.model_fields import LIFETIME_KEYS
from tieset.formats.model_reader import COMPONENT_NUMBERS, FORMAT_VERSION, SYSTEM_KINDS
from tieset.model.expressions import DISTRIBUTIONS
from tieset.model.operators import OPERATORS

Schema = dict[str, Any]

NAME: Schema = {"type": ["string", "number", "boolean"]}  # an editor takes `no` for false
COUNT: Schema = {"type": "integer", "minimum": 1}
FLAG: Schema = {"type": "boolean"}
VALUE, LIFE, PART, SYSTEM, COMPONENT = (
    {"$ref": f"#/$defs/{name}"} for name in ("value", "life", "part", "system", "component")
)


def _record(fields: Schema, required: Iterable[str] = ()) -> Schema:
    schema = {"type": "object", "properties": fields, "additionalProperties": False}
    return schema | {"required": list(required)}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _by_name(item: Schema) -> Schema:
    return {"type": "object", "additionalProperties": item}


def _either(*options: Schema) -> Schema:
    return {"anyOf": list(options)}


NAMES = _either(NAME, _list(NAME))
NAMING = {"label": NAME, "origin": _record({"entry": NAME, "revision": COUNT, "pinned": FLAG})}
FROM_LIBRARY = _record({"library": NAME, "revision": COUNT, "label": NAME}, ["library"])


def model_schema() -> Schema:
    factors = {"beta": VALUE, "alpha": _list(VALUE), "mgl": _list(VALUE)}
    model = {
        "tieset": {"const": FORMAT_VERSION},
        **dict.fromkeys(("name", "time_unit", "top"), NAME),
        "mission_time": {"type": ["number", "string"]},
        "parameters": _by_name(VALUE),
        "components": _by_name(_either(COMPONENT, FROM_LIBRARY)),
        "systems": _by_name(_either(SYSTEM, FROM_LIBRARY)),
        "common_cause": _by_name(
            _record({"members": NAMES, "label": NAME, **factors}, ["members"])
        ),
    }
    definitions = {"value": _value(), "life": _life(), "component": _component()}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Tieset model",
        **_record(model),
        "$defs": definitions | {"part": _either(NAME, SYSTEM), "system": _system()},
    }


def _value() -> Schema:
    uncertain = {k: _record(dict.fromkeys(v, VALUE), v) for k, (v, _) in DISTRIBUTIONS.items()}
    formula = _record(uncertain | dict.fromkeys(OPERATORS, _list(VALUE)))
    return _either({"type": ["number", "string"]}, formula | {"maxProperties": 1})


def _life() -> Schema:
    given = {kind: _record(dict.fromkeys(keys, VALUE)) for kind, keys in LIFETIME_KEYS.items()}
    fitted = {
        **dict.fromkeys(("fit", "component", "failed_code", "end_time"), NAME),
        **{"distribution": {"enum": list(LIFETIME_KEYS)}, "units": COUNT},
    }
    return _either(
        _record(given | {"estimate": {"type": "object"}, "share": VALUE}), _record(fitted, ["fit"])
    )


def _component() -> Schema:
    test = _record({"interval": VALUE, "first": VALUE}, ["interval"])
    others = {"life": LIFE, "repair": LIFE, "test": test, "modes": _by_name(COMPONENT)}
    return _record(dict.fromkeys(COMPONENT_NUMBERS, VALUE) | others | NAMING)


def _system() -> Schema:
    ends = {"from": NAME, "to": NAME}
    network = {
        "links": _list(_record(ends | {"via": PART, "directed": FLAG}, ends)),
        **{"source": NAME, "sink": NAME, "terminals": NAMES},
        **{"directed": FLAG, "nodes": _by_name(PART)},
    }
    chain = {
        **{"initial": _either(NAME, _by_name(VALUE)), "down": NAMES},
        "transitions": _list(_record(ends | {"rate": VALUE, "hazard": LIFE}, ends)),
    }
    weather = {"storm_rate": VALUE, "calm_rate": VALUE}
    weather["failure_factor"] = _either(VALUE, _by_name(VALUE))
    dependent = {
        **{"structure": PART, "crews": COUNT, "priority": NAMES, "failures_while_down": FLAG},
        "environment": _record(weather | {"repair_in_storm": FLAG}, weather),
    }
    fields: Schema = {
        **dict.fromkeys(("series", "parallel", "or", "and", "xor", "of", "standby"), _list(PART)),
        **dict.fromkeys(("at_least", "vote", "running", "crews"), COUNT),
        **dict.fromkeys(("cut_sets", "tie_sets"), _list(_list(PART))),
        **dict.fromkeys(("demand", "switch_reliability", "installation_rate"), VALUE),
        "not": _either(PART, _list(PART)),
        "capacity": _by_name(VALUE),
        "constant": {"enum": ["failed", "working"]},
        "failures_while_down": FLAG,
        "network": _record(network, ["links"]),
        "markov": _record(chain | {"groups": _by_name(NAMES)}, chain),
        "dependent": _record(dependent, ["structure"]),
    }
    return _either(
        *(
            _record(
                {key: fields[key] for key in (kind, *beside)} | NAMING,
                [kind] if kind == "standby" else [kind, *beside],
            )
            for kind, beside in SYSTEM_KINDS.items()
        )
    )
