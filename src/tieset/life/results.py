"""What a fit returns. Tests, regression and bounds are worked out when first asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from tieset.errors import InputError, listing
from tieset.life import ranks
from tieset.life.bounds import Bounds
from tieset.life.families import FAMILIES, Family
from tieset.life.goodness import FitTest, goodness_of_fit
from tieset.life.maximum import Maximum, NoMaximumError, maximise
from tieset.model import Lifetime, checks
from tieset.model.life_data import Estimate, LifeData
from tieset.model.lifetimes import LIFETIMES
from tieset.result import Result, plain

CLEAR_LEAD = 2.0  # in AICc: a smaller lead is within the noise
_DECISIVE = 10.83  # a likelihood-ratio statistic that chance exceeds once in a thousand


class Interval(NamedTuple):
    estimate: float
    lower: float
    upper: float


class Settings(NamedTuple):
    alpha: float
    bounds: str
    regression: str
    time: float | None
    b_lives: tuple[float, ...]  # in percent
    kaplan_meier: bool


@dataclass(frozen=True)
class NoFit(Result):
    """A distribution whose likelihood has no maximum for this data."""

    error: str


@dataclass(frozen=True, eq=False)
class DistributionFit(Result):
    """One distribution, by maximum likelihood. It can be a component's `life`."""

    _view = "life:distribution_document"

    parameters: Mapping[str, float]
    log_likelihood: float
    aic: float
    aicc: float | None  # None with too few units
    data: LifeData = field(repr=False)
    _maximum: Maximum = field(repr=False)
    _settings: Settings = field(repr=False)

    @property
    def family(self) -> Family:
        return self._maximum.family

    @cached_property
    def life(self) -> Lifetime:
        """The distribution, which keeps the data and the covariance."""
        change = {"exponential": [[-1, 0]], "weibull": [[0, -1], [1, 0]]}.get(self.family.name)
        jacobian = np.eye(2) if change is None else np.array(change)
        covariance = jacobian @ self._maximum.covariance @ jacobian.T
        estimate = Estimate(self.family.name, self.parameters, covariance, self.data)
        return LIFETIMES[self.family.name](**self.parameters, fit=estimate)

    @cached_property
    def bounds(self) -> dict[str, tuple[float, float]]:
        return self._bounds.parameters()

    @cached_property
    def least_squares(self) -> ranks.LeastSquares | None:
        return ranks.rank_regression(self.family, self.data, self._settings.regression == "x-on-y")

    @property
    def test(self) -> FitTest | None:
        return None if isinstance(self._goodness, str) else self._goodness

    @property
    def no_test(self) -> str | None:
        """Why no test applies."""
        return self._goodness if isinstance(self._goodness, str) else None

    @cached_property
    def warning(self) -> str | None:
        """Where the data contradicts a fixed shape, which Bartlett's test is apt to miss."""
        if not self.family.fixed_scale:
            return None
        try:
            free = maximise(FAMILIES["weibull"], self.data)
        except NoMaximumError:
            return None
        if 2 * (free.log_likelihood - self.log_likelihood) < _DECISIVE:
            return None
        return (
            f"a Weibull of shape {1 / free.scale:.3g} is far more likely than the shape "
            f"{1 / self.family.fixed_scale:g} that this fit assumes"
        )

    @property
    def rejected(self) -> bool:
        return bool(self.warning) or (self.test is not None and not self.test.accepted)

    @property
    @np.errstate(over="ignore")
    def mean(self) -> float:
        return float(self.life.mean)

    @np.errstate(over="ignore")
    def reliability(self, time: float) -> Interval:
        """The chance of working at a time, with its bounds."""
        position = self.family.from_time(np.asarray(checks.non_negative(time, "the time")))
        estimate, low, high = self._bounds.score(float(position))
        return Interval(
            *np.exp(-self.family.law.exposure(np.array([estimate, high, low]))).tolist()
        )

    def b_life(self, percent: float) -> Interval:
        """The time by which this percentage has failed, with its bounds."""
        score = float(self.family.score_of(np.asarray(checked_percent(percent) / 100)))
        return Interval(*self.family.to_time(np.array(self._bounds.position(score))).tolist())

    @cached_property
    def b_lives(self) -> dict[str, Interval]:
        return {f"B{percent:g}": self.b_life(percent) for percent in self._settings.b_lives}

    @cached_property
    def mission_reliability(self) -> Interval | None:
        return None if self._settings.time is None else self.reliability(self._settings.time)

    def to_dict(self) -> dict[str, Any]:
        keys = "bounds", "least_squares", "test", "no_test", "warning", "mean", "b_lives"
        values = {key: getattr(self, key) for key in keys} | {
            "reliability": self.mission_reliability
        }
        return super().to_dict() | _given(values)

    @cached_property
    def _goodness(self) -> FitTest | str:
        return goodness_of_fit(self.family, self.data, self._settings.alpha)

    @property
    def _bounds(self) -> Bounds:
        return Bounds(self._maximum, self._settings.alpha, self._settings.bounds)


class ZeroFailureBound(NamedTuple):
    """One-sided bounds at 1 − alpha from a test without failures, for a Weibull of known shape."""

    shape: float
    scale_at_least: float
    failure_rate_at_most: float | None  # for the shape 1
    reliability_at_least: float | None  # at the mission time


