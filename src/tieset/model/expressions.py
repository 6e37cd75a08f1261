"""Numbers that remember where they came from: parameters, uncertain values and arithmetic.

Each is a float that holds its point value, so point analyses need not know about them. One
object used in two places is one quantity: sweeps and sampling tell them apart by identity.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import numpy as np

from tieset.errors import InputError, listing, suggestion
from tieset.model import checks
from tieset.model.operators import OPERATORS


class Expression(float):
    arguments: tuple[float, ...] = ()
    timed = False  # whether it depends on the time of the analysis

    def compute(self, *arguments: Any) -> Any:
        """The value for other values of the arguments, which may be arrays."""
        raise NotImplementedError

    def __bool__(self) -> bool:
        """A formula of the time is not nothing, even where it is 0 at the mission time."""
        return self.timed or float(self) != 0

    def __reduce__(self) -> tuple[Any, ...]:
        return float.__new__, (type(self), float(self)), vars(self)


class Parameter(Expression):
    """A named value, shared by everything that uses it."""

    name: str

    def __new__(cls, name: str, value: float) -> Self:
        value = checks.finite(value, f"parameter {name!r}")
        self = super().__new__(cls, value)
        self.name, self.arguments, self.timed = name, (value,), uses_time(value)
        return self

    def compute(self, *arguments: Any) -> Any:
        return arguments[0]


class Operation(Expression):
    operator: str

    def __new__(cls, operator: str, *arguments: float) -> Self:
        try:
            with np.errstate(all="ignore"):
                value = OPERATORS[operator](*map(np.float64, arguments))
        except TypeError:
            message = (
                f"{operator} cannot take {len(arguments)} argument{'s' * (len(arguments) != 1)}."
            )
            raise InputError(message) from None
        self = super().__new__(cls, value)
        self.operator, self.arguments = operator, arguments
        self.timed = any(map(uses_time, arguments))
        return self

    @np.errstate(all="ignore")
    def compute(self, *arguments: Any) -> Any:
        return OPERATORS[self.operator](*arguments)


# Each distribution's parameters, and its mean from them.
DISTRIBUTIONS: dict[str, tuple[tuple[str, ...], Callable[..., Any]]] = {
    "lognormal": (("mean", "error_factor"), lambda mean, _: mean),  # the factor is p95 / median
    "uniform": (("low", "high"), lambda low, high: (low + high) / 2),
    "normal": (("mean", "sigma"), lambda mean, _: mean),
    "beta": (("alpha", "beta"), lambda alpha, beta: alpha / (alpha + beta)),
    "gamma": (("shape", "scale"), lambda shape, scale: shape * scale),
}


class Uncertain(Expression):
    """A value known only by its distribution; as a number, the mean.

    For example `Uncertain("lognormal", mean=1e-3, error_factor=3)`.
    """

    distribution: str

    def __new__(cls, distribution: str, **parameters: float) -> Self:
        if distribution not in DISTRIBUTIONS:
            raise InputError(
                f"an uncertain value's distribution is one of {listing(DISTRIBUTIONS)}, "
                f"not {distribution!r}.{suggestion(distribution, DISTRIBUTIONS)}"
            )
        names, mean = DISTRIBUTIONS[distribution]
        if set(parameters) != set(names):
            raise InputError(f"a {distribution} value takes {listing(names)}.")
        signed = {"uniform": names, "normal": ("mean",)}.get(distribution, ())
        arguments = tuple(
            (checks.finite if name in signed else checks.positive)(parameters[name], name)
            for name in names
        )
        if distribution == "uniform" and arguments[0] > arguments[1]:
            raise InputError("a uniform value's low must not be above its high.")
        if parameters.get("error_factor", math.inf) < 1:
            raise InputError("error_factor must be 1 or more: it is the 95% point over the median.")
        self = super().__new__(cls, mean(*arguments))
        self.distribution, self.arguments = distribution, arguments
        self.timed = any(map(uses_time, arguments))
        return self

    def compute(self, *arguments: Any) -> Any:
        return DISTRIBUTIONS[self.distribution][1](*arguments)


class MissionTime(Expression):
    """The time of the analysis, inside a formula; as a number, the model's mission time."""

    timed = True

    def compute(self, *arguments: Any) -> Any:
        return float(self)


def expressions_in(values: Iterable[object]) -> list[Expression]:
    """The distinct expressions in some values, each after those it uses."""
    found: dict[int, Expression] = {}
    stack = [(value, False) for value in reversed(list(values))]
    while stack:
        value, expanded = stack.pop()
        if not isinstance(value, Expression) or id(value) in found:
            continue
        if expanded:
            found[id(value)] = value
        else:
            stack += [(value, True), *((argument, False) for argument in value.arguments[::-1])]
    return list(found.values())


def evaluate(value: float, given: Mapping[int, Any], time: Any = None) -> Any:
    """A value with some expressions, keyed by `id`, set to other numbers or arrays."""
    known: dict[int, Any] = {}
    for expression in expressions_in([value]):
        if id(expression) in given:
            known[id(expression)] = given[id(expression)]
        elif isinstance(expression, MissionTime) and time is not None:
            known[id(expression)] = time
        else:
            arguments = (known.get(id(argument), argument) for argument in expression.arguments)
            known[id(expression)] = expression.compute(*arguments)
    return known.get(id(value), value)


def uses_time(value: object) -> bool:
    return isinstance(value, Expression) and value.timed
