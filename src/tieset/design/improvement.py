"""What redundancy gains: of named parts, at each level, and the best next changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tieset.analysis.analyze import analyze
from tieset.analysis.snapshot import take_snapshot
from tieset.budget import budgeted, current_budget
from tieset.design.duplication import duplicated, why_not_copied
from tieset.design.measures import Measures, both_ways, figures
from tieset.errors import BudgetError, InputError, listing
from tieset.model import Chances, Component, Dynamic, Mode, Model, Part, as_model, checks, walk

MAX_RANKED_SYSTEMS = 100
_SECONDS_FOR_EXTRAS = 10.0
_COMMON_CAUSE = (
    "Copies are taken to share no cause of failure with their originals. If they would, add them "
    "to the common-cause groups in the improved model."
)


class Change(NamedTuple):
    """Some redundancy, and the system's chances with it."""

    name: str
    components_added: int
    cost: float | None
    up: float
    down: float
    gain: float
    gain_per_cost: float | None


@dataclass(frozen=True, kw_only=True)
class Improvement(Measures):
    """The figures are those of `model`: with the named parts duplicated, or else the best one."""

    _view = "design:improvement"

    duplicated: tuple[str, ...]
    copies: int
    standby: bool
    before: dict[str, float]
    gain: float
    cost: float | None
    levels: tuple[Change, ...]
    ranking: tuple[Change, ...] | None = None
    ranking_per_cost: tuple[Change, ...] | None = None
    caution: str | None = None
    model: Model = field(repr=False)


@budgeted
def improve(
    model: Model | Part,
    duplicate: str | Iterable[str] = (),
    *,
    copies: int = 1,
    standby: bool = False,
    time: float | None = None,
    costs: Mapping[str, float] | None = None,
    listed: int = 10,
) -> Improvement:
    """Give components or systems `copies` more copies. Without names, rank the candidates.

    `costs` is the price of one copy by name, in place of the components' own `cost`.
    """
    model = as_model(model)
    names = [duplicate] if isinstance(duplicate, str) else list(dict.fromkeys(map(str, duplicate)))
    prices = {
        used_part(model, name): checks.non_negative(cost, f"the cost of {name!r}")
        for name, cost in (costs or {}).items()
    }
    study = _Study(model, checks.whole(copies, "the number of copies"), standby, time, prices)
    if not study.before.states:
        raise InputError("the top has no components, so there is nothing to duplicate.")
    ranking = per_cost = None
    if names:
        parts = scope = [used_part(model, name) for name in names]
        blocks = parts
    else:
        ranking, per_cost, parts = study.rank(checks.whole(listed, "the length of the ranking"))
        scope = [model.top]
        blocks = [] if isinstance(model.top, Dynamic) else list(dict.fromkeys(model.top.parts))
    improved = study.model_with(parts)
    change, lasting = study.change("", parts), study.before.is_reliability
    levels = study.levels(scope, blocks)
    after, before = (
        figures(change.up, change.down, lasting),
        both_ways(*study.before.system, lasting),
    )
    if study.before.repaired and study.before.time is not None:
        after |= _reliability_with_repair(improved, time)
        before |= _reliability_with_repair(model, time)
    return Improvement(
        **after,
        duplicated=tuple(map(model.name_of, parts)),
        copies=copies,
        standby=standby,
        before=before,
        gain=change.gain,
        cost=change.cost,
        levels=levels,
        ranking=ranking,
        ranking_per_cost=per_cost,
        caution=_COMMON_CAUSE if model.common_cause else None,
        model=improved,
        time=study.before.time,
        time_unit=model.time_unit,
        notes=(*model.notes, *study.before.notes, *study.notes),
    )


def _reliability_with_repair(model: Model, time: float | None) -> dict[str, float]:
    """Where the engine has it exactly, and soon."""
    try:
        with current_budget().share(0.3, _SECONDS_FOR_EXTRAS / 3):
            found = analyze(model, time=time).to_dict()
    except BudgetError:
        return {}
    exact = found.keys() - found.get("approximate", {}).keys()
    return {key: found[key] for key in ("reliability", "unreliability") if key in exact}


def used_part(model: Model, name: str) -> Part:
    part = model.find(str(name))
    if part not in model.parts and not isinstance(part, Mode):
        raise InputError(f"the top does not use {part}. Name another, or choose another --top.")
    return part


