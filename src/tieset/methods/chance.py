"""The arithmetic of the methods: long decimals that carry a rate of change along."""

from collections.abc import Iterable
from decimal import Decimal

# Alternating sums cancel. With this many digits, what is left is right down to the least float.
DIGITS = 400


class Chance:
    """A probability and how fast failures move it.

    A part's chance of being failed rises at its failure frequency. Sums and products follow the
    rules of derivatives, so a coherent system's frequency comes out beside its probability.
    """

    __slots__ = ("slope", "value")

    def __init__(self, value: Decimal | int, slope: Decimal | int = 0) -> None:
        self.value, self.slope = value, slope

    def __add__(self, other: "Chance") -> "Chance":
        return Chance(self.value + other.value, self.slope + other.slope)

    def __sub__(self, other: "Chance") -> "Chance":
        return Chance(self.value - other.value, self.slope - other.slope)

    def __mul__(self, other: "Chance") -> "Chance":
        slope = self.slope * other.value + self.value * other.slope
        return Chance(self.value * other.value, slope)

    def __rmul__(self, factor: int) -> "Chance":
        return Chance(factor * self.value, factor * self.slope)

    def __invert__(self) -> "Chance":
        return Chance(1 - self.value, -self.slope)

    def __float__(self) -> float:
        return float(self.value) + 0.0

    @property
    def frequency(self) -> float:
        return abs(float(self.slope))

    @property
    def rate(self) -> float | None:
        """How often this state is left, for each unit of time spent in it."""
        return abs(float(Decimal(self.slope) / self.value)) if float(self) else None


ZERO, ONE = Chance(0), Chance(1)


def working_chance(up: float, down: float, frequency: float) -> Chance:
    """Built on the smaller of the two, which is the one that holds the digits."""
    value = Decimal(repr(up)) if up < down else 1 - Decimal(repr(down))
    return Chance(value, -Decimal(repr(frequency)))


def total(terms: Iterable[Chance]) -> Chance:
    return sum(terms, ZERO)


def product(factors: Iterable[Chance]) -> Chance:
    result = ONE
    for factor in factors:
        result *= factor
    return result


def at_least(needed: int, chances: Iterable[Chance], weights: Iterable[int]) -> Chance:
    """The chance that the weights of the independent events that occur add up to `needed`."""
    by_weight = {0: ONE}
    for chance, weight in zip(chances, weights, strict=False):
        before, by_weight = by_weight, {}
        for reached, so_far in before.items():
            for after, factor in ((min(needed, reached + weight), chance), (reached, ~chance)):
                by_weight[after] = by_weight.get(after, ZERO) + so_far * factor
    return by_weight.get(needed, ZERO)
