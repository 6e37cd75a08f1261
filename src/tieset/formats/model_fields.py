"""The values in a model file: names, numbers, lists, mappings and lifetimes."""

import math
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from tieset.analysis.common_cause import HazardShare
from tieset.errors import InputError, Place, listing, located, suggestion
from tieset.formats.definitions import Building, Definitions
from tieset.formats.yaml_text import Nothing
from tieset.model import Lifetime, Operation, Parameter, Uncertain, checks
from tieset.model.expressions import DISTRIBUTIONS, MissionTime, uses_time
from tieset.model.lifetimes import LIFETIMES
from tieset.model.operators import OPERATORS

LIFETIME_KEYS = {
    "exponential": ("rate",),
    "weibull": ("shape", "scale", "location"),
    "normal": ("mu", "sigma"),
    "lognormal": ("mu", "sigma", "median"),
}
FIT_KEYS = ("fit", "distribution", "units", "end_time", "failed_code", "component")

_NUMBER = re.compile(r"[-+]?(\d[\d_]*+(\.[\d_]*+)?|\.\d[\d_]*+)([eE][-+]?\d{1,9})?", re.ASCII)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def can_name_a_parameter(name: str) -> bool:
    """A value that reads as a number or as the time is never taken for a parameter."""
    return name not in ("", "mission_time") and not _NUMBER.fullmatch(name)


def is_nothing(value: object) -> bool:
    return value is None or isinstance(value, Nothing) or value == ""


