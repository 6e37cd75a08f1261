"""The settings of a system, of the whole model, and of its common-cause groups."""

from dataclasses import replace
from typing import Any

from tieset.errors import InputError
from tieset.model import Capacity, CommonCause, Constant, Dependent, Gate, Model, Standby, System
from tieset.web import edits, fields
from tieset.web.fields import Column, FieldError, Row, Tables, in_row, shown
from tieset.web.forms.components import name_taken

_KINDS = {
    "series": "Series",
    "parallel": "Parallel",
    "at_least": "k of n work",
    "standby": "Standby",
    "capacity": "Capacity",
    "or": "OR gate",
    "and": "AND gate",
    "vote": "k of n fail",
    "xor": "XOR gate",
    "not": "NOT gate",
}
_CREWS = Column("crews", "Repair crews", "one each")
_SETTINGS = {
    "at_least": [Column("k", "Must work (k)")],
    "vote": [Column("k", "Failures needed (k)")],
    "capacity": [Column("demand", "Demand"), Column("capacities", "Capacities", "75, 25")],
    "standby": [
        Column("running", "Units running", "1"),
        Column("switch_reliability", "Switch reliability", "1"),
        _CREWS,
    ],
    "dependent": [_CREWS, Column("priority", "Repaired first", "a, b")],
    "constant": [Column("failed", "Always failed", is_check=True)],
}


def columns_for(row: Row) -> list[Column]:
    kind = [Column("kind", "Kind", options=_KINDS)] if row["kind"] in _KINDS else []
    settings = _SETTINGS.get(row["kind"], [])
    return [Column("name", "Name", "none"), *kind, *settings, Column("label", "Label", wide=True)]


def row_of(system: System) -> Row:
    row = {"name": system.name or "", "label": system.label or "", "kind": system.keyword}
    for key in ("k", "demand", "running", "switch_reliability", "crews"):
        row[key] = shown(getattr(system, key, None))
    row["capacities"] = ", ".join(map(shown, getattr(system, "capacities", ())))
    row["priority"] = ", ".join(getattr(system, "priority", ()))
    row["failed"] = "yes" if getattr(system, "failed", False) else ""
    return row


def write_one(model: Model, old: System, row: Row) -> Model:
    name = fields.text(row, "name") or None
    if name != old.name and name in model.defined:
        raise FieldError(name_taken(name or ""), "name")
    new = replace(_rebuilt(old, row), name=name, label=fields.text(row, "label") or None)
    return edits.swapped(model, {old: replace(new, origin=None)})


def _rebuilt(old: System, row: Row) -> System:
    kind: Any = row["kind"]
    parts: Any = old.parts
    if isinstance(old, Constant):
        return replace(old, failed=bool(row["failed"]))
    if isinstance(old, Dependent):
        priority = tuple(fields.names(row, "priority"))
        return replace(old, crews=fields.optional_whole(row, "crews"), priority=priority)
    if kind == "standby":
        switch = fields.optional_number(row, "switch_reliability")
        running = fields.optional_whole(row, "running")
        new = old if isinstance(old, Standby) else Standby(parts)
        if switch != new.switch_reliability:  # an uncertain value stays one
            new = replace(new, switch_reliability=1.0 if switch is None else switch)
        crews = fields.optional_whole(row, "crews")
        return replace(new, running=1 if running is None else running, crews=crews)
    if kind == "capacity":
        demand, sizes = fields.number(row, "demand"), fields.numbers(row, "capacities")
        if len(sizes) != len(parts):
            message = f"Give {len(parts)} capacities, from the top down, with commas between."
            raise FieldError(message, "capacities")
        return Capacity(parts, tuple(sizes), demand)
    if kind in ("at_least", "vote"):
        fields.text(row, "k", f"Say how many of the {len(parts)}.")
        return Gate(kind, parts, fields.optional_whole(row, "k"))
    return Gate(kind, parts) if kind in _KINDS else old


MISSION_TIME = Column("mission_time", "Mission time", "none")
GROUP_COLUMNS = (
    Column("name", "Common-cause group"),
    Column("members", "Members", "pump_a, pump_b", wide=True),
    Column("model", "Model", options={"beta": "Beta factor", "alpha": "Alpha", "mgl": "MGL"}),
    Column("factors", "Factors", "0.1"),
)


def settings_columns(model: Model) -> list[Column]:
    systems = [name for name, part in model.defined.items() if isinstance(part, System)]
    tops = {name: name for name in (model.name_of(model.top), *systems)}
    return [
        Column("name", "Model name"),
        Column("time_unit", "Time unit", "hour"),
        Column("top", "Top system", options=tops),
    ]


def read_settings(model: Model) -> Tables:
    settings = {"name": model.name or "", "time_unit": model.time_unit or ""}
    return {
        "settings": [settings | {"top": model.name_of(model.top)}],
        "groups": [_group_row(group) for group in model.common_cause],
    }


def _group_row(group: CommonCause) -> Row:
    kind = next(key for key in ("beta", "alpha", "mgl") if getattr(group, key) is not None)
    factors = [group.beta] if kind == "beta" else getattr(group, kind)
    row = {"name": group.name, "members": ", ".join(group.members), "model": kind}
    return row | {"factors": ", ".join(map(shown, factors))}


def write_settings(model: Model, tables: Tables) -> Model:
    (row,) = tables["settings"]
    if row["top"] != model.name_of(model.top):
        model = model.with_top(row["top"])
    known, groups = [(_group_row(group), group) for group in model.common_cause], []
    for number, typed in fields.filled(tables["groups"]):
        with in_row("groups", number):
            groups.append(next((g for same, g in known if same == typed), None) or _group(typed))
    name, unit = (fields.text(row, key) or None for key in ("name", "time_unit"))
    return replace(model, name=name, time_unit=unit, common_cause=tuple(groups))


def _group(row: Row) -> CommonCause:
    name = fields.text(row, "name", "Give the group a name.")
    fields.text(row, "members", "List its components, with commas between.")
    fields.text(row, "factors", "Give its factors.")
    kind, factors = row.get("model") or "beta", fields.numbers(row, "factors")
    if kind not in ("beta", "alpha", "mgl") or (kind == "beta" and len(factors) > 1):
        raise InputError("a group takes one beta factor, or a list of alpha or MGL factors.")
    given: dict[str, Any] = {kind: factors[0] if kind == "beta" else factors}
    return CommonCause(name, tuple(fields.names(row, "members")), **given)


def read_time(model: Model) -> Tables:
    return {"time": [{"mission_time": shown(model.mission_time)}]}


def write_time(model: Model, tables: Tables) -> Model:
    return replace(model, mission_time=fields.optional_number(tables["time"][0], "mission_time"))
