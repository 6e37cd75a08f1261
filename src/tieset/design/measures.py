"""The figures that every design reports, and the wording of targets."""

from dataclasses import dataclass
from typing import Any

from tieset.document import cell_text
from tieset.errors import InputError
from tieset.model import checks
from tieset.result import Result


@dataclass(frozen=True, kw_only=True)
class Measures(Result):
    """Of the system as designed. With repair, designs are judged by availability."""

    judged_by: str = "reliability"  # or "availability"
    reliability: float | None = None
    unreliability: float | None = None
    availability: float | None = None
    unavailability: float | None = None
    time: float | None = None
    time_unit: str | None = None
    notes: tuple[str, ...] = ()


def chances_as(measure: str, up: float, down: float) -> dict[str, float]:
    return {measure: float(up), f"un{measure}": float(down)}


def both_ways(up: float, down: float, is_reliability: bool) -> dict[str, float]:
    lasting = chances_as("reliability", up, down) if is_reliability else {}
    return lasting | chances_as("availability", up, down)


def figures(up: float, down: float, is_reliability: bool) -> dict[str, Any]:
    """The fields of `Measures`."""
    judged_by = "reliability" if is_reliability else "availability"
    return {"judged_by": judged_by, **both_ways(up, down, is_reliability)}


def checked_target(target: object) -> float:
    if not 0 < (value := checks.probability(target, "the target")) < 1:
        raise InputError(f"the target must lie between 0 and 1, and not be {value:g}.")
    return float(value)


def out_of_reach(target: float, best: float, way_out: str) -> InputError:
    digits = next((d for d in range(6, 17) if f"{best:.{d}g}" != f"{target:.{d}g}"), 6)
    return InputError(
        f"the target {target:.16g} is out of reach: the best that can be reached is "
        f"{cell_text(float(best), digits)}. {way_out}"
    )