class FieldReader:
    """Takes the values of `yaml_text.parse`, or JSON's types. `what` names a value in errors."""

    def __init__(self, file: str | None) -> None:
        self.file = file
        self.mission_time: float | None = None
        self.time_unit: str | None = None
        self.parameter_specs: Mapping[str, Any] = {}
        self.parameters = Definitions(
            self._parameter, lambda name: self.place(self.parameter_specs[name])
        )

    def place(self, value: object) -> Place | None:
        line = getattr(value, "line", None)
        return Place(self.file or "model", line) if self.file or line else None

    def wrong(self, value: object, what: str, wanted: str) -> InputError:
        kinds = ((dict, "a mapping"), (list, "a list"))
        found = next((name for kind, name in kinds if isinstance(value, kind)), repr(value))
        found = "nothing" if is_nothing(value) else found
        return InputError(f"{what} must be {wanted}, not {found}.", self.place(value))

    def mapping(self, value: Any, what: str) -> Mapping[str, Any]:
        if is_nothing(value):
            return {}
        if not isinstance(value, Mapping):
            raise self.wrong(value, what, "a mapping such as {key: value}")
        return {key if isinstance(key, str) else str(key): item for key, item in value.items()}

    def record(
        self, value: Any, what: str, keys: Collection[str], required: Collection[str] = ()
    ) -> Mapping[str, Any]:
        fields = self.mapping(value, what)
        for key in fields:
            if key not in keys:
                hint = suggestion(key, keys) or f" It takes {listing(keys, 20)}."
                if key[:1].isdigit() and fields[key] == "":
                    hint = " Write numbers with a decimal point and no commas."
                elif ":" in key:
                    hint = " Put a space after the colon."
                raise InputError(f"{what} has an unknown key {key!r}.{hint}", self.place(key))
        if missing := [key for key in required if key not in fields]:
            raise InputError(f"{what} needs {listing(missing)}.", self.place(value))
        return fields

    def items(self, value: Any, what: str) -> list[Any]:
        if not isinstance(value, list | tuple):
            raise self.wrong(value, what, "a list such as [a, b]")
        return list(value)

    def text(self, value: Any, what: str) -> str:
        if not isinstance(value, str | int | float) or value == "":
            raise self.wrong(value, what, "a name")
        return str(value)

    def names(self, value: Any, what: str) -> tuple[str, ...]:
        """A list of names, or a single one."""
        several = isinstance(value, list | tuple)
        return tuple(self.text(name, what) for name in (value if several else [value]))

    def label(self, value: Any, what: str) -> str | None:
        return None if is_nothing(value) else self.text(value, what)

    def flag(self, value: Any, what: str) -> bool:
        if str(value).lower() not in _FLAGS:
            raise self.wrong(value, what, "true or false")
        return _FLAGS[str(value).lower()]

    def plain_number(self, value: Any, what: str) -> float:
        if not isinstance(value, str | int | float) or not _NUMBER.fullmatch(str(value)):
            raise self.wrong(value, what, "a number such as 0.95 or 1e-4")
        digits = str(value).replace("_", "")
        if float(digits) == 1 and Decimal(digits) < 1:
            message = f"{what}: {value} would be rounded to 1. Give the failure_probability."
            raise InputError(message, self.place(value))
        return float(digits)

    def whole(self, value: Any, what: str) -> int:
        if not self.plain_number(value, what).is_integer():
            raise self.wrong(value, what, "a whole number")
        return int(self.plain_number(value, what))

    def number(self, value: Any, what: str, timed: bool = False) -> float:
        """A number, a parameter's name, an uncertain value or a formula."""
        number = self.parameters.finish(self._expression(value, what))
        if uses_time(number) and not timed:
            message = f"{what} uses mission_time, which only an unavailability may. Give a number."
            raise InputError(message, self.place(value))
        return number

    def _parameter(self, name: str) -> Building[float, float]:
        spec = self.parameter_specs[name]
        if not can_name_a_parameter(name):
            message = f"a parameter cannot be named {name!r}, which is a value itself. Rename it."
            raise InputError(message, self.place(name))
        value = yield from self._expression(spec, f"parameter {name!r}")
        with located(self.place(spec)):
            return Parameter(str(name), value)

    def _expression(self, value: Any, what: str) -> Building[float, float]:
        if isinstance(value, str) and not _NUMBER.fullmatch(value):
            if value == "mission_time":
                return MissionTime(self.mission_time or 0.0)
            if value in self.parameter_specs:
                return (yield value)
            if hint := suggestion(value, self.parameter_specs):
                raise InputError(
                    f"{what}: there is no parameter {value!r}.{hint}", self.place(value)
                )
        if not isinstance(value, Mapping) or len(value) != 1:
            return self.plain_number(value, what)
        ((kind, inner),) = self.record(value, what, [*DISTRIBUTIONS, *OPERATORS]).items()
        keys = DISTRIBUTIONS[kind][0] if kind in DISTRIBUTIONS else ()
        fields = self.record(inner, f"{what}: {kind}", keys, keys) if keys else {}
        arguments = []
        for argument in fields.values() if keys else self.items(inner, f"{what}: {kind}"):
            arguments.append((yield from self._expression(argument, what)))
        with located(self.place(value), f"{what}: "):
            if keys:
                return Uncertain(str(kind), **dict(zip(fields, arguments, strict=True)))
            return Operation(str(kind), *arguments)

    def lifetime(self, value: Any, what: str) -> Lifetime:
        life = self._whole_life(value, what)
        if "share" not in value:
            return life
        with located(self.place(value), f"{what}: "):
            share = checks.probability(self.number(value["share"], f"{what}: share"), "share")
            return HazardShare(life, checks.positive(share, "share"))

    def _whole_life(self, value: Any, what: str) -> Lifetime:
        if "fit" in self.mapping(value, what):
            return self._fitted(self.record(value, what, FIT_KEYS), what)
        fields = dict(self.record(value, what, [*LIFETIME_KEYS, "fit", "estimate", "share"]))
        estimate, _ = fields.pop("estimate", None), fields.pop("share", None)
        if len(fields) != 1:
            raise InputError(f"{what} takes one of {listing(LIFETIME_KEYS)}.", self.place(value))
        ((kind, inner),) = fields.items()
        given = self.record(inner, f"{what}: {kind}", LIFETIME_KEYS[kind])
        numbers: dict[str, Any] = {k: self.number(v, f"{what}: {k}") for k, v in given.items()}
        with located(self.place(value), f"{what}: "):
            if "median" in numbers and "mu" not in numbers:
                median = checks.positive(numbers.pop("median"), "median")
                plain = type(median) is float
                numbers["mu"] = math.log(median) if plain else Operation("log", median)
            if numbers.keys() - {"location"} != set(LIFETIME_KEYS[kind][:2]):
                either = " (or 'median' in place of 'mu')" if kind == "lognormal" else ""
                raise InputError(f"{kind} takes {listing(LIFETIME_KEYS[kind][:2])}{either}.")
            if estimate is not None:
                numbers["fit"] = _estimate(estimate, kind)
            return LIFETIMES[kind](**numbers)

    def _fitted(self, fields: Mapping[str, Any], what: str) -> Lifetime:
        from tieset.formats.life_tables import fitted_lifetime

        sheet = self.text(fields["fit"], f"{what}: fit")
        with located(self.place(fields["fit"]), f"{what}: "):
            if self.file is None:
                raise InputError(f"other files, such as {sheet!r}, cannot be read from here.")
            readers = {"units": self.whole, "end_time": self.plain_number}
            options: dict[str, Any] = {
                key: readers.get(key, self.text)(value, key)
                for key, value in fields.items()
                if key != "fit"
            }
            path = Path(self.file).parent / sheet.replace("\\", "/")
            return fitted_lifetime(path, time_unit=self.time_unit, **options)


def _estimate(stored: Any, kind: str) -> Any:
    from tieset.model.life_data import Estimate

    estimate = Estimate.from_dict(_typed(stored))
    if estimate.distribution != kind:
        raise InputError(f"its estimate is for {estimate.distribution}, not {kind}. Remove it.")
    covariance, data = estimate.covariance, estimate.data
    is_sound = np.isfinite(covariance).all() and (covariance.diagonal() >= 0).all()
    if not is_sound or not all(isinstance(t, str | None) for t in (data.source, data.time_unit)):
        raise InputError("its estimate is damaged. Remove it, or fit again.")
    return estimate


def _typed(value: Any, key: str = "") -> Any:
    """JSON's types from text, for a stored fit."""
    if isinstance(value, Mapping):
        return {str(name): _typed(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if is_nothing(value):
        return None
    if not isinstance(value, str):
        return value
    is_number = key not in ("source", "time_unit") and _NUMBER.fullmatch(value)
    return float(value.replace("_", "")) if is_number else str(value)
