"""The units of time that Tieset can convert between. A year is 365 days, or 8,760 hours."""

from fractions import Fraction

_SECONDS = {
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 24 * 3600,
    "week": 168 * 3600,
    "month": 730 * 3600,
    "year": 8760 * 3600,
}
_SHORT = {
    "s": "second",
    "sec": "second",
    "min": "minute",
    "h": "hour",
    "hr": "hour",
    "d": "day",
    "wk": "week",
    "mo": "month",
    "y": "year",
    "yr": "year",
    "a": "year",
}


def standard_unit(text: str) -> str:
    """One spelling for each unit: "Hrs" is "hour", and "cycles" is "cycle"."""
    word = text.strip().casefold().rstrip(".")
    singular = word.removesuffix("s") if len(word) > 2 else word
    return _SHORT.get(singular, singular)


def is_clock_unit(text: str) -> bool:
    return standard_unit(text) in _SECONDS


def conversion(old: str, new: str) -> float | None:
    """How many of the new unit make one of the old, or None if they measure different things."""
    old, new = standard_unit(old), standard_unit(new)
    if old == new:
        return 1.0
    if old in _SECONDS and new in _SECONDS:
        return float(Fraction(_SECONDS[old], _SECONDS[new]))
    return None
