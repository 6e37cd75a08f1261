"""The four distributions, each a location and a scale on the time or its logarithm.

A standard law gives, at the score z, a logarithm with its first two derivatives.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tieset.errors import InputError, listing, suggestion
from tieset.model import FloatArray

Terms = tuple[FloatArray, FloatArray, FloatArray]


class Law:
    """The smallest extreme value, which the logarithm of a Weibull life follows."""

    def density(self, z: FloatArray) -> Terms:
        minus = -np.exp(z)
        return z + minus, 1 + minus, minus

    def survival(self, z: FloatArray) -> Terms:
        minus = -np.exp(z)
        return minus, minus, minus

    def exposure(self, z: FloatArray) -> FloatArray:
        """The cumulative hazard."""
        return np.exp(z)

    def score(self, exposure: FloatArray) -> FloatArray:
        """The inverse of `exposure`."""
        return np.log(exposure)

    def log_between(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """The logarithm of the probability between two scores, with its digits in both tails."""
        gap = high + np.log(-np.expm1(low - high))
        return -np.exp(low) + np.where(gap < -40, gap, np.log(-np.expm1(-np.exp(gap))))


class NormalLaw(Law):
    def density(self, z: FloatArray) -> Terms:
        return -(z * z + math.log(2 * math.pi)) / 2, -z, np.full_like(z, -1.0)

    def survival(self, z: FloatArray) -> Terms:
        from scipy.special import erfcx

        hazard = math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))
        return -self.exposure(z), -hazard, hazard * (z - hazard)

    def exposure(self, z: FloatArray) -> FloatArray:
        from scipy.special import log_ndtr

        return np.asarray(-log_ndtr(-z))

    def score(self, exposure: FloatArray) -> FloatArray:
        from scipy.special import ndtri_exp

        return np.asarray(-ndtri_exp(-exposure))

    def log_between(self, low: FloatArray, high: FloatArray) -> FloatArray:
        flipped = low + high < 0  # by symmetry, always work in the upper tail
        near = self.exposure(np.where(flipped, -high, low))
        far = self.exposure(np.where(flipped, -low, high))
        return np.asarray(np.log(-np.expm1(near - far)) - near)


class Family(NamedTuple):
    name: str
    law: Law
    logarithmic: bool
    parameters: Callable[[float, float], dict[str, float]]  # from the location and the scale
    fixed_scale: float | None = None

    @property
    def title(self) -> str:
        return "Weibull" if self.name == "weibull" else self.name

    @property
    def free_parameters(self) -> int:
        return 2 if self.fixed_scale is None else 1

    @np.errstate(divide="ignore")
    def from_time(self, time: FloatArray) -> FloatArray:
        return np.log(time) if self.logarithmic else time

    @np.errstate(over="ignore")
    def to_time(self, position: FloatArray) -> FloatArray:
        return np.exp(position) if self.logarithmic else np.maximum(position, 0.0)

    @np.errstate(divide="ignore")
    def score_of(self, fraction_failed: FloatArray) -> FloatArray:
        return self.law.score(-np.log1p(-fraction_failed))


@np.errstate(over="ignore")
def _exp(power: float) -> float:
    return float(np.exp(power))


FAMILIES = {
    family.name: family
    for family in (
        Family("exponential", Law(), True, lambda mu, _: {"rate": _exp(-mu)}, fixed_scale=1.0),
        Family("weibull", Law(), True, lambda mu, sigma: {"shape": 1 / sigma, "scale": _exp(mu)}),
        Family("normal", NormalLaw(), False, lambda mu, sigma: {"mu": mu, "sigma": sigma}),
        Family("lognormal", NormalLaw(), True, lambda mu, sigma: {"mu": mu, "sigma": sigma}),
    )
}


def family_named(name: object) -> Family:
    if (family := FAMILIES.get(str(name).strip().lower())) is None:
        hint = suggestion(name, FAMILIES)
        raise InputError(f"the distribution is one of {listing(FAMILIES)}, not {name!r}.{hint}")
    return family
