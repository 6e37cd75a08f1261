"""Components: the parts that carry the numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

from tieset.errors import InputError, listing, suggestion
from tieset.model import checks
from tieset.model.chances import complement
from tieset.model.expressions import Expression, Operation, uses_time
from tieset.model.lifetimes import Exponential, Lifetime, as_lifetime
from tieset.model.part import Part

FAILURE_FIELDS = (
    "reliability",
    "failure_probability",
    "failure_rate",
    "mttf",
    "life",
    "unavailability",
    "modes",
)
REPAIR_FIELDS = ("repair_rate", "mttr", "repair")


@dataclass(frozen=True)
class PeriodicTest:
    """Failures stay hidden until a test, which starts the repair (instant, if it has no time)."""

    interval: float
    first: float | None = None  # the time of the first test; by default, one interval

    def __post_init__(self) -> None:
        checks.check_fields(self, "test", interval=checks.positive, first=checks.non_negative)


@dataclass(frozen=True, eq=False, repr=False)
class Component(Part):
    """An item with one way of giving its failures and at most one of giving its repair.

    The fields are those of the model file, kept as they were given.
    """

    name: str
    _: KW_ONLY
    reliability: float | None = None
    failure_probability: float | None = None
    failure_rate: float | None = None
    mttf: float | None = None
    life: Lifetime | None = None
    unavailability: float | None = None  # a formula of the time, which says nothing of failures
    # By mode: its fields as a mapping. They are stored as components named "diode.open".
    modes: Mapping[str, Any] = field(default_factory=dict)
    repair_rate: float | None = None
    mttr: float | None = None
    repair: Lifetime | None = None
    test: PeriodicTest | None = None
    initial_failure_probability: float | None = None  # down at time 0, beside a life
    idle_failure_rate: float | None = None  # while it waits as a spare
    cost: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name))
        checks.check_fields(
            self,
            str(self),
            reliability=checks.probability,
            failure_probability=checks.probability,
            failure_rate=checks.non_negative,
            mttf=checks.positive,
            life=as_lifetime,
            unavailability=checks.probability,
            repair_rate=checks.non_negative,
            mttr=checks.positive,
            repair=as_lifetime,
            initial_failure_probability=checks.probability,
            idle_failure_rate=checks.non_negative,
            cost=checks.non_negative,
        )
        self._check_combination()
        for key, value in vars(self).items():
            if isinstance(value, Expression) and key != "unavailability" and uses_time(value):
                raise InputError(f"{self}: only an unavailability may use the time, not {key}.")
        if self.modes:
            self._adopt_modes()

    def __str__(self) -> str:
        return f"component {self.name!r}"

    @property
    def fixed(self) -> tuple[float, float] | None:
        """The chances of working and of being failed, where they are drawn once at time 0."""
        if self.reliability is not None:
            return self.reliability, complement(self.reliability)
        if self.failure_probability is not None:
            return complement(self.failure_probability), self.failure_probability
        return None

    @cached_property
    def time_to_failure(self) -> Lifetime | None:
        return _duration(self.failure_rate, self.mttf, self.life)

    @cached_property
    def time_to_repair(self) -> Lifetime | None:
        """None where the component is not repaired, which a repair rate of 0 also means."""
        return _duration(self.repair_rate or None, self.mttr, self.repair)

    def mode(self, name: str) -> "Mode":
        """The part that is failed when this component has failed in the named mode."""
        if name not in self.modes:
            raise InputError(f"{self} has no failure mode {name!r}.{suggestion(name, self.modes)}")
        return self._mode_parts[name]

    @cached_property
    def _mode_parts(self) -> dict[str, "Mode"]:
        return {key: Mode(self, key, label=mode.label) for key, mode in self.modes.items()}

    def given(self) -> dict[str, Any]:
        """The fields that were set, apart from the name and where the component came from."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            key: value
            for key, value in values.items()
            if key not in ("name", "origin", "place") and value is not None and value != {}
        }

    def _check_combination(self) -> None:
        failure = [key for key in FAILURE_FIELDS if getattr(self, key) not in (None, {})]
        repair = [key for key in REPAIR_FIELDS if getattr(self, key) is not None]
        if not failure:
            raise InputError(
                f"{self} does not say how it fails. Give it a reliability, a "
                "failure_probability, a failure_rate, an mttf, a life or modes."
            )
        for given in (failure, repair):
            if len(given) > 1:
                raise InputError(f"{self} has {listing(given)}. Keep only one of them.")
        if failure[0] in ("failure_rate", "mttf", "life"):
            return
        for key in (*repair, "test", "initial_failure_probability", "idle_failure_rate"):
            if getattr(self, key) is not None:
                way_out = (
                    "Give it to each mode."
                    if self.modes
                    else f"That needs a failure_rate, an mttf or a life in place of {failure[0]}."
                )
                raise InputError(f"{self} has {key}. {way_out}")

    def _adopt_modes(self) -> None:
        modes = {}
        for key, mode in self.modes.items():
            name = f"{self.name}.{key}"
            is_built = isinstance(mode, Component)
            modes[str(key)] = replace(mode, name=name) if is_built else Component(name, **mode)
        object.__setattr__(self, "modes", modes)
        if any(mode.modes for mode in modes.values()):
            raise InputError(f"{self} has modes inside a mode. List them side by side.")
        fixed = [mode.fixed[1] for mode in modes.values() if mode.fixed]
        if sum(fixed) > 1 + 1e-12:
            raise InputError(
                f"{self} fails in one mode at most, but its modes' probabilities add up to "
                f"{sum(fixed):g}. They may add up to 1."
            )


@dataclass(frozen=True, eq=False, repr=False)
class Mode(Part):
    """One of a component's mutually exclusive ways to fail. Get it from `Component.mode`."""

    component: Component
    key: str

    @property
    def name(self) -> str:
        return f"{self.component.name}.{self.key}"

    @property
    def parts(self) -> tuple[Part, ...]:
        return (self.component,)

    def with_parts(self, parts: Sequence[Part]) -> Self:
        (component,) = parts
        if not isinstance(component, Component):
            raise InputError(f"{self} is used on its own, so its component cannot be replaced.")
        return component.mode(self.key)  # type: ignore[return-value]

    def __str__(self) -> str:
        return f"failure mode {self.name!r}"


def _duration(rate: float | None, mean: float | None, life: Lifetime | None) -> Lifetime | None:
    if mean is not None:
        rate = Operation("div", 1.0, mean) if isinstance(mean, Expression) else 1 / mean
    return life if rate is None else Exponential(rate)
