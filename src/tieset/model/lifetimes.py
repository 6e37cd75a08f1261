"""Distributions of the time to failure, or to repair. Their methods take arrays of times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from tieset.errors import InputError
from tieset.model import checks
from tieset.model.chances import Chances, FloatArray

if TYPE_CHECKING:
    from tieset.model.life_data import Estimate

Times = float | FloatArray


@dataclass(frozen=True)
class Lifetime:
    """A distribution, given by its cumulative hazard, hazard, mean and inverse."""

    # The data and covariance behind the parameters, where they were fitted.
    fit: "Estimate | None" = field(default=None, kw_only=True, repr=False, compare=False)

    def cumulative_hazard(self, time: Times) -> FloatArray:
        raise NotImplementedError

    def hazard(self, time: Times) -> FloatArray:
        raise NotImplementedError

    def time_at(self, cumulative_hazard: Times) -> FloatArray:
        """The inverse of `cumulative_hazard`, which keeps its digits in both tails."""
        raise NotImplementedError

    @property
    def mean(self) -> float:
        raise NotImplementedError

    def chances(self, time: Times) -> Chances:
        exposure = self.cumulative_hazard(time)
        return Chances(np.exp(-exposure), -np.expm1(-exposure))

    def density(self, time: Times) -> FloatArray:
        survival = self.chances(time).up
        return np.where(survival > 0, self.hazard(time), 0.0) * survival


@dataclass(frozen=True)
class Exponential(Lifetime):
    rate: float

    def __post_init__(self) -> None:
        checks.check_fields(self, "exponential", rate=checks.non_negative)

    def cumulative_hazard(self, time: Times) -> FloatArray:
        with np.errstate(invalid="ignore", over="ignore"):  # no rate, for ever
            return np.where(self.rate == 0, 0.0, self.rate * np.maximum(time, 0.0))

    def hazard(self, time: Times) -> FloatArray:
        return self.rate + np.zeros(np.shape(time))

    @np.errstate(all="ignore")
    def time_at(self, cumulative_hazard: Times) -> FloatArray:
        return np.asarray(np.divide(cumulative_hazard, self.rate))

    @property
    @np.errstate(divide="ignore")
    def mean(self) -> float:
        return np.float64(1) / self.rate


@dataclass(frozen=True)
class Weibull(Lifetime):
    shape: float
    scale: float
    location: float = 0.0

    def __post_init__(self) -> None:
        checks.check_fields(
            self, "weibull", shape=checks.positive, scale=checks.positive, location=checks.finite
        )

    def _age(self, time: Times) -> FloatArray:
        return np.asarray(np.maximum(time - self.location, 0.0) / self.scale)

    @np.errstate(over="ignore")
    def cumulative_hazard(self, time: Times) -> FloatArray:
        return self._age(time) ** self.shape

    @np.errstate(over="ignore", divide="ignore")
    def hazard(self, time: Times) -> FloatArray:
        running = self.shape / self.scale * self._age(time) ** (self.shape - 1)
        return np.where(time < self.location, 0.0, running)

    @np.errstate(over="ignore")
    def time_at(self, cumulative_hazard: Times) -> FloatArray:
        return np.asarray(self.location + self.scale * np.power(cumulative_hazard, 1 / self.shape))

    @property
    def mean(self) -> float:
        from scipy.special import gamma

        return self.location + self.scale * gamma(1 + 1 / self.shape)  # type: ignore[no-any-return]


def _normal_exposure(score: Times) -> FloatArray:
    from scipy.special import log_ndtr

    return np.asarray(-log_ndtr(-score))


@np.errstate(divide="ignore", over="ignore")
def _normal_hazard(score: Times) -> FloatArray:
    from scipy.special import erfcx

    return np.asarray(math.sqrt(2 / math.pi) / erfcx(score / math.sqrt(2)))


def _normal_score(cumulative_hazard: Times) -> FloatArray:
    from scipy.special import ndtri_exp

    return np.asarray(-ndtri_exp(-cumulative_hazard))


@dataclass(frozen=True)
class Normal(Lifetime):
    mu: float
    sigma: float

    def __post_init__(self) -> None:
        checks.check_fields(self, "normal", mu=checks.finite, sigma=checks.positive)

    @np.errstate(over="ignore")
    def cumulative_hazard(self, time: Times) -> FloatArray:
        return _normal_exposure((time - self.mu) / self.sigma)

    @np.errstate(over="ignore")
    def hazard(self, time: Times) -> FloatArray:
        return _normal_hazard((time - self.mu) / self.sigma) / self.sigma

    def time_at(self, cumulative_hazard: Times) -> FloatArray:
        return self.mu + self.sigma * _normal_score(cumulative_hazard)

    @property
    def mean(self) -> float:
        return self.mu


@dataclass(frozen=True)
class Lognormal(Lifetime):
    """The logarithm of the time is normal, so the median is exp(mu)."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        checks.check_fields(self, "lognormal", mu=checks.finite, sigma=checks.positive)

    @np.errstate(divide="ignore")
    def _score(self, time: Times) -> FloatArray:
        return np.asarray((np.log(np.maximum(time, 0.0)) - self.mu) / self.sigma)

    def cumulative_hazard(self, time: Times) -> FloatArray:
        return _normal_exposure(self._score(time))

    @np.errstate(all="ignore")
    def hazard(self, time: Times) -> FloatArray:
        running = _normal_hazard(self._score(time)) / (self.sigma * time)
        return np.where((time > 0) & (time < np.inf), running, 0.0)

    @np.errstate(over="ignore")
    def time_at(self, cumulative_hazard: Times) -> FloatArray:
        return np.exp(self.mu + self.sigma * _normal_score(cumulative_hazard))

    @property
    @np.errstate(over="ignore")
    def mean(self) -> float:
        return np.exp(self.mu + self.sigma**2 / 2)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class SciPyLifetime(Lifetime):
    """Any frozen continuous distribution of `scipy.stats`."""

    distribution: Any

    @np.errstate(all="ignore")
    def cumulative_hazard(self, time: Times) -> FloatArray:
        failed = self.distribution.cdf(time)
        return np.where(failed < 0.5, -np.log1p(-failed), -self._log_survival(time))

    @np.errstate(all="ignore")
    def hazard(self, time: Times) -> FloatArray:
        ratio = np.exp(self.distribution.logpdf(time) - self._log_survival(time))
        return np.where(np.isnan(ratio), np.inf, ratio)  # past the end of its range

    def _log_survival(self, time: Times) -> FloatArray:
        logs = np.array(self.distribution.logsf(time), float)
        if self._loses_tail and (late := (logs < -7) & np.isfinite(time)).any():
            logs[late] = self._log_tail(np.asarray(time)[late])
        return logs

    @cached_property
    def _loses_tail(self) -> bool:
        """Whether it finds a heavy tail as 1 - F, which runs out of digits long before its mean."""
        far = np.array([self.distribution.isf(1e-5)]) * [1e3, 1e8]
        if not (self.distribution.logpdf(far) > -700).all():
            return False
        return not np.allclose(self.distribution.logsf(far), self._log_tail(far), rtol=0, atol=1e-9)

    def _log_tail(self, times: FloatArray) -> FloatArray:
        """From the density, by a double-exponential rule."""
        from scipy.special import logsumexp

        steps = np.arange(-4, 6, 1 / 16)
        logs = np.sinh(steps)
        points = times[:, None] * (1 + np.exp(logs))
        terms = self.distribution.logpdf(points) + logs + np.log(np.cosh(steps) / 16)
        return np.asarray(np.log(times) + logsumexp(np.where(terms < np.inf, terms, -np.inf), 1))

    @np.errstate(all="ignore")
    def time_at(self, cumulative_hazard: Times) -> FloatArray:
        early = self.distribution.ppf(-np.expm1(-cumulative_hazard))
        late = self.distribution.isf(np.exp(-cumulative_hazard))
        return np.asarray(np.where(cumulative_hazard < 1, early, late))

    @property
    def mean(self) -> float:
        return float(self.distribution.mean())


LIFETIMES: dict[str, type[Lifetime]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "normal": Normal,
    "lognormal": Lognormal,
}


def stacked(lives: Sequence[Lifetime]) -> Lifetime:
    """Lives of one of the `LIFETIMES` as one, whose methods give a row for each."""
    stack = object.__new__(type(lives[0]))
    for key in vars(lives[0]).keys() - {"fit"}:
        vars(stack)[key] = np.array([[getattr(life, key)] for life in lives], float)
    return stack


def as_lifetime(value: object, what: str) -> Lifetime:
    """A lifetime from one of ours, from a fit, or from a frozen SciPy distribution."""
    value = getattr(value, "life", value)
    if isinstance(value, Lifetime):
        return value
    if hasattr(value, "logpdf") and hasattr(value, "dist"):
        if np.shape(start := value.support()[0]) or np.isnan(start):  # type: ignore[attr-defined]
            raise InputError(f"{what} is a SciPy distribution whose parameters are not valid.")
        return SciPyLifetime(value)
    raise InputError(
        f"{what} must be a lifetime such as Weibull(shape, scale), a fit, or a frozen SciPy "
        f"distribution, not {value!r}."
    )
