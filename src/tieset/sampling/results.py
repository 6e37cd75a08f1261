"""What the results of uncertainty, sweeps and simulation have in common."""

from dataclasses import dataclass, field

from tieset.errors import BudgetError
from tieset.model import Model
from tieset.result import Result


@dataclass(frozen=True, kw_only=True)
class Sampled(Result):
    time: float | None = None
    time_unit: str | None = None
    model: Model = field(repr=False, compare=False)
    _cut_short: BudgetError | None = field(default=None, repr=False, compare=False)
    _illustrated: bool = field(default=True, repr=False, compare=False)  # plots take a second

    def _shortfall(self) -> BudgetError | None:
        return self._cut_short
