"""Resources counted in whole steps, so that 0.1 + 0.2 fits a limit of 0.3."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from tieset.errors import InputError, listing, suggestion
from tieset.model import checks

Whole = np.ndarray[tuple[int, ...], np.dtype[Any]]
SLACK = 1 + 1e-12  # a design that misses a target by rounding alone meets it


def exact(amount: float) -> Fraction:
    return Fraction(f"{amount:.12g}")


def resource_named(name: str, known: Sequence[str]) -> str:
    for each in known:
        if each.casefold().replace("_", " ") == str(name).casefold().replace("_", " "):
            return each
    hint = suggestion(name, known) or f" The resources are {listing(known)}."
    raise InputError(f"nothing says how much {name!r} a unit uses.{hint}")


def checked_limits(limits: Mapping[str, float] | None, known: Sequence[str]) -> dict[str, float]:
    return {
        resource_named(name, known): checks.non_negative(limit, f"the limit on {name}")
        for name, limit in (limits or {}).items()
    }


class Ledger:
    """The resources that a search must count. The one to keep low is the first."""

    def __init__(self, names: Iterable[str], uses: Sequence[Mapping[str, float]]) -> None:
        self.names = tuple(dict.fromkeys(names))
        columns = [[exact(each.get(name, 0)) for each in uses] for name in self.names]
        self.steps = [_common_step(column) for column in columns]
        counts = [
            [int(amount / step) for amount in column]
            for column, step in zip(columns, self.steps, strict=True)
        ]
        if (largest := max(map(max, counts))) > 10**60:
            raise InputError(
                "the amounts of one resource span over 45 orders of magnitude. Round them."
            )
        small = largest < 2**40
        self.uses: Whole = np.array(counts, np.int64 if small else object).T  # by unit, resource
        self.endless = 2**61 if small else 10**90  # stands for no limit

    def limits(self, limits: Mapping[str, float]) -> Whole:
        counts = [
            min(int(exact(limits[name]) / step), self.endless) if name in limits else self.endless
            for name, step in zip(self.names, self.steps, strict=True)
        ]
        return np.array(counts, self.uses.dtype)

    def check_least(self, least: Whole, limits: Whole) -> None:
        for name, step, needed, limit in zip(self.names, self.steps, least, limits, strict=True):
            if needed > limit:
                raise InputError(
                    f"no design fits: the smallest one needs {float(int(needed) * step):g} of "
                    f"{name}. Raise that limit."
                )


def totals(
    names: Iterable[str], used: Sequence[tuple[Mapping[str, float], int]]
) -> dict[str, float]:
    """Of each resource, from what each type uses and how many copies it has."""
    sums = {name: sum(exact(uses.get(name, 0)) * count for uses, count in used) for name in names}
    return {name: int(each) if each % 1 == 0 else float(each) for name, each in sums.items()}


def _common_step(amounts: list[Fraction]) -> Fraction:
    unit = math.lcm(*(amount.denominator for amount in amounts))
    return Fraction(math.gcd(*(int(amount * unit) for amount in amounts)) or 1, unit)