class _Study:
    def __init__(
        self, model: Model, copies: int, standby: bool, time: float | None, costs: dict[Part, float]
    ) -> None:
        self.model, self.copies, self.standby, self.costs = model, copies, standby, costs
        self.time, self.before = time, take_snapshot(model, time)
        self.notes: list[str] = []
        self._after: dict[frozenset[Part], tuple[float, float]] = {}

    def model_with(self, parts: list[Part]) -> Model:
        return duplicated(self.model, dict.fromkeys(parts, self.copies), self.standby)

    def change(self, name: str, parts: list[Part]) -> Change:
        improved = self.model_with(parts)
        if (key := frozenset(parts)) not in self._after:
            self._after[key] = take_snapshot(improved, self.time).system
        (up, down), (was_up, was_down) = self._after[key], self.before.system
        gain = was_down - down if was_down < 0.5 else up - was_up
        return self._described(name, parts, up, down, gain)

    def levels(self, scope: list[Part], blocks: list[Part]) -> tuple[Change, ...]:
        """The same redundancy given to every component of the scope, to blocks, and to the top."""
        inside = walk(*scope, into=lambda part: not isinstance(part, Dynamic))
        units: list[Part] = [part for part in inside if isinstance(part, Component | Dynamic)]
        wanted = {"component": units, "block": blocks, "system": [self.model.top]}
        if set(blocks) in (set(), set(units), {self.model.top}):
            del wanted["block"]
        found = []
        for level, parts in wanted.items():
            try:
                with current_budget().share(0.3, _SECONDS_FOR_EXTRAS):
                    found.append(self.change(level, parts))
            except InputError as error:
                self.notes.append(f"The {level} level is left out, because {error.message}")
            except BudgetError:
                self.notes.append(f"The {level} level is left out, because it takes too long.")
        return tuple(found)

    def rank(self, listed: int) -> tuple[tuple[Change, ...], tuple[Change, ...] | None, list[Part]]:
        model = self.model
        units = [part for part in model.components.values() if self._can_copy(part)]
        named = set(model.systems.values())
        systems: list[Part] = [p for p in model.parts[:-1] if p in named or isinstance(p, Dynamic)]
        systems = systems if units or systems else [model.top]
        if len(systems) > MAX_RANKED_SYSTEMS:
            self.notes.append(f"Of over {MAX_RANKED_SYSTEMS} systems, none is ranked. Name one.")
            systems = []
        gains = self._unit_gains(units)
        others = [part for part in (*units, *filter(self._can_copy, systems)) if part not in gains]
        changes: dict[Part, Change] = {}
        try:
            with current_budget().share(0.5, _SECONDS_FOR_EXTRAS):
                for part in others:
                    try:
                        changes[part] = self.change(model.name_of(part), [part])
                    except InputError:
                        continue
        except BudgetError:
            pass
        if missed := [model.name_of(part) for part in others if part not in changes]:
            self.notes.append(f"Not ranked: {listing(missed)}. Name one to see why, or its gain.")
        changes |= gains
        if not changes:
            reasons = (why_not_copied(model, part, self.standby) for part in model.parts)
            raise InputError(
                f"no part can be duplicated: {next(filter(None, reasons), 'name one.')}"
            )
        order = sorted(changes, key=lambda part: (-changes[part].gain, changes[part].down))
        priced = [changes[part] for part in order if changes[part].gain_per_cost is not None]
        priced.sort(key=lambda change: -(change.gain_per_cost or 0))
        return (
            tuple(map(changes.__getitem__, order[:listed])),
            tuple(priced[:listed]) or None,
            order[:1],
        )

    def _can_copy(self, part: Part) -> bool:
        return why_not_copied(self.model, part, self.standby) is None

    def _unit_gains(self, units: list[Component]) -> dict[Part, Change]:
        """The system's chances are linear in each independent component's: one pass gives all."""
        before, grouped = self.before, {n for g in self.model.common_cause for n in g.members}
        at = {name: index for index, name in enumerate(before.structure.names)}
        units = [unit for unit in units if unit.name in at and unit.name not in grouped]
        slopes, found = before.structure.gradient(before.chances), {}
        up, down = before.system
        for unit in units:
            current_budget().check("ranking the components")
            own_up, own_down, _ = before.states[unit.name]
            if self.standby:
                block = duplicated(Model(unit, mission_time=before.time), {unit: self.copies}, True)
                try:
                    new_up, new_down = take_snapshot(block, self.time).system
                except InputError:
                    continue
            else:
                new_up = own_up * sum(own_down**n for n in range(self.copies + 1))
                new_down = own_down ** (self.copies + 1)
            gain = float(slopes[at[unit.name]]) * (
                own_down - new_down if own_down < 0.5 else new_up - own_up
            )
            after = up + gain, down - gain
            if after[0] < up / 2 or after[1] < down / 2:  # the difference would lose digits
                ups, downs = (each.copy() for each in before.chances)
                ups[at[unit.name]], downs[at[unit.name]] = new_up, new_down
                both = before.structure.evaluate(Chances(ups, downs))
                after = float(both.up), float(both.down)
            found[unit] = self._described(unit.name, [unit], *after, gain)
        return dict(found.items())

    def _described(
        self, name: str, parts: list[Part], up: float, down: float, gain: float
    ) -> Change:
        added, cost = self._additions(parts)
        ratio = None if cost is None else gain / cost if cost else float("inf") if gain > 0 else 0.0
        return Change(name, added, cost, min(up, 1.0), down, gain, ratio)

    def _additions(self, parts: list[Part]) -> tuple[int, float | None]:
        """How many components the copies add, and at what price if all prices are known."""
        added: dict[Part, tuple[int, float]] = {}
        chosen = set(parts)
        for part in (each for each in walk(*parts) if each in chosen):
            inside = walk(part)
            priced = walk(part, into=lambda each: each not in self.costs)
            cost = sum(
                self.costs.get(
                    each, np.nan if (own := getattr(each, "cost", None)) is None else own
                )
                for each in priced
                if each in self.costs or not each.parts
            )
            nested = [added[each] for each in inside if each in added]
            size = sum(not each.parts for each in inside) + sum(each[0] for each in nested)
            added[part] = self.copies * size, self.copies * (cost + sum(e[1] for e in nested))
        size, cost = map(sum, zip(*added.values(), strict=True))
        return int(size), None if np.isnan(cost) else float(cost)
