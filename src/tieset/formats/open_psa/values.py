"""Open-PSA's expressions as values, and those values as the ways in which components fail."""

import math
from statistics import NormalDist
from typing import Any

from tieset.errors import InputError, located, warn
from tieset.formats.definitions import Building, Definitions
from tieset.formats.open_psa.index import NAME_ATTRIBUTE, Entry, Index
from tieset.formats.open_psa.xml_text import Element, attribute_of, content_of
from tieset.model import Expression, Operation, Parameter, PeriodicTest, Uncertain, Weibull
from tieset.model.expressions import DISTRIBUTIONS, MissionTime, uses_time
from tieset.model.operators import OPERATORS

_Z95 = NormalDist().inv_cdf(0.95)
_TRUTH = {"true": 1.0, "1": 1.0, "false": 0.0, "0": 0.0}
_PLAIN_UNITS = (None, "bool", "int", "float", "demands", "hours", "hours-1")


class _RepairedTest(float):
    """The five-argument periodic test, which has a meaning here only as a whole basic event."""

    fields: dict[str, Any]


class Values:
    def __init__(self, index: Index, mission_time: float) -> None:
        self._index, self._time = index, MissionTime(mission_time)
        self._units_seen = set(_PLAIN_UNITS)
        entries = index.parameters.entries
        self._parameters = Definitions(
            self._parameter, lambda key: entries[key].at(entries[key].element)
        )
        for key in entries:
            self._parameters[key]

    def inside(self, holder: Element, entry: Entry) -> float:
        """The value of the one expression in an element."""
        return self._parameters.finish(self._only(holder, entry))

    def steady(self, holder: Element, entry: Entry) -> float:
        """The same, where it must not change with the time."""
        if uses_time(value := self.inside(holder, entry)) or isinstance(value, _RepairedTest):
            raise entry.error(holder, f"<{holder.tag}> cannot depend on the time. Give a number.")
        return value

    def _note_unit(self, element: Element, entry: Entry) -> None:
        if (unit := element.get("unit")) not in self._units_seen:
            self._units_seen.add(unit)
            message = (
                f"the unit {unit!r} is not converted. Check that --time is in the rates' unit."
            )
            warn(message, entry.at(element))

    def _parameter(self, key: str) -> Building[float, float]:
        entry = self._index.parameters.entries[key]
        self._note_unit(entry.element, entry)
        value = yield from self._only(entry.element, entry)
        name = attribute_of(entry.element, NAME_ATTRIBUTE) or key
        with located(entry.at(entry.element)):
            return value if isinstance(value, _RepairedTest) else Parameter(name, value)

    def _only(self, holder: Element, entry: Entry) -> Building[float, float]:
        if len(content := content_of(holder)) != 1:
            name = holder.get("name", holder.tag)
            message = f'{name!r} needs exactly one value, such as <float value="0.01"/>.'
            raise entry.error(holder, message)
        return (yield from self._value(content[0], entry))

    def _value(self, element: Element, entry: Entry) -> Building[float, float]:
        tag = element.tag
        if tag in ("float", "int", "bool", "constant"):
            return constant(element, entry)
        if tag == "parameter":
            key = self._index.parameters.find(element, entry)
            unit, defined = element.get("unit"), self._index.parameters.entries[key].element
            if unit and unit != defined.get("unit", unit):
                message = (
                    f"{key!r} is in {defined.get('unit')}, not in {unit}. Convert it yourself."
                )
                raise entry.error(element, message)
            self._note_unit(element, entry)
            return (yield key)
        if tag in ("system-mission-time", "mission-time"):
            self._note_unit(element, entry)
            return self._time
        if tag == "pi":
            return math.pi
        if tag == "switch":
            return (yield from self._switch(element, entry))
        deviate = tag.removesuffix("-deviate")
        if tag not in OPERATORS and (deviate == tag or deviate not in DISTRIBUTIONS):
            raise entry.unsupported(element)
        arguments = yield from self._arguments(element, entry)
        with located(entry.at(element), f"<{tag}>: "):
            if tag == "periodic-test" and len(arguments) != 4:
                return _repaired_test(arguments)
            return Operation(tag, *arguments) if tag in OPERATORS else _deviate(deviate, arguments)

    def _arguments(self, elements: Any, entry: Entry) -> Building[float, list[float]]:
        arguments = []
        for element in elements:
            arguments.append((yield self._value(element, entry)))
            if isinstance(arguments[-1], _RepairedTest):
                message = "a <periodic-test> of 5 arguments must be a basic event's whole value."
                raise entry.error(element, message)
        return arguments

    def _switch(self, element: Element, entry: Entry) -> Building[float, float]:
        cases, default = list(element)[:-1], list(element)[-1:]
        if not default or any(case.tag != "case" or len(case) != 2 for case in cases):
            raise entry.error(element, "<switch> takes cases of two values each, then a default.")
        (value,) = yield from self._arguments(default, entry)
        for case in reversed(cases):
            value = Operation("ite", *(yield from self._arguments(case, entry)), value)
        return value


