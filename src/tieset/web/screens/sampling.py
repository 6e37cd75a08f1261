"""The Uncertainty screen: uncertain inputs, sweeps and simulation."""

from typing import Any

from tieset.model import Model
from tieset.sampling.sweep import parse_values, sweepable
from tieset.web import fields
from tieset.web.fields import Column, Row, in_row
from tieset.web.session import Session
from tieset.web.widgets.study import Study, show_studies

_SEED = Column("seed", "Seed", "0")


def _given(row: Row, *wholes: str) -> dict[str, Any]:
    numbers = {key: fields.optional_whole(row, key) for key in wholes}
    return {key: value for key, value in numbers.items() if value is not None}


def _sweep_columns(model: Model) -> list[Column]:
    names = list(sweepable(model))
    values = "0.8:0.99:10, or 1, 2, 5"
    return [
        Column("name", "Vary", "choose from the list", suggestions=names, wide=True),
        Column("values", "Over", values, wide=True),
        Column("other_name", "And vary", "nothing else", suggestions=names, wide=True),
        Column("other_values", "Over these", values, wide=True),
    ]


def _sweep_arguments(row: Row) -> dict[str, Any]:
    vary = {}
    for prefix in ("", "other_") if fields.text(row, "other_name") else ("",):
        name = fields.text(row, f"{prefix}name", "Choose an input from the list.")
        with in_row("", 0, f"{prefix}values"):
            typed = fields.text(row, f"{prefix}values", "Give values, as in 0.8:0.99:10.")
            vary[name] = list(parse_values(typed))
    return {"vary": vary}


def _simulation_arguments(row: Row) -> dict[str, Any]:
    percent = fields.optional_number(row, "precision")
    precision = None if percent is None else percent / 100
    return _given(row, "runs", "seed") | {"precision": precision, "mttf": bool(row["mttf"])}


_STUDIES = {
    "uncertainty": Study(
        "Uncertain inputs",
        "How sure the answer is, given fitted lives and components with an error factor. The "
        "report includes the last run.",
        "uncertainty",
        lambda _: [Column("samples", "Samples", "10000"), _SEED],
        lambda row: _given(row, "samples", "seed"),
    ),
    "sweep": Study(
        "Sweep",
        "The answer as one or two inputs vary. A range is from:to:count, with :log for even "
        "ratios. *.failure_rate varies every component. The report includes the last run.",
        "sweep",
        _sweep_columns,
        _sweep_arguments,
    ),
    "simulate": Study(
        "Simulation",
        "Runs the mission many times, with any life and repair distributions, and gives 95% "
        "intervals. The report includes the last run.",
        "simulate",
        lambda _: [
            Column("runs", "Runs", "10000"),
            Column("precision", "or precision (±%)"),
            _SEED,
            Column("mttf", "Run on until failure, for the MTTF", is_check=True),
        ],
        _simulation_arguments,
    ),
}


def show(session: Session) -> None:
    show_studies(session, "sampling", _STUDIES)
