"""Blocks whose parts depend on each other. From outside, each looks like one component."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

from tieset.errors import InputError, listing, suggestion
from tieset.model import checks
from tieset.model.component import Component
from tieset.model.lifetimes import Lifetime, as_lifetime
from tieset.model.part import Part, System, walk


@dataclass(frozen=True, eq=False, repr=False)
class Dynamic(System):
    """A system that has a state of its own, beyond which of its parts work."""


class Transition(NamedTuple):
    start: str
    end: str
    rate: float | Lifetime  # a lifetime stands for its hazard at the time since 0


@dataclass(frozen=True, eq=False, repr=False)
class Markov(Dynamic):
    transitions: tuple[Transition, ...]
    _: KW_ONLY
    initial: str | Mapping[str, float]  # a state, or probabilities by state
    down: tuple[str, ...]
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # reported like states

    def __post_init__(self) -> None:
        if not self.transitions:
            raise InputError(f"{self} has no transitions. Give it at least one.")
        object.__setattr__(self, "transitions", tuple(map(self._checked, self.transitions)))
        grouped = (state for group in self.groups.values() for state in group)
        known = set(self.states)
        for state in (*self.initial_chances, *self.down, *grouped):
            if state not in known:
                hint = suggestion(state, known) or f" Its states are {listing(self.states)}."
                raise InputError(f"{self} has no transition to or from state {state!r}.{hint}")
        chances = self.initial_chances.values()
        total = sum(checks.probability(chance, f"{self}: initial") for chance in chances)
        if abs(total - 1) > 1e-9:
            raise InputError(f"{self}: the initial probabilities add up to {total:g}, not to 1.")

    @cached_property
    def states(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(state for move in self.transitions for state in move[:2]))

    @property
    def initial_chances(self) -> Mapping[str, float]:
        return {self.initial: 1.0} if isinstance(self.initial, str) else self.initial

    def _checked(self, move: Transition) -> Transition:
        start, end, rate = move
        if start == end:
            raise InputError(f"{self} has a transition from {start!r} to itself. Remove it.")
        what = f"{self}: the rate from {start!r} to {end!r}"
        if isinstance(rate, Lifetime) or hasattr(rate, "logpdf"):
            return Transition(start, end, as_lifetime(rate, what))
        return Transition(start, end, checks.non_negative(rate, what))


@dataclass(frozen=True)
class Environment:
    """Normal and stormy periods that alternate. Components' own rates are those of normal ones."""

    storm_rate: float  # from normal to stormy
    calm_rate: float  # and back
    failure_factor: float | Mapping[str, float]  # on failure rates in a storm; or by component
    repair_in_storm: bool = True

    def __post_init__(self) -> None:
        checks.check_fields(
            self, "environment", storm_rate=checks.non_negative, calm_rate=checks.positive
        )
        factor = self.failure_factor
        for each in factor.values() if isinstance(factor, Mapping) else [factor]:
            checks.non_negative(each, "environment: failure_factor")


@dataclass(frozen=True, eq=False, repr=False)
class Standby(Dynamic):
    """Works while `running` units run. The first waiting spare replaces one that fails."""

    units: tuple[Component, ...]
    _: KW_ONLY
    running: int = 1
    switch_reliability: float = 1.0
    installation_rate: float | None = None  # a spare takes time to put in; None is at once
    crews: int | None = None  # None is one for each unit
    failures_while_down: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", self._check_parts(self.units))
        for unit in self.units:
            _check_unit(self, unit)
        if len({unit.name for unit in self.units}) < len(self.units):
            raise InputError(f"{self} lists one unit twice. Give each spare its own name.")
        checks.check_fields(
            self,
            str(self),
            running=checks.whole,
            switch_reliability=checks.probability,
            installation_rate=checks.positive,
            crews=checks.whole,
        )
        if self.running > len(self.units):
            raise InputError(f"{self} has {len(self.units)} units, so {self.running} cannot run.")

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.units

    def with_parts(self, parts: Sequence[Part]) -> Self:
        return replace(self, units=tuple(parts))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False, repr=False)
class Dependent(Dynamic):
    """A structure whose components share repair crews, stop together, or share the weather."""

    structure: Part
    _: KW_ONLY
    crews: int | None = None  # None is one for each component
    priority: tuple[str, ...] = ()  # served first; the rest follow as they appear
    failures_while_down: bool = True
    environment: Environment | None = None

    def __post_init__(self) -> None:
        self._check_parts([self.structure])
        checks.check_fields(self, str(self), crews=checks.whole)
        for part in walk(self.structure):
            if isinstance(part, Component | Dynamic):
                _check_unit(self, part)
        names = {unit.name for unit in self.units}
        factors = self.environment and self.environment.failure_factor
        for name in (*self.priority, *(factors if isinstance(factors, Mapping) else ())):
            if name not in names:
                raise InputError(f"{self} has no component {name!r}.{suggestion(name, names)}")

    @cached_property
    def units(self) -> tuple[Component, ...]:
        """The components, in the order in which crews serve them."""
        rank = {name: position for position, name in enumerate(dict.fromkeys(self.priority))}
        found = {part.name: part for part in walk(self.structure) if isinstance(part, Component)}
        return tuple(sorted(found.values(), key=lambda unit: rank.get(unit.name, len(rank))))

    @property
    def parts(self) -> tuple[Part, ...]:
        return (self.structure,)

    def with_parts(self, parts: Sequence[Part]) -> Self:
        return replace(self, structure=parts[0])


def _check_unit(block: Dynamic, unit: Part) -> None:
    if not isinstance(unit, Component) or unit.time_to_failure is None or unit.test:
        raise InputError(
            f"{block} cannot hold {unit}. It takes components that have a failure_rate, an mttf "
            "or a life, and no periodic test."
        )
