"""Range checks on the numbers of a model. Each returns the number as a float."""

import math
from collections.abc import Callable
from numbers import Integral, Real

from tieset.errors import InputError


def _check(wanted: str, holds: Callable[[float], bool]) -> Callable[[object, str], float]:
    def check(value: object, what: str) -> float:
        if isinstance(value, float | Real) and not isinstance(value, bool):
            # An expression is a float too, and must stay itself.
            number = value if type(value).__module__.startswith("tieset") else float(value)
            if holds(float(number)):
                return number  # type: ignore[return-value]
        raise InputError(f"{what} must be {wanted}, not {value!r}.")

    return check


probability = _check("a number from 0 to 1", lambda number: 0 <= number <= 1)
positive = _check("a finite number above 0", lambda number: 0 < number < math.inf)
non_negative = _check("a finite number, 0 or more", lambda number: 0 <= number < math.inf)
finite = _check("a finite number", math.isfinite)


def whole(value: object, what: str, least: int = 1) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
        return int(value)
    raise InputError(f"{what} must be a whole number, {least} or more, not {value!r}.")


def check_fields(record: object, owner: str, **checks: Callable[[object, str], object]) -> None:
    """Check those of a frozen record's named fields that are set, and store what results."""
    for field, check in checks.items():
        if (value := getattr(record, field)) is not None:
            object.__setattr__(record, field, check(value, f"{owner}: {field}"))
