"""What `analyze` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from tieset.analysis.sets import MinimalSets
from tieset.errors import BudgetError
from tieset.model import Model
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.analysis.importance import Importance
    from tieset.chains.process import StateMeasures


class SteadyState(NamedTuple):
    availability: float
    unavailability: float
    down_hours_per_year: float
    failure_frequency: float | None = None
    mean_up_time: float | None = None
    mean_down_time: float | None = None
    mean_cycle_time: float | None = None
    failure_rate: float | None = None  # of the one component that would behave like the system
    repair_rate: float | None = None


class Subsystem(NamedTuple):
    """At the analysis' moment, and with the frequency and equivalent rates of the steady state."""

    availability: float
    unavailability: float
    failure_frequency: float | None = None
    failure_rate: float | None = None
    repair_rate: float | None = None


class Bounds(NamedTuple):
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True)
class Analysis(Result):
    """A field is None where it has no meaning for the model, or was not asked for."""

    _view = "analysis:document"

    name: str | None = None
    top: str
    time: float | None = None
    time_unit: str | None = None
    availability: float | None = None
    unavailability: float | None = None
    bounds: Bounds | None = None  # on the unavailability, where that is over budget
    reliability: float | None = None
    unreliability: float | None = None
    density: float | None = None
    hazard_rate: float | None = None
    cumulative_hazard: float | None = None
    mttf: float | None = None
    b_lives: dict[str, float] | None = None
    age: float | None = None
    conditional_reliability: float | None = None  # for the time, after surviving to the age
    failure_frequency: float | None = None
    expected_failures: float | None = None
    mean_availability: float | None = None
    mean_unavailability: float | None = None
    steady_state: SteadyState | None = None
    states: "dict[str, StateMeasures] | None" = None
    single_points: list[str] | None = None
    cut_sets: MinimalSets | None = None
    tie_sets: MinimalSets | None = None
    importance: "dict[str, Importance] | None" = None
    systems: dict[str, Subsystem] | None = None
    library: dict[str, list[int]] | None = None  # the revisions of each entry that was used
    approximate: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    model: Model = field(repr=False)
    _over_budget: BudgetError | None = field(default=None, repr=False)

    def _shortfall(self) -> BudgetError | None:
        return self._over_budget
