"""Systems whose state is a Boolean function of their parts' states."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, Self

from tieset.errors import InputError, warn
from tieset.model import checks
from tieset.model.part import Part, System

GateKind = Literal["series", "parallel", "at_least", "or", "and", "vote", "not", "xor"]


@dataclass(frozen=True, eq=False, repr=False)
class Gate(System):
    """A block-diagram arrangement or a fault-tree gate.

    `at_least` works if `k` inputs work; `vote` fails if `k` inputs fail.
    """

    kind: GateKind
    inputs: tuple[Part, ...]
    k: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "inputs", self._check_parts(self.inputs))
        count = len(self.inputs)
        if self.kind == "not" and count != 1:
            raise InputError(f"{self}: not takes one part, and has {count}.")
        if self.kind in ("at_least", "vote"):
            k = checks.whole(self.k, f"{self}: {self.kind}")
            object.__setattr__(self, "k", k)
            if k > count:
                raise InputError(
                    f"{self} asks for {k} of only {count} parts. Add parts, or lower {self.kind}."
                )
        if self.kind not in ("or", "and") and len(set(self.inputs)) < count:
            repeated = next(part for part in self.inputs if self.inputs.count(part) > 1)
            warn(
                f"{self} lists {repeated} more than once. That is one and the same item: "
                "if you meant copies, give each its own name.",
                self.place,
            )

    @property
    def keyword(self) -> str:
        return self.kind

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.inputs

    def with_parts(self, parts: Sequence[Part]) -> Self:
        return replace(self, inputs=tuple(parts))

    @property
    def failures_needed(self) -> int | None:
        """How many failed inputs fail the gate; None for `not` and `xor`."""
        count, k = len(self.inputs), self.k or 0
        if self.kind in ("series", "or"):
            return 1
        if self.kind in ("parallel", "and"):
            return count
        return {"vote": k, "at_least": count - k + 1}.get(self.kind)


@dataclass(frozen=True, eq=False, repr=False)
class Capacity(System):
    """Works if the capacities of the working inputs reach the demand."""

    inputs: tuple[Part, ...]
    capacities: tuple[float, ...]
    demand: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "inputs", self._check_parts(self.inputs))
        sizes = tuple(checks.non_negative(size, f"{self}: a capacity") for size in self.capacities)
        object.__setattr__(self, "capacities", sizes)
        checks.check_fields(self, str(self), demand=checks.positive)
        exact_sizes, demand = self.exact
        if sum(exact_sizes) < demand:
            raise InputError(
                f"{self} can never work: its demand is {self.demand:g} and its capacities add up "
                f"to {sum(sizes):g}. Add capacity, or lower the demand."
            )

    @property
    def exact(self) -> tuple[list[Fraction], Fraction]:
        """Capacities and demand as the decimals that were typed, so that 0.1 + 0.7 meets 0.8."""
        *sizes, demand = (Fraction(repr(float(size))) for size in (*self.capacities, self.demand))
        return sizes, demand

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.inputs

    def with_parts(self, parts: Sequence[Part]) -> Self:
        return replace(self, inputs=tuple(parts))


@dataclass(frozen=True, eq=False, repr=False)
class Sets(System):
    """Fails if all of some cut set fail, or works if all of some tie set work."""

    kind: Literal["cut_sets", "tie_sets"]
    sets: tuple[tuple[Part, ...], ...]

    def __post_init__(self) -> None:
        sets = tuple(map(tuple, self.sets))
        if not sets or not all(sets):
            raise InputError(f"{self} needs at least one set, and a part in each.")
        object.__setattr__(self, "sets", tuple(map(self._check_parts, sets)))

    @property
    def keyword(self) -> str:
        return self.kind

    @property
    def parts(self) -> tuple[Part, ...]:
        return tuple(part for members in self.sets for part in members)

    def with_parts(self, parts: Sequence[Part]) -> Self:
        new = iter(parts)
        return replace(self, sets=tuple(tuple(next(new) for _ in old) for old in self.sets))


@dataclass(frozen=True, eq=False, repr=False)
class Constant(System):
    """Always failed or always working, as a fault tree's house event is."""

    failed: bool


def negates(part: Part) -> bool:
    """Whether it is a `not` or an `xor`, through which a failure can mend the system."""
    return isinstance(part, Gate) and part.failures_needed is None
