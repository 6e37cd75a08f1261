"""Components as rows. What a row cannot show, and what was not touched, stays as it was."""

from dataclasses import replace
from typing import Any

from tieset.errors import InputError
from tieset.model import Component, Model, Parameter, Part, PeriodicTest, Uncertain
from tieset.model.component import FAILURE_FIELDS
from tieset.model.life_data import PARAMETERS
from tieset.model.lifetimes import LIFETIMES
from tieset.web import edits, fields
from tieset.web.fields import Column, FieldError, Row, Tables, in_row, shown

# Each way to give failures: its name, and those of its numbers.
_WAYS = {
    "reliability": ("Reliability", "Reliability"),
    "failure_probability": ("Failure probability", "Failure probability"),
    "failure_rate": ("Failure rate", "Failure rate"),
    "mttf": ("MTTF", "MTTF"),
    "exponential": ("Exponential (rate)", "Rate"),
    "weibull": ("Weibull (shape, scale)", "Shape", "Scale"),
    "normal": ("Normal (μ, σ)", "Mean μ", "Deviation σ"),
    "lognormal": ("Lognormal (μ, σ)", "μ of ln t", "σ of ln t"),
    "other": ("As in the text",),
}
_FAILURE_KEYS = ("way", "first", "second", "error_factor")
_PLAIN_NUMBERS = ("mttr", "repair_rate", "idle_failure_rate", "cost")
COLUMNS = (
    Column("name", "Name", wide=True),
    Column("way", "Given as", options={key: way[0] for key, way in _WAYS.items()}, wide=True),
    Column("first", "Value"),
    Column("second", "2nd value"),
    Column("mttr", "MTTR"),
    Column("repair_rate", "Repair rate"),
    Column("error_factor", "Error factor"),
    Column("label", "Label"),
)


def columns_for(row: Row) -> list[Column]:
    """The fields that matter for one component, under their proper names."""
    way = row.get("way", "other")
    name, given_as, *_, factor, label = COLUMNS
    chosen = [name._replace(wide=False), label, given_as._replace(wide=True)]
    chosen += map(Column, ("first", "second"), _WAYS[way][1:])
    extra = [
        Column("mttr", "MTTR", "no repair"),
        Column("repair_rate", "or repair rate"),
        Column("test", "Test interval", "no tests"),
        Column("idle_failure_rate", "Failure rate as a spare", "0"),
    ]
    ages = way not in ("reliability", "failure_probability", "other")
    chosen += [column for column in extra if ages or row.get(column.key)]
    if way in FAILURE_FIELDS or row.get(factor.key):
        chosen.append(factor)
    return [*chosen, Column("cost", "Cost")]


def row_of(unit: Component) -> Row:
    way = next(key for key in FAILURE_FIELDS if key in unit.given())
    values = [getattr(unit, way)]
    if way == "life":
        way = type(unit.life).__name__.lower()
        values = [getattr(unit.life, key) for key in PARAMETERS.get(way, ())]
    if way not in _WAYS or vars(unit.life or unit).get("location"):
        way, values = "other", []
    first, second, *_ = [*values, None, None]
    spread = first.arguments[0] if isinstance(first, Parameter) else first
    factor = None
    if isinstance(spread, Uncertain) and spread.distribution == "lognormal":
        factor = spread.arguments[1]
    return {
        "id": unit.name,
        "name": unit.name,
        "way": way,
        "first": shown(first),
        "second": shown(second),
        "error_factor": shown(factor),
        "test": shown(unit.test.interval if unit.test else None),
        "label": unit.label or "",
        **{key: shown(getattr(unit, key)) for key in _PLAIN_NUMBERS},
    }


def from_row(row: Row, old: Component | None) -> Component:
    before = row_of(old) if old else {}
    changed = {key for key in row if fields.text(row, key) != before.get(key, "").strip()} - {"id"}
    if old and not changed:
        return old
    name = fields.text(row, "name", "Give it a name.") if "name" in changed or not old else old.name
    given = old.given() if old else {}
    if not old or changed.intersection(_FAILURE_KEYS):
        given = {key: value for key, value in given.items() if key not in FAILURE_FIELDS}
        given |= _failure(row)
    for key in changed.intersection(_PLAIN_NUMBERS):
        given[key] = fields.optional_number(row, key)
    if "test" in changed:
        interval = fields.optional_number(row, "test")
        first = old.test.first if old and old.test else None
        given["test"] = None if interval is None else PeriodicTest(interval, first)
    if "label" in changed:
        given["label"] = fields.text(row, "label") or None
    return Component(name, origin=old.origin if old and changed == {"name"} else None, **given)


def _failure(row: Row) -> dict[str, Any]:
    way = row.get("way") or "reliability"
    way = next((key for key, labels in _WAYS.items() if way.lower() == labels[0].lower()), way)
    if way == "other" or way not in _WAYS:
        raise FieldError("Choose how its failures are given, or edit it in the text.", "way")
    values = [
        fields.number(row, key, f"{label} is needed.")
        for key, label in zip(("first", "second"), _WAYS[way][1:], strict=False)
    ]
    factor = fields.optional_number(row, "error_factor")
    if factor is not None:
        if way in LIFETIMES or way == "reliability":
            message = "An error factor goes with a failure probability, a failure rate or an MTTF."
            raise FieldError(message, "error_factor")
        values[0] = Uncertain("lognormal", mean=values[0], error_factor=factor)
    return {"life": LIFETIMES[way](*values)} if way in LIFETIMES else {way: values[0]}


def _listed(model: Model) -> dict[str, Component]:
    found = {name: part for name, part in model.defined.items() if isinstance(part, Component)}
    return dict(sorted(found.items(), key=lambda item: item[0] not in model.components))


def read(model: Model) -> Tables:
    return {"components": [row_of(unit) for unit in _listed(model).values()]}


def write(model: Model, tables: Tables) -> Model:
    left = _listed(model)
    changes: dict[Part, Part] = {}
    added, taken = [], set(model.defined) - set(left)
    for number, row in fields.filled(tables["components"]):
        old = left.pop(row.get("id", ""), None)
        with in_row("components", number):
            new = from_row(row, old)
            if new.name in taken:
                raise FieldError(name_taken(new.name), "name")
        taken.add(new.name)
        if old is None:
            added.append(new)
        elif new is not old:
            changes[old] = new
    model = replace(model, others=tuple(p for p in model.others if p not in left.values()))
    for name in left.keys() & model.defined.keys():
        raise InputError(f"{name!r} is in use. Delete it in the diagram, or discard this change.")
    return edits.swapped(model, changes, others=added)


def write_one(model: Model, old: Component, row: Row) -> Model:
    new = from_row(row, old)
    if new.name != old.name and new.name in model.defined:
        raise FieldError(name_taken(new.name), "name")
    return edits.swapped(model, {old: new})


def name_taken(name: str) -> str:
    return (
        f"The name {name!r} is taken. To use that same item here too, choose it under Part "
        "and press Replace."
    )
