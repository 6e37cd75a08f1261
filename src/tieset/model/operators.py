"""The functions that a formula may use, under Open-PSA's names. Each works on arrays."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np


def _folding(function: np.ufunc) -> Callable[..., Any]:
    return lambda first, *rest: reduce(function, rest, first)


def _unary(function: np.ufunc) -> Callable[..., Any]:
    return lambda value: function(value)  # a second argument would be taken as the output


def _binary(function: np.ufunc) -> Callable[..., Any]:
    return lambda left, right: 1.0 * function(left, right)


def _exponential(rate: Any, time: Any) -> Any:
    return -np.expm1(-rate * time)


def _glm(on_demand: Any, rate: Any, repair_rate: Any, time: Any) -> Any:
    total = rate + repair_rate
    reached = np.where(total > 0, np.divide(_exponential(total, time), total), time)
    return on_demand * np.exp(-total * time) + rate * reached


def _weibull(scale: Any, shape: Any, location: Any, time: Any) -> Any:
    return _exponential(1.0, (np.maximum(time - location, 0.0) / scale) ** shape)


def last_test(interval: Any, first: Any, time: Any) -> tuple[Any, Any]:
    """The tests held before a time, and the time since the last. One at that instant is to come."""
    rounding = 1e-12 * time / interval  # 0.3 is the third test at intervals of 0.1
    count = np.maximum(np.ceil((time - first) / interval - rounding), 0.0)
    return count, np.where(count > 0, time - first - (count - 1) * interval, time)


def _periodic_test(rate: Any, interval: Any, first: Any, time: Any) -> Any:
    return _exponential(rate, last_test(interval, first, time)[1])


_SAME_NAME = "abs exp log log10 sqrt sin cos tan sinh cosh tanh asin acos atan floor ceil"
_COMPARISONS = {
    **{"eq": np.equal, "df": np.not_equal, "lt": np.less, "gt": np.greater},
    **{"leq": np.less_equal, "geq": np.greater_equal},
}
OPERATORS: dict[str, Callable[..., Any]] = {
    "add": _folding(np.add),
    "sub": _folding(np.subtract),
    "mul": _folding(np.multiply),
    "div": _folding(np.divide),
    "min": _folding(np.minimum),
    "max": _folding(np.maximum),
    "mean": lambda first, *rest: sum(rest, first) / (1 + len(rest)),
    "neg": _unary(np.negative),
    "pow": _binary(np.power),
    "mod": _binary(np.fmod),
    **{name: _unary(getattr(np, name)) for name in _SAME_NAME.split()},
    **{name: _binary(function) for name, function in _COMPARISONS.items()},
    "not": lambda value: 1.0 * (value == 0),
    "and": lambda first, *rest: 1.0 * reduce(np.logical_and, rest, first != 0),
    "or": lambda first, *rest: 1.0 * reduce(np.logical_or, rest, first != 0),
    "ite": lambda condition, then, otherwise: np.where(condition != 0, then, otherwise),
    "exponential": _exponential,
    "GLM": _glm,
    "Weibull": _weibull,
    "periodic-test": _periodic_test,
}
