"""Share a system's target out among its parts, and check the outcome with the engine."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tieset.analysis.snapshot import Snapshot, take_snapshot
from tieset.budget import budgeted
from tieset.design.aims import Aim, Share, aim_of, is_series
from tieset.design.measures import Measures
from tieset.design.receivers import (
    check_independent,
    fixed_component,
    named,
    on_its_own,
    receivers,
    replaced,
)
from tieset.design.shares import Curves, Sharing
from tieset.errors import InputError, listing, suggestion
from tieset.model import (
    Component,
    FloatArray,
    Gate,
    Model,
    Part,
    as_model,
    checks,
    walk,
)
from tieset.model.chances import complement

METHODS = ("equal", "basic", "arinc", "minimum-effort", "weighted", "least-cost")
ByName = Mapping[str, float] | None


@dataclass(frozen=True, kw_only=True)
class Allocation(Measures):
    """The system's figures are the engine's, for `model`: the one with the allocated values."""

    _view = "design:allocation"

    method: str
    level: str
    required: Share  # the target, in each of its forms
    before: Share
    failure_rate: float | None = None
    cost: float | None = None
    present: dict[str, Share]
    allocated: dict[str, Share] | None = None
    fixed: tuple[str, ...]
    compared: "dict[str, Allocation] | None" = None  # by method, for the method "all"
    model: Model | None = field(default=None, repr=False)


@budgeted
def allocate(
    model: Model | Part,
    method: str = "equal",
    *,
    target: float | None = None,
    target_rate: float | None = None,
    target_availability: float | None = None,
    time: float | None = None,
    level: str | None = None,
    fixed: Iterable[str] = (),
    unpredicted: Iterable[str] = (),
    weights: ByName = None,
    costs: ByName = None,
    feasibility: ByName = None,
    upper: ByName = None,
) -> Allocation:
    """Allocate one target by one of `METHODS`, or compare them with "all".

    `level` is "parts" (of the top) or "components". `fixed` parts keep their values. `unpredicted`
    ones get the equal share, and the others the rest. `weights` belong to "weighted"; `costs` and
    `feasibility` to "least-cost". No part is asked for more than its `upper` limit.
    """
    if (method := str(method).lower().replace("_", "-")) not in (*METHODS, "all"):
        hint = suggestion(method, METHODS) or f" The methods are {listing(METHODS)} and 'all'."
        raise InputError(f"there is no method {method!r}.{hint}")
    for flag, given, owner in (
        ("weights", weights, "weighted"),
        ("costs", costs, "least-cost"),
        ("feasibility", feasibility, "least-cost"),
    ):
        if given and method not in (owner, "all"):
            raise InputError(f"--{flag} belongs to the method {owner!r}, not to {method!r}.")
    aim = aim_of(as_model(model), target, target_rate, target_availability, time)
    study = _Study(as_model(model), aim, level, fixed, unpredicted, upper)
    if method != "all":
        return study.run(method, weights, costs, feasibility)
    compared, notes = {}, list(study.notes)
    for each in ("equal", "basic", "minimum-effort", *["weighted"] * bool(weights), "least-cost"):
        try:
            compared[each] = study.run(each, weights, costs, feasibility)
            notes += compared[each].notes
        except InputError as error:
            notes.append(f"{each} is left out: {error.message}")
    if not compared:
        return study.run("equal", weights, costs, feasibility)  # which says why
    first = next(iter(compared.values()))
    unset: dict[str, Any] = dict.fromkeys(["allocated", "model", "cost"])
    return replace(
        first, method="all", compared=compared, notes=tuple(dict.fromkeys(notes)), **unset
    )


class _Study:
    def __init__(
        self,
        model: Model,
        aim: Aim,
        level: str | None,
        fixed: Iterable[str],
        unpredicted: Iterable[str],
        upper: ByName,
    ) -> None:
        self.model, self.aim = model, aim
        self.parts, self.level = receivers(model, level)
        self.notes = list(model.notes)
        if level is None and self.level == "components":
            self.notes.append("The parts of the top share components, so those get the shares.")
        held = set(named(model, self.parts, fixed))
        self.alone = {part: self._snapshot(on_its_own(model, part)) for part in self.parts}
        if not aim.scale.odds and any(
            u.time_to_repair or u.test for u in model.components.values()
        ):
            self.notes.append("Repair is ignored. To count it, use --target-availability.")
        if not (aim.scale.odds or all(each.is_reliability for each in self.alone.values())):
            raise InputError(
                "with not, xor or an unavailability formula, a part that works at the time may "
                "have failed before it. Use --target-availability."
            )
        free = [part for part in self.parts if part not in held]
        check_independent(model, free)
        whole = self._snapshot(self._with({part: self.alone[part].system for part in free}))
        whole.require_coherent()
        self.notes += whole.notes
        at = {name: index for index, name in enumerate(whole.structure.names)}
        matters = dict(zip(at, whole.relevant(), strict=True))
        if idle := [model.name_of(part) for part in free if not matters[model.name_of(part)]]:
            self.notes.append(
                f"These cannot affect the system, and are left alone: {listing(idle)}."
            )
        self.free = [part for part in free if matters[model.name_of(part)]]
        rows = [at[model.name_of(part)] for part in self.free]
        self.sharing = Sharing(whole.structure, whole.chances, rows, aim.scale, aim.burden)
        self.present = np.array([self._burden(part) for part in self.free])
        self.unpredicted = np.isin(
            range(len(self.free)),
            [self.free.index(p) for p in named(model, self.parts, unpredicted) if p in self.free],
        )
        limits = self._values(upper, checks.probability, "upper limit", 1.0)
        self.floor = aim.scale.burden(limits, np.array([complement(each) for each in limits]))
        if upper and aim.timeless:
            raise InputError("an upper limit is a reliability, so it needs --time.")
        if (above := (self.present < self.floor * (1 - 1e-12)) & ~self.unpredicted).any():
            name = model.name_of(self.free[above.argmax()])
            raise InputError(f"{name!r} is already above its upper limit. Raise that, or fix it.")

    def run(self, method: str, weights: ByName, costs: ByName, feasibility: ByName) -> Allocation:
        sharing, present, floor, notes = self.sharing, self.present, self.floor, list(self.notes)
        self.aim.check_reach(sharing.system(floor))
        prices = None
        if sharing.system(np.full(len(floor), np.inf)) <= sharing.goal:
            burdens = present
            notes.append("The fixed parts meet the target alone, so nothing is changed.")
        else:
            if self.unpredicted.any():
                equal = sharing.meeting(lambda scale: np.maximum(scale, self.floor))
                present, floor = (np.where(self.unpredicted, equal, x) for x in (present, floor))
            burdens, prices = self._burdens(method, present, floor, weights, costs, feasibility)
        if sharing.system(present) < sharing.goal and not self.unpredicted.any():
            notes.append("The system already meets the target.")
        top = self.model.top
        in_series = isinstance(top, Gate) and top.failures_needed == 1 and self.level == "parts"
        if method in ("minimum-effort", "least-cost") and not (in_series or is_series(self.model)):
            notes.append(
                "minimum-effort raises the weakest parts first. That is proven to take the least "
                "effort in a series only; least-cost weighs each part's importance."
                if method == "minimum-effort"
                else "least-cost is the best of its searches. Outside a series, that is no proof."
            )
        return self._result(method, burdens, prices, notes)

    def _burdens(
        self,
        method: str,
        present: FloatArray,
        floor: FloatArray,
        weights: ByName,
        costs: ByName,
        feasibility: ByName,
    ) -> tuple[FloatArray, FloatArray | None]:
        sharing = self.sharing
        if method == "minimum-effort":
            return sharing.meeting(lambda top: np.maximum(np.minimum(present, top), floor)), None
        if method == "least-cost":
            if sharing.system(present) <= sharing.goal:
                return present, np.zeros(len(present))
            if sharing.system(floor) >= sharing.goal:
                raise InputError("the target needs parts at their upper limits, at endless cost.")
            own = [self._own_cost(part) for part in self.free]
            usual = own if any(own) else 1.0
            curves = Curves(
                self._values(costs, checks.positive, "cost", usual),
                self._values(feasibility, _feasibility, "feasibility", math.nan),
            )
            return sharing.least_cost(present, floor, curves)
        if method == "weighted":
            shares = self._values(weights, checks.positive, "weight", None)
        else:
            shares = np.ones(len(present)) if method == "equal" else present
        if np.isinf(shares := np.where(self.unpredicted, 0, shares)).any():
            name = self.model.name_of(self.free[shares.argmax()])
            raise InputError(
                f"{name!r} never works, so it has no rate to scale. Use another method."
            )
        return sharing.meeting(lambda scale: np.maximum(scale * shares, floor)), None

    def _result(
        self, method: str, burdens: FloatArray, prices: FloatArray | None, notes: list[str]
    ) -> Allocation:
        model, scale = self.model, self.aim.scale
        present = {
            part: self.aim.share(self._burden(part), self._repair_rate(part)) for part in self.parts
        }
        allocated, changed = dict(present), {}
        for index, (part, burden) in enumerate(zip(self.free, burdens.tolist(), strict=True)):
            cost = None if prices is None else float(prices[index])
            allocated[part] = self.aim.share(burden, self._repair_rate(part))._replace(cost=cost)
            if burden != self._burden(part):
                changed[part] = allocated[part]
        for part in np.array(self.free, object)[self.unpredicted]:
            present[part] = Share()
        designed = replaced(model, {p: self._component(p, s) for p, s in changed.items()})
        system = self.aim.share(float(scale.burden(*self._snapshot(designed).system)))
        return Allocation(
            **system._replace(cost=None if prices is None else float(prices.sum()))._asdict(),
            judged_by=self.aim.measure,
            method=method,
            level=self.level,
            required=self.aim.share(self.aim.burden),
            before=self.aim.share(self.sharing.system(self.present)),
            present={model.name_of(part): share for part, share in present.items()},
            allocated={model.name_of(part): share for part, share in allocated.items()},
            fixed=tuple(model.name_of(part) for part in self.parts if part not in self.free),
            model=replace(designed, mission_time=self.aim.mission or model.mission_time),
            time=self.aim.mission,
            time_unit=model.time_unit,
            notes=tuple(notes),
        )

    def _repair_rate(self, part: Part) -> float | None:
        """In the steady state, where a share of availability is met by failing less often."""
        alone = self.alone[part]
        if not (alone.steady and alone.has_frequency and (down := alone.system[1])):
            return None
        return alone.frequency / down

    def _component(self, part: Part, share: Share) -> Component:
        """A component that just meets a share, to stand in a part's place."""
        name, rate = self.model.name_of(part), share.failure_rate
        kept: dict[str, Any] = {"label": part.label, "cost": self._own_cost(part)}
        if rate is not None and math.isfinite(rate):
            return Component(name, failure_rate=rate, repair_rate=self._repair_rate(part), **kept)
        up, down = share[2:4] if self.aim.scale.odds else share[:2]
        return fixed_component(name, up or 0.0, down or 0.0, **kept)

    def _with(self, chances: Mapping[Part, tuple[float, float]]) -> Model:
        return replaced(
            self.model, {p: fixed_component(self.model.name_of(p), *c) for p, c in chances.items()}
        )

    def _snapshot(self, model: Model) -> Snapshot:
        return take_snapshot(model, self.aim.time, repair=self.aim.scale.odds)

    def _burden(self, part: Part) -> float:
        life = self.alone[part].lives.get(self.model.name_of(part))
        if life and self.aim.time and not self.aim.scale.odds:  # exact where R underflows
            return float(life.cumulative_hazard(self.aim.time))
        return float(self.aim.scale.burden(*self.alone[part].system))

    def _own_cost(self, part: Part) -> float | None:
        costs = [each.cost for each in walk(part) if isinstance(each, Component)]
        return sum(costs) if costs and None not in costs else None  # type: ignore[arg-type]

    def _values(self, given: ByName, check: Any, what: str, usual: Any) -> FloatArray:
        """One number for each free part. A system's number holds for each receiver inside it."""
        values = dict(
            zip(self.free, np.broadcast_to(np.array(usual, object), len(self.free)), strict=True)
        )
        for name, value in (given or {}).items():
            value = check(value, f"the {what} of {name!r}")
            values |= dict.fromkeys(named(self.model, self.parts, [name]), value)
        wanted = zip(self.free, self.unpredicted, strict=True)
        lacking = [part for part, is_new in wanted if not is_new and values[part] is None]
        if lacking := lacking or [p for p in self.free if what == "cost" and values[p] == 0]:
            names = listing(map(self.model.name_of, lacking))
            raise InputError(f"the {what} of {names} is missing. Give --{what}s NAME=VALUE,…")
        return np.array(
            [1.0 if values[part] is None else values[part] for part in self.free], float
        )


def _feasibility(value: object, what: str) -> float:
    if (number := checks.probability(value, what)) == 1:
        raise InputError(f"{what} must be below 1.")
    return number
