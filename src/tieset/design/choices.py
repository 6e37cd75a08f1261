"""A series of subsystems, each to be built from copies of the component types on offer."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from tieset.errors import InputError, Place, listing, located
from tieset.model import Component, checks

FAILURE_KEYS = ("reliability", "failure_probability", "failure_rate", "mttf")
SUBSYSTEM_KEYS = ("k", "min_units", "max_units")
UNITS = "units"  # a resource of which every copy uses one


class Choice(NamedTuple):
    component: Component
    uses: dict[str, float]

    def chances(self, time: float | None) -> tuple[float, float]:
        return chances_at(self.component, time)


class Subsystem(NamedTuple):
    name: str
    choices: list[Choice]
    k: int = 1  # how many units must work
    min_units: int = 1
    max_units: int | None = None


@dataclass(frozen=True)
class Choices:
    subsystems: tuple[Subsystem, ...]
    resources: tuple[str, ...]
    notes: tuple[str, ...] = ()


def chances_at(component: Component, time: float | None) -> tuple[float, float]:
    if component.fixed:
        return component.fixed
    if time is None or component.time_to_failure is None:
        raise InputError(f"{component} fails with time. Give --time.", component.place)
    up, down = component.time_to_failure.chances(checks.non_negative(time, "the time"))
    return float(up), float(down)


def rows_of(table: Any) -> list[dict[str, Any]]:
    """Mappings or a data frame as rows without their empty cells."""
    rows = table.to_dict("records") if hasattr(table, "columns") else table
    rows = list(rows) if isinstance(rows, Iterable) else [rows]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("give a table as a path, a data frame, or a list of dicts, one a row.")
    return [
        {
            str(key): value
            for key, value in row.items()
            if not (value is None or (isinstance(value, float) and math.isnan(value)))
        }
        for row in rows
    ]


def as_choices(
    rows: list[dict[str, Any]], places: list[Place] | None = None, notes: tuple[str, ...] = ()
) -> Choices:
    """Each row is a type on offer. Keys that mean nothing else name resources."""
    if not rows:
        raise InputError("there are no choices. Give a row for each type of component.")
    known = {"subsystem", "choice", *FAILURE_KEYS, *SUBSYSTEM_KEYS}
    resources = tuple(dict.fromkeys(key for row in rows for key in row if key not in known))
    offers: dict[str, dict[str, Choice]] = {}
    settings: dict[str, dict[str, int]] = {}
    for index, row in enumerate(rows):
        place = places[index] if places else None
        with located(place, "" if place else f"row {index + 1}: "):
            if missing := [key for key in ("subsystem", *resources) if key not in row]:
                raise InputError(f"the row has no {listing(missing)}. Fill it in.")
            name = str(row["subsystem"])
            offer, own = offers.setdefault(name, {}), settings.setdefault(name, {})
            if (choice := str(row.get("choice", len(offer) + 1))) in offer:
                raise InputError(f"subsystem {name!r} has the choice {choice!r} twice. Rename one.")
            failure = {key: row[key] for key in FAILURE_KEYS if key in row}
            uses = {key: checks.non_negative(row[key], key) for key in resources}
            offer[choice] = Choice(Component(choice, place=place, **failure), {UNITS: 1} | uses)
            _settle(name, own, row)
    subsystems = (Subsystem(name, [*offers[name].values()], **settings[name]) for name in offers)
    return Choices(tuple(subsystems), tuple(dict.fromkeys([*resources, UNITS])), notes)


def _settle(name: str, settings: dict[str, int], row: Mapping[str, Any]) -> None:
    for key in (key for key in SUBSYSTEM_KEYS if key in row):
        is_whole = isinstance(row[key], float) and row[key].is_integer()
        value = checks.whole(int(row[key]) if is_whole else row[key], key)
        if settings.setdefault(key, value) != value:
            raise InputError(
                f"subsystem {name!r} has {key} {settings[key]} and also {value}. Give it one."
            )
