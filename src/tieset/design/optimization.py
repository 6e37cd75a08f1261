"""Redundancy allocation: the most reliable design within limits, or the cheapest for a target."""

import os
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from tieset.budget import budgeted
from tieset.design.choices import Choices, as_choices, rows_of
from tieset.design.measures import checked_target
from tieset.design.optimum import MAX_UNITS, Goal, Optimum
from tieset.design.series import optimize_series
from tieset.errors import InputError
from tieset.files import FilePath
from tieset.model import Model, Part, as_model, checks


@budgeted
def optimize(
    subject: Model | Part | Choices | FilePath | Any,
    *,
    limits: Mapping[str, float] | None = None,
    target: float | None = None,
    minimize: str | None = None,
    max_units: int | None = None,
    mixing: bool = True,
    front: bool = False,
    time: float | None = None,
    uses: Mapping[str, Mapping[str, float]] | None = None,
) -> Optimum:
    """The most reliable design within `limits`, or with a `target` the one that uses least.

    The subject is a table of choices for a series of subsystems (a path, a data frame or a list of
    dicts), or a model whose components may get parallel copies. For a model, `uses` gives each
    resource by component, beside the components' own `cost`. `minimize` names the resource to
    keep low and to draw the front along; by default cost.
    """
    if max_units is not None and checks.whole(max_units, "max_units") > MAX_UNITS:
        raise InputError(f"max_units may be {MAX_UNITS:,} at most.")
    target = None if target is None else checked_target(target)
    goal = Goal(limits or {}, target, minimize, max_units, front, time)
    if isinstance(subject, Model | Part):
        from tieset.design.general import optimize_model

        return optimize_model(as_model(subject), goal, uses or {})
    if uses:
        raise InputError("--uses is for models. In a table, give each resource a column.")
    if isinstance(subject, str | os.PathLike):
        subject = import_module("tieset.formats.choices").read_choices(subject)
    choices = subject if isinstance(subject, Choices) else as_choices(rows_of(subject))
    return optimize_series(choices, goal, mixing)
