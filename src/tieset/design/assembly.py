"""Put a stock of components where they do the most good."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from tieset.analysis.snapshot import take_snapshot
from tieset.budget import budgeted
from tieset.design import assignment, partition
from tieset.design.choices import FAILURE_KEYS, chances_at, rows_of
from tieset.design.measures import Measures, both_ways, figures
from tieset.errors import InputError, Place, listing, located
from tieset.model import Chances, Component, Gate, Model, Part, as_model, checks


class Item(NamedTuple):
    component: Component
    kind: str | None = None


@dataclass(frozen=True)
class Stock:
    items: tuple[Item, ...]
    notes: tuple[str, ...] = ()


class Assembled(NamedTuple):
    members: tuple[str, ...]
    reliability: float
    unreliability: float


@dataclass(frozen=True, kw_only=True)
class Assembly(Measures):
    _view = "design:assembly"

    arrangement: str  # series, parallel or structure
    method: str
    optimal: bool
    unused: tuple[str, ...]
    # For several systems:
    assembled: tuple[Assembled, ...] | None = None
    expected_working: float | None = None
    by_exchange: float | None = None  # what pairwise exchange alone reaches
    upper_bound: float | None = None  # on the expected number, where it is not proven the best
    # For one structure:
    positions: dict[str, str] | None = None
    before: dict[str, float] | None = None
    model: Model | None = field(default=None, repr=False)


@budgeted
def assemble(
    stock: Any = None,
    *,
    sizes: Sequence[int] | None = None,
    structure: Model | Part | None = None,
    time: float | None = None,
) -> Assembly:
    """Build series systems, parallel systems of the given `sizes`, or one `structure`.

    The stock is a table (a path, a data frame or a list of dicts), a list of reliabilities or
    components, or such lists by kind. A series system takes one component of each kind. Without a
    stock, the structure's own components change places.
    """
    if structure is not None:
        if sizes is not None:
            raise InputError("give the sizes of parallel systems or a structure, not both.")
        return _into_structure(None if stock is None else _stock(stock), as_model(structure), time)
    if stock is None:
        raise InputError("give a stock of components, a structure, or both.")
    stock = _stock(stock)
    chances = {item: chances_at(item.component, time) for item in stock.items}
    best_first = sorted(chances, key=lambda item: (chances[item][1], -chances[item][0]))
    if sizes is None:
        groups, found = _series(best_first, stock), {"method": "best with best", "optimal": True}
    else:
        _check_one_kind(stock)
        sizes = [checks.whole(size, "a system's size") for size in sizes]
        if not 0 < sum(sizes) <= len(best_first):
            raise InputError(
                f"the systems take {sum(sizes)} components, and the stock has {len(best_first)}. "
                "Change the sizes."
            )
        places, found = partition.best([chances[i][1] for i in best_first[: sum(sizes)]], sizes)
        groups = [[best_first[at] for at in group] for group in places]
    systems = tuple(_assembled(group, chances, sizes is None) for group in groups)
    used = {item for group in groups for item in group}
    return Assembly(
        **found,  # type: ignore[arg-type]
        arrangement="series" if sizes is None else "parallel",
        assembled=systems,
        expected_working=math.fsum(system.reliability for system in systems),
        unused=tuple(item.component.name for item in stock.items if item not in used),
        time=time,
        notes=stock.notes,
    )


def as_stock(
    rows: list[dict[str, Any]], places: list[Place] | None = None, notes: tuple[str, ...] = ()
) -> Stock:
    items: dict[str, Item] = {}
    for index, row in enumerate(rows):
        place = places[index] if places else None
        with located(place, "" if place else f"row {index + 1}: "):
            if unknown := [key for key in row if key not in ("name", "kind", *FAILURE_KEYS)]:
                raise InputError(f"a stock has no column {listing(unknown)}. Remove it.")
            if ("kind" in row) != ("kind" in rows[0]):
                raise InputError("some rows have a kind and some have none. Fill them all in.")
            kind = str(row["kind"]) if "kind" in row else None
            serial = (
                1 + sum(item.kind == kind for item in items.values()) if "name" not in row else 0
            )
            if (name := str(row.get("name", f"{kind or 'item'} {serial}"))) in items:
                raise InputError(f"the stock has {name!r} twice. Give each item its own name.")
            failure = {key: row[key] for key in FAILURE_KEYS if key in row}
            items[name] = Item(Component(name, place=place, **failure), kind)
    return Stock(tuple(items.values()), notes)


def _stock(given: Any) -> Stock:
    if isinstance(given, str | os.PathLike):
        given = import_module("tieset.formats.choices").read_stock(given)
    elif not isinstance(given, Stock):
        kinds = given if isinstance(given, Mapping) else {None: given}
        if not all(isinstance(each, Iterable) for each in kinds.values()):
            raise InputError("give the stock as a list, or as a list for each kind.")
        entries = [(kind, entry) for kind, each in kinds.items() for entry in each]
        if hasattr(given, "columns") or any(isinstance(entry, Mapping) for _, entry in entries):
            given = as_stock(rows_of(given))
        elif all(isinstance(entry, Component) for _, entry in entries):
            given = Stock(tuple(Item(entry, kind) for kind, entry in entries))
        else:
            given = as_stock(rows_of([{"kind": k, "reliability": entry} for k, entry in entries]))
    if not 0 < len(given.items) <= partition.MAX_ITEMS:
        raise InputError(f"a stock holds from 1 to {partition.MAX_ITEMS:,} components.")
    if len({item.component.name for item in given.items}) < len(given.items):
        raise InputError("two items of the stock have one name. Give each its own.")
    return given  # type: ignore[no-any-return]


def _check_one_kind(stock: Stock) -> None:
    if len(kinds := dict.fromkeys(item.kind for item in stock.items)) > 1:
        raise InputError(
            f"here any component must fit any place, and the stock has the kinds {listing(kinds)}. "
            "Assemble one kind at a time."
        )


def _series(best_first: list[Item], stock: Stock) -> list[list[Item]]:
    """The best of each kind go together, whatever the numbers (Derman, Lieberman and Ross)."""
    kinds = dict.fromkeys(item.kind for item in stock.items)
    if len(kinds) < 2:
        raise InputError(
            "series systems take one component of each kind, and the stock has one kind. Give "
            "kinds, or --sizes for parallel systems, or a model to fill."
        )
    ranked = ([item for item in best_first if item.kind == kind] for kind in kinds)
    return [list(group) for group in zip(*ranked, strict=False)]


def _assembled(
    group: list[Item], chances: dict[Item, tuple[float, float]], in_series: bool
) -> Assembled:
    every, not_every = 1.0, 0.0
    for item in group:
        same, other = chances[item] if in_series else chances[item][::-1]
        every, not_every = every * same, not_every + every * other
    both = (every, not_every) if in_series else (not_every, every)
    return Assembled(tuple(item.component.name for item in group), *both)


def _into_structure(stock: Stock | None, model: Model, time: float | None) -> Assembly:
    units = list(model.components.values())
    if model.common_cause or model.block_of or any(unit.modes for unit in units):
        raise InputError(
            "components can change places only where each is independent and has one way to fail: "
            "without common-cause groups, standby or dependent blocks, and modes."
        )
    if not units:
        raise InputError("the top has no components, so there are no places to fill.")
    before = take_snapshot(model, time)
    before.require_coherent()
    stock = stock or Stock(tuple(map(Item, units)))
    _check_one_kind(stock)
    if len(units) > len(stock.items):
        counts = f"the model has {len(units)} places, and the stock {len(stock.items)}."
        raise InputError(f"{counts} Add to the stock.")
    offered = Model(_any_of(stock), mission_time=model.mission_time)
    states = take_snapshot(offered, time).states
    best_first = sorted(stock.items, key=lambda item: states[item.component.name][1])
    chosen = [item.component for item in best_first[: len(units)]]
    at = {name: index for index, name in enumerate(before.structure.names)}
    up, down, _ = np.array([states[unit.name] for unit in chosen]).T
    order, optimal = assignment.best(before, [at[unit.name] for unit in units], Chances(up, down))
    placed = {unit.name: chosen[index] for unit, index in zip(units, order, strict=True)}

    def fill(part: Part) -> Part:
        if not isinstance(part, Component) or (item := placed.get(part.name)) is None:
            return part
        return replace(item, name=part.name, label=part.label)

    filled = model.changed(fill)
    after = take_snapshot(filled, time)
    return Assembly(
        **figures(*after.system, after.is_reliability),
        arrangement="structure",
        method="trying every arrangement" if optimal else "importance and pairwise exchange",
        optimal=optimal,
        positions={name: item.name for name, item in placed.items()},
        before=both_ways(*before.system, before.is_reliability),
        unused=tuple(item.component.name for item in best_first[len(units) :]),
        model=filled,
        time=after.time,
        time_unit=model.time_unit,
        notes=(*model.notes, *stock.notes, *after.notes),
    )


def _any_of(stock: Stock) -> Part:
    return Gate("parallel", tuple(item.component for item in stock.items))
