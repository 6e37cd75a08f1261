"""Groups of like components that can fail together from one cause."""

from dataclasses import KW_ONLY, dataclass

from tieset.errors import InputError, Place
from tieset.model import checks


@dataclass(frozen=True)
class CommonCause:
    """A group of components, by name, with one of three models of how their failures coincide."""

    name: str
    members: tuple[str, ...]
    _: KW_ONLY
    beta: float | None = None
    alpha: tuple[float, ...] | None = None  # for 1, 2, … members at once; non-staggered testing
    mgl: tuple[float, ...] | None = None  # beta, gamma, delta, …
    label: str | None = None
    place: Place | None = None

    def __post_init__(self) -> None:
        names = tuple(str(getattr(member, "name", member)) for member in self.members)
        object.__setattr__(self, "members", names)
        if len(set(names)) < max(2, len(names)):
            raise InputError(f"{self} needs two or more members, each listed once.")
        if sum(model is not None for model in (self.beta, self.alpha, self.mgl)) != 1:
            raise InputError(f"{self} needs exactly one of beta, alpha and mgl.")
        checks.check_fields(self, str(self), beta=checks.probability, alpha=_factors, mgl=_factors)

    def __str__(self) -> str:
        return f"common-cause group {self.name!r}"


def _factors(values: object, what: str) -> tuple[float, ...]:
    if not isinstance(values, list | tuple) or not values:
        raise InputError(f"{what} must be a list of factors, not {values!r}.")
    return tuple(checks.probability(value, what) for value in values)
