"""What an optimisation is asked, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

from tieset.design.measures import Measures
from tieset.design.resources import checked_limits, resource_named
from tieset.errors import BudgetError, InputError
from tieset.model import Model

MAX_UNITS = 1000


class Goal(NamedTuple):
    limits: Mapping[str, float]
    target: float | None
    minimize: str | None
    max_units: int | None
    front: bool
    time: float | None

    def among(self, resources: Sequence[str]) -> tuple[str, dict[str, float]]:
        """The resource to keep low and the limits, under the names that the subject uses."""
        limits = checked_limits(self.limits, resources)
        if self.minimize is not None:
            return resource_named(self.minimize, resources), limits
        cost = [name for name in resources if name.casefold() == "cost"]
        if self.target is None and not self.front:  # it only breaks ties, so count nothing more
            return next(
                iter([name for name in cost if name in limits] or [*limits, *cost, *resources])
            ), limits
        return next(iter([*cost, *limits, *resources])), limits


class FrontPoint(NamedTuple):
    used: dict[str, float]
    up: float
    down: float
    design: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Optimum(Measures):
    _view = "design:optimum"

    # By subsystem, the copies of each choice; for a model, the copies of each component.
    design: dict[str, Any]
    used: dict[str, float]
    limits: dict[str, float]
    target: float | None
    minimized: str
    method: str
    optimal: bool = True
    # Where it is not proven optimal: what no design can beat, and how far off that is. With a
    # target these are amounts of the minimized resource; without, chances of failure.
    bound: float | None = None
    gap: float | None = None
    subsystems: dict[str, float] | None = None  # the reliability of each
    front: tuple[FrontPoint, ...] | None = None
    model: Model = field(repr=False)

    def _shortfall(self) -> BudgetError | None:
        if self.optimal:
            return None
        return BudgetError(
            "the budget ran out, so this design is the best found and not proven optimal. "
            "Allow more with --max-seconds, or lower --max-units."
        )

    def plot(self) -> Any:
        """The front, as a Matplotlib figure."""
        if self.front is None:
            raise InputError("there is no front to plot. Ask for one with front=True.")
        return import_module("tieset.views.front").front_figure(self)
