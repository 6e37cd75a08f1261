"""Common-cause groups as independent events, by the formulas of the Open-PSA standard."""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from tieset.errors import InputError
from tieset.model import (
    CommonCause,
    Component,
    Exponential,
    Expression,
    FloatArray,
    Gate,
    Lifetime,
    Model,
    Operation,
    Part,
    Weibull,
)
from tieset.model.lifetimes import Times

MOST_EVENTS = 20_000  # in one group


def expand_common_cause(model: Model) -> Model:
    """The model in which each member fails alone, under its own name, or by a common event.

    A common event is named after its group and members, as in "pumps[a, b]".
    """
    if not model.common_cause:
        return model
    causes: dict[str, list[Component]] = {}
    for group in model.common_cause:
        member, shares = typical_member(model, group), _shares(group)
        if sum(math.comb(len(group.members), size) for size in shares) > MOST_EVENTS:
            message = f"{group} makes over {MOST_EVENTS:,} events. Use beta, or fewer factors."
            raise InputError(message, group.place)
        for size, share in shares.items():
            for names in combinations(group.members, size):
                if size == 1:
                    event = _with_share(model.defined[names[0]], share)  # type: ignore[arg-type]
                else:
                    name = f"{group.name}[{', '.join(names)}]"
                    naming = {"name": name, "label": group.label, "cost": None, "origin": None}
                    event = replace(_with_share(member, share), **naming)  # type: ignore[arg-type]
                for name in names:
                    causes.setdefault(name, []).append(event)

    def split(part: Part) -> Part:
        is_member = isinstance(part, Component) and part.name in causes
        return Gate("or", tuple(causes[part.name])) if is_member else part  # type: ignore[attr-defined]

    return model.changed(split, common_cause=())


def typical_member(model: Model, group: CommonCause) -> Component:
    """Any of the members, which must be alike."""

    def numbers(unit: Component) -> tuple[object, ...]:
        over_time = unit.time_to_failure, unit.time_to_repair, unit.unavailability
        return *over_time, unit.fixed, unit.test, unit.initial_failure_probability or 0

    first, *others = (
        part for part in map(model.find, group.members) if isinstance(part, Component)
    )
    for other in others:
        if numbers(other) != numbers(first):
            raise InputError(
                f"{group} has unlike members: {first.name!r} and {other.name!r} differ in how they "
                "fail or are repaired. Make them alike, or add the common cause as a component.",
                group.place,
            )
    return first


def _shares(group: CommonCause) -> dict[int, float]:
    """By size: the share of a member's failures that one particular set of that size causes."""
    size = len(group.members)
    factors = group.alpha or group.mgl or ()
    if len(factors) > (most := size if group.alpha else size - 1):
        message = f"{group} has {size} members, so it takes at most {most} factors. Remove some."
        raise InputError(message, group.place)
    if group.beta is not None:
        shares = {1: _apply("sub", 1.0, group.beta), size: group.beta}
    elif group.alpha:
        weighted = {k: _apply("mul", float(k), alpha) for k, alpha in enumerate(group.alpha, 1)}
        if abs(sum(group.alpha) - 1) > 0.01:
            message = f"{group}: its alpha factors add up to {sum(group.alpha):g}, not to 1."
            raise InputError(message, group.place)
        total = _apply("add", *weighted.values())
        shares = {
            k: _apply("div", each, total, math.comb(size - 1, k - 1))
            for k, each in weighted.items()
        }
    else:
        shares = {}
        for k, following in enumerate([*factors, 0.0], 1):
            exactly = _apply("mul", _apply("sub", 1.0, following), *factors[: k - 1])
            shares[k] = _apply("div", exactly, math.comb(size - 1, k - 1))
    # A factor that a sweep may vary keeps its events, even where it is now 0.
    return {k: each for k, each in shares.items() if each or k == 1 or isinstance(each, Expression)}


def _apply(operator: str, *arguments: float) -> float:
    """A formula where sampling may need one, and else a plain number."""
    value = Operation(operator, *arguments)
    return value if any(isinstance(each, Expression) for each in arguments) else float(value)


def _with_share(unit: Component, share: float) -> Component:
    life = unit.time_to_failure
    if unit.unavailability is not None:
        return replace(unit, unavailability=_apply("mul", share, unit.unavailability))
    if life is None:
        uncertain = isinstance(unit.reliability, Expression)
        failed = _apply("sub", 1.0, unit.reliability) if uncertain else unit.fixed[1]  # type: ignore[arg-type,index]
        return replace(unit, reliability=None, failure_probability=_apply("mul", share, failed))
    if initial := unit.initial_failure_probability:
        unit = replace(unit, initial_failure_probability=_apply("mul", share, initial))
    if isinstance(life, Exponential) or not share:
        rate = _apply("mul", share, getattr(life, "rate", 0.0))
        return replace(unit, failure_rate=rate, mttf=None, life=None)
    if isinstance(life, Weibull) and life.fit is None:
        scale = _apply("div", life.scale, _apply("pow", share, _apply("div", 1.0, life.shape)))
        return replace(unit, life=replace(life, scale=scale))
    return replace(unit, life=HazardShare(life, share))


@dataclass(frozen=True)
class HazardShare(Lifetime):
    """The time to one cause that makes up a fixed share of a lifetime's failure rate."""

    whole: Lifetime
    share: float

    def cumulative_hazard(self, time: Times) -> FloatArray:
        return self.share * self.whole.cumulative_hazard(time)

    def hazard(self, time: Times) -> FloatArray:
        return self.share * self.whole.hazard(time)

    def time_at(self, cumulative_hazard: Times) -> FloatArray:
        return self.whole.time_at(np.asarray(cumulative_hazard) / self.share)

    @property
    def mean(self) -> float:
        from tieset.analysis.quadrature import mean_life

        return mean_life(self)