def constant(element: Element, entry: Entry) -> float:
    text, is_truth = entry.attribute(element, "value"), element.tag in ("bool", "constant")
    try:
        number = _TRUTH[text.lower()] if is_truth else float(text)
    except (KeyError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        wanted = "true or false" if is_truth else "a number such as 0.01"
        raise entry.error(element, f"<{element.tag}> must be {wanted}, not {text!r}.")
    return number


def _deviate(kind: str, arguments: list[float]) -> float:
    if kind == "lognormal" and len(arguments) == 2:  # the mu and sigma of the logarithm
        mu, sigma = arguments
        variance = Operation("mul", 0.5, sigma, sigma)
        spread = Operation("exp", Operation("mul", _Z95, sigma))
        arguments = [Operation("exp", Operation("add", mu, variance)), spread]
    elif kind == "lognormal" and len(arguments) == 3:
        mean, factor, level = arguments
        if not 0.5 < level < 1 or uses_time(level):
            raise InputError(f"the confidence level must lie between 0.5 and 1, not {level!r}.")
        power = _Z95 / NormalDist().inv_cdf(level)
        arguments = [mean, factor if power == 1 else Operation("pow", factor, power)]
    if len(arguments) != 2:
        raise InputError(f"it cannot take {len(arguments)} arguments.")
    return Uncertain(kind, **dict(zip(DISTRIBUTIONS[kind][0], arguments, strict=True)))


def _repaired_test(arguments: list[float]) -> float:
    if len(arguments) != 5 or not _is_of_the_time(arguments):
        raise InputError(
            "only its forms with 4 arguments, or with 5 that end in the mission time, are "
            "supported. Model the test's duration and coverage as events of their own."
        )
    rate, repair_rate, interval, first, _ = arguments
    test = _RepairedTest()
    test.fields = {"failure_rate": rate}
    if repair_rate:  # without, what a test finds stays failed
        test.fields |= {"repair_rate": repair_rate, "test": PeriodicTest(interval, first)}
    return test


def _unnamed(value: float) -> float:
    while isinstance(value, Parameter):
        value = value.arguments[0]
    return value


def _is_of_the_time(arguments: Any) -> bool:
    *constants, time = arguments
    return isinstance(_unnamed(time), MissionTime) and not any(map(uses_time, constants))


def failure_fields(value: float) -> dict[str, Any]:
    """A component's fields. The built-in laws become what they stand for: rates, lives, tests."""
    if isinstance(value, _RepairedTest):
        return value.fields
    if type(value) is float or not uses_time(value):
        return {"failure_probability": value}
    law = _unnamed(value)
    if isinstance(law, Operation) and _is_of_the_time(law.arguments):
        match law.operator, law.arguments[:-1]:
            case "exponential", (rate,):
                return {"failure_rate": rate}
            case "GLM", (on_demand, rate, repair_rate):
                fields = {"failure_rate": rate, "repair_rate": repair_rate}
                if on_demand or isinstance(on_demand, Expression):
                    fields["initial_failure_probability"] = on_demand
                return fields
            case "Weibull", (scale, shape, location):
                return {"life": Weibull(shape, scale, location)}
            case "periodic-test", (rate, interval, first):
                return {"failure_rate": rate, "test": PeriodicTest(interval, first)}
    return {"unavailability": value}