@dataclass(frozen=True, eq=False)
class LifeFit(Result):
    """The fits of one set of life data. As a component's `life` it is the one clearly best."""

    _view = "life:fit_document"

    units: int
    failures: int
    suspensions: int
    best: str | None  # by the criterion alone; see `recommendation`
    ranked_by: str
    fits: Mapping[str, DistributionFit | NoFit]
    zero_failures: ZeroFailureBound | None
    data: LifeData = field(repr=False)
    settings: Settings = field(repr=False)
    saved: str | None = None  # the library entry that was made of it

    @cached_property
    def ranking(self) -> dict[str, float]:
        """Each fitted distribution with its distance behind the best, in order."""
        values = {name: getattr(fit, self.ranked_by.lower()) for name, fit in self.fitted.items()}
        return {
            name: values[name] - min(values.values())
            for name in sorted(values, key=values.__getitem__)
        }

    @property
    def fitted(self) -> dict[str, DistributionFit]:
        return {name: fit for name, fit in self.fits.items() if isinstance(fit, DistributionFit)}

    @cached_property
    def candidates(self) -> list[str]:
        """The best distribution that passes its test, and those about as good."""
        passed = [name for name in self.ranking if not self.fitted[name].rejected]
        # A lead that comes only from the correction for few units is not the data's doing.
        leads = self.ranking, {name: fit.aic for name, fit in self.fitted.items()}
        return [
            name for name in passed if any(by[name] < by[passed[0]] + CLEAR_LEAD for by in leads)
        ]

    @cached_property
    def recommendation(self) -> str:
        if self.best is None:
            return f"Nothing can be fitted: {self._first_error}"
        best = self.fitted[self.best].family.title
        titles = [self.fitted[name].family.title for name in self.candidates]
        if len(self.fitted) == 1:
            how = "as chosen" if len(self.fits) == 1 else "the only one that can be fitted"
            return f"The {best} distribution, {how}." + (
                "" if titles else " The data speaks against it."
            )
        if not titles:
            return (
                f"None fits: each is rejected by its test. The {best} comes closest. See its "
                "p-value, and look at the probability plots for mixed failure modes."
            )
        opening = "" if titles[0] == best else f"The {best} ranks first, but its test rejects it. "
        if self.ranking[self.candidates[0]] > 5 * CLEAR_LEAD:
            return f"None fits well. {opening}The others rank far behind."
        if len(titles) == 1:
            return f"{opening}Use the {titles[0]} distribution." + (
                " Check it on the probability plots." if opening else " It is clearly the best."
            )
        return (
            f"{opening}The data cannot tell {', '.join(titles[:-1])} and {titles[-1]} apart. The "
            f"{titles[0]} is slightly ahead: choose by how the part fails."
        )

    @property
    def life(self) -> Lifetime:
        """The chosen distribution, or the one that is clearly best."""
        if self.best is None:
            raise InputError(f"the life cannot be fitted: {self._first_error}", self.data.place)
        if len(self.fits) > 1 and (self.candidates != [self.best] or len(self.fitted) == 1):
            raise InputError(
                f"no distribution is clearly best. {self.recommendation} Name the distribution: "
                f"{listing(self.candidates or self.ranking)}.",
                self.data.place,
            )
        return self.fitted[self.best].life

    @cached_property
    def kaplan_meier(self) -> ranks.KaplanMeier:
        if self.data.inspected.any():
            raise InputError(
                "Kaplan-Meier needs exact failure times, and some are known only from inspections. "
                "The probability plots show Turnbull's estimate for such data.",
                self.data.place,
            )
        return ranks.kaplan_meier(self.data, self.settings.alpha)

    def to_dict(self) -> dict[str, Any]:
        values = {
            "candidates": self.candidates,
            "recommendation": self.recommendation,
            "alpha": self.settings.alpha,
            "bounds_method": self.settings.bounds,
            "regression": self.settings.regression,
            "time": self.settings.time,
            "time_unit": self.data.time_unit,
            "kaplan_meier": self.kaplan_meier if self.settings.kaplan_meier else None,
            "notes": self.data.notes or None,
        }
        return super().to_dict() | _given(values)

    def plot(self, path: Any = None) -> Any:
        """Probability plots and curves as a Matplotlib figure, also saved if a path is given."""
        return import_module("tieset.views.life_plots").plot_fits({"": self}, path)

    @property
    def _first_error(self) -> str:
        return next(fit.error for fit in self.fits.values() if isinstance(fit, NoFit))


@dataclass(frozen=True, eq=False)
class LifeFits(Result):
    """The fits of a sheet that a column splits into components."""

    _view = "life:fits_document"

    components: Mapping[str, LifeFit]

    def plot(self, path: Any = None) -> Any:
        return import_module("tieset.views.life_plots").plot_fits(self.components, path)


def checked_percent(percent: float) -> float:
    if not checks.positive(percent, "a B-life's percentage") < 100:
        raise InputError(f"a B-life's percentage must be below 100, not {percent:g}.")
    return percent


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: plain(value) for key, value in values.items() if value is not None}
