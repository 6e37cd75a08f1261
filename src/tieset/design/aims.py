"""A target in any of its three forms, and a part's share of it."""

import math
from typing import NamedTuple

import numpy as np

from tieset.analysis.snapshot import take_snapshot
from tieset.design.measures import chances_as, checked_target, out_of_reach
from tieset.design.shares import Scale
from tieset.errors import InputError
from tieset.model import Component, Exponential, Gate, Model, checks
from tieset.model.chances import complement


class Share(NamedTuple):
    """What a part has, or must reach. A failure rate is the mean over the mission."""

    reliability: float | None = None
    unreliability: float | None = None
    availability: float | None = None
    unavailability: float | None = None
    failure_rate: float | None = None
    cost: float | None = None


class Aim(NamedTuple):
    scale: Scale
    burden: float
    time: float | None  # at which parts are taken; infinite for the steady state
    timeless: bool = False  # the time is arbitrary, as only rates are asked for

    @property
    def measure(self) -> str:
        return "availability" if self.scale.odds else "reliability"

    @property
    def mission(self) -> float | None:
        return None if self.timeless or self.time == math.inf else self.time

    def share(self, burden: float, repair_rate: float | None = None) -> Share:
        rate = burden * repair_rate if repair_rate else None
        if self.time and not self.scale.odds:
            rate = burden / self.time
        up, down = map(float, self.scale.chances(np.array(burden)))
        chances = {} if self.timeless else chances_as(self.measure, up, down)
        return Share(**chances, failure_rate=rate)

    def check_reach(self, best: float) -> None:
        if best > self.burden:
            wanted, reached = (self.share(each) for each in (self.burden, best))
            key = 4 if self.timeless else 2 if self.scale.odds else 0
            way_out = "Fix fewer parts, raise the upper limits, or add redundancy."
            raise out_of_reach(float(f"{wanted[key]:.15g}"), reached[key] or 0.0, way_out)


def aim_of(
    model: Model,
    reliability: float | None,
    rate: float | None,
    availability: float | None,
    time: float | None,
) -> Aim:
    if [reliability, rate, availability].count(None) != 2:
        raise InputError("give one of --target, --target-rate and --target-availability.")
    scale = Scale(availability is not None)
    if time is None and availability is not None:
        try:
            time = math.inf if take_snapshot(model, math.inf).steady else None
        except InputError:
            time = None
    time = model.mission_time if time is None else time
    if rate is None:
        up = checked_target(reliability if availability is None else availability)
        return Aim(scale, float(scale.burden(up, complement(up))), time)
    rate = checks.positive(rate, "the target rate")
    if time is not None:
        if rate * checks.positive(time, "the time") > 700:
            raise InputError("at that rate and time the system is sure to fail. Lower one of them.")
        return Aim(scale, rate * time, time)
    lives = [unit.time_to_failure for unit in model.components.values()]
    rates = [life.rate for life in lives if isinstance(life, Exponential)]
    started = not any(unit.initial_failure_probability for unit in model.components.values())
    if not (is_series(model) and len(rates) == len(lives) and started and not model.common_cause):
        raise InputError(
            "only a series of constant failure rates has a constant rate. Give --time, and the "
            "target is then the mean rate over that mission."
        )
    time = 1 / (rate + sum(rates))
    return Aim(scale, rate * time, time, timeless=True)


def is_series(model: Model) -> bool:
    return all(
        isinstance(part, Component) or (isinstance(part, Gate) and part.failures_needed == 1)
        for part in model.parts
    )
