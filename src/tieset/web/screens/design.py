"""The Design screen: allocation, redundancy and optimisation."""

from typing import Any

from tieset.design.allocation import METHODS
from tieset.model import Model
from tieset.web import fields
from tieset.web.fields import Column, FieldError, Row
from tieset.web.session import Session
from tieset.web.widgets.study import Study, show_studies

_TARGETS = {
    "target": "Reliability",
    "target_availability": "Availability",
    "target_rate": "Failure rate",
}
_LEVELS = {"": "Automatic", "parts": "The top's parts", "components": "Every component"}
_METHODS = {name: name.replace("-", " ").capitalize() for name in METHODS} | {"arinc": "ARINC"}
_COSTS = Column("costs", "Costs", "the components' own, or a=2, b=3", wide=True)
_GOAL = [
    Column("limits", "Limits", "cost=20, or units=12", wide=True),
    Column("target", "or target reliability"),
    Column("max_units", "Most units in one place"),
]


def _allocation_columns(rows: list[Row]) -> list[Column]:
    method = rows[0]["method"]
    columns = [
        Column("kind", "Target", options=_TARGETS),
        Column("target", "Value"),
        Column("method", "Method", options=_METHODS | {"all": "Compare all"}),
        Column("level", "Share among", options=_LEVELS),
        Column("fixed", "Keep as they are", "a, b", wide=True),
    ]
    if method in ("weighted", "all"):
        columns.append(Column("weights", "Weights", "a=2, b=1", wide=True))
    return columns + [_COSTS] * (method in ("least-cost", "all"))


def _allocation(row: Row) -> dict[str, Any]:
    return {
        row["kind"]: fields.number(row, "target", "Give the target."),
        "method": row["method"],
        "level": row["level"] or None,
        "fixed": fields.names(row, "fixed"),
        "weights": fields.by_name(row, "weights") or None,
        "costs": fields.by_name(row, "costs") or None,
    }


def _redundancy_columns(model: Model) -> list[Column]:
    names = [*model.components, *model.systems]
    return [
        Column("duplicate", "Duplicate", "rank the candidates", suggestions=names, wide=True),
        Column("copies", "Further copies", "1"),
        _COSTS,
        Column("standby", "The copies wait as spares", is_check=True),
    ]


def _redundancy(row: Row) -> dict[str, Any]:
    copies = fields.optional_whole(row, "copies")
    return {
        "duplicate": fields.names(row, "duplicate"),
        "copies": 1 if copies is None else copies,
        "standby": bool(row["standby"]),
        "costs": fields.by_name(row, "costs") or None,
    }


def _goal(row: Row) -> dict[str, Any]:
    limits, target = fields.by_name(row, "limits"), fields.optional_number(row, "target")
    if not limits and target is None:
        raise FieldError("Give a limit, or a target.", "limits")
    costs = fields.by_name(row, "costs")
    goal = {"limits": limits, "target": target, "uses": {"cost": costs} if costs else None}
    return goal | {"max_units": fields.optional_whole(row, "max_units")}


def _choices(rows: list[Row]) -> dict[str, Any]:
    choices = []
    for number, row in fields.filled(rows):
        with fields.in_row("table", number):
            names = {key: fields.text(row, key, "Name it.") for key in ("subsystem", "choice")}
            uses = {key: fields.optional_number(row, key) for key in ("cost", "weight")}
            choices.append({**names, "reliability": fields.number(row, "reliability"), **uses})
    return {"subject": choices}


_STUDIES = {
    "allocate": Study(
        "Allocation",
        "Shares a target for the system out among its parts.",
        "allocate",
        lambda _: _allocation_columns,
        _allocation,
        {"kind": "target", "method": "equal"},
    ),
    "improve": Study(
        "Redundancy",
        "What parallel copies of some parts gain. Without names, it ranks the best next changes.",
        "improve",
        _redundancy_columns,
        _redundancy,
    ),
    "optimize": Study(
        "Optimisation",
        "The most reliable number of copies of each component within limits, or the cheapest "
        "that meets a target.",
        "optimize",
        lambda _: [*_GOAL, _COSTS],
        _goal,
    ),
    "choices": Study(
        "Choice of parts",
        "Builds a new series of subsystems from the types on offer, apart from the present model.",
        "optimize",
        lambda _: _GOAL,
        _goal,
        table=[
            Column(key, key.capitalize())
            for key in ("subsystem", "choice", "reliability", "cost", "weight")
        ],
        table_arguments=_choices,
    ),
}


def show(session: Session) -> None:
    show_studies(session, "design", _STUDIES)
