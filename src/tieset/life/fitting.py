"""Fit distributions to life data, and rank them."""

import math
import os
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from tieset.budget import budgeted
from tieset.errors import InputError, listing, located
from tieset.life.bounds import METHODS
from tieset.life.families import FAMILIES, Family, family_named
from tieset.life.maximum import NoMaximumError, maximise
from tieset.life.results import (
    DistributionFit,
    LifeFit,
    LifeFits,
    NoFit,
    Settings,
    ZeroFailureBound,
    checked_percent,
)
from tieset.model import checks
from tieset.model.life_data import LifeData, RowError, as_numbers

_CHOICES = {"bounds": tuple(METHODS), "regression": ("y-on-x", "x-on-y")}


@budgeted
def fit(
    data: Any,
    suspensions: Any = (),
    *,
    distribution: str | Iterable[str] | None = None,
    shape: float | None = None,
    units: int | None = None,
    end_time: float | None = None,
    failed_code: object = None,
    column: str | None = None,
    by: str | None = None,
    alpha: float = 0.05,
    bounds: str = "fisher",
    regression: str = "y-on-x",
    time: float | None = None,
    b_lives: Iterable[float] = (10, 50),
    kaplan_meier: bool = False,
) -> LifeFit | LifeFits:
    """Fit the exponential, Weibull, normal and lognormal, or the named `distribution`.

    `data` is a list or array of failure times (in which "145+" is a suspension), a file's path,
    a data frame, or a dictionary of columns. Where a column (`by`) splits it, the result has
    `components`, with one fit each. `shape` holds the Weibull's shape fixed.
    """
    if not 1e-12 <= checks.finite(alpha, "alpha") <= 0.5:
        raise InputError(f"alpha must be above 0 and at most 0.5, not {alpha:g}. 0.05 gives 95%.")
    for what, choice in (("bounds", bounds), ("regression", regression)):
        if choice not in _CHOICES[what]:
            raise InputError(f"{what} is one of {listing(_CHOICES[what])}, not {choice!r}.")
    time = None if time is None else checks.non_negative(time, "the time")
    percents = tuple(map(checked_percent, as_numbers(b_lives, "b_lives").tolist()))
    settings = Settings(alpha, bounds, regression, time, percents, kaplan_meier)
    families = _families(distribution, shape)
    groups = _groups(data, suspensions, failed_code=failed_code, column=column, by=by)
    fits = {}
    for name, group in groups.items():
        with located(group.place, "" if name is None else f"for {name!r}, "):
            fits[name] = _fit_all(group.with_unlisted(units, end_time), families, settings)
    return fits[None] if None in fits else LifeFits({str(name): fits[name] for name in fits})


def _families(distribution: str | Iterable[str] | None, shape: float | None) -> list[Family]:
    if distribution is None:
        distribution = FAMILIES if shape is None else "weibull"
    is_list = isinstance(distribution, Iterable) and not isinstance(distribution, str)
    named = {
        each.name: each for each in map(family_named, distribution if is_list else [distribution])
    }
    if not named:
        raise InputError(f"name at least one distribution: {listing(FAMILIES)}.")
    if shape is not None:
        if "weibull" not in named:
            raise InputError("a fixed shape is the Weibull's. Choose that distribution.")
        if not 1e-3 <= checks.positive(shape, "the shape") <= 1e4:
            raise InputError(f"the shape must be from 0.001 to 10,000, not {shape:g}.")
        named["weibull"] = named["weibull"]._replace(
            fixed_scale=1 / shape,
            parameters=lambda *place: FAMILIES["weibull"].parameters(*place) | {"shape": shape},
        )
    return list(named.values())


def _groups(data: Any, suspensions: Any, **reading: Any) -> Mapping[str | None, LifeData]:
    stopped = as_numbers(suspensions, "suspensions")
    is_table = isinstance(data, str | os.PathLike | Mapping) or hasattr(data, "columns")
    if isinstance(data, LifeData) or is_table:
        if stopped.size:
            raise InputError("suspensions go with a list of failures. Put them in the table.")
    elif any(value is not None for value in reading.values()):
        raise InputError("failed_code, column and by are for tables, not for a list of times.")
    else:
        try:
            failed = as_numbers(data, "the failure times")
        except InputError:
            if np.ndim(np.array(data, dtype=object)) != 1:
                raise
            data = {"time": [*data, *(f"{time!r}+" for time in stopped.tolist())]}
        else:
            upper = np.append(failed, np.full(stopped.size, np.inf))
            try:
                data = LifeData(np.append(failed, stopped), upper, np.ones(1), np.zeros(1))
            except RowError as error:
                raise InputError(error.message.replace("the row", "it")) from None
    if isinstance(data, LifeData):
        return {None: data}
    # Tables are the business of the formats, which stand above the mathematics.
    return dict(import_module("tieset.formats.life_tables").read_life_data(data, **reading))


def _fit_all(data: LifeData, families: list[Family], settings: Settings) -> LifeFit:
    fits = {family.name: _fit_one(data, family, settings) for family in families}
    found = {name: each for name, each in fits.items() if isinstance(each, DistributionFit)}
    criterion = "AIC" if any(each.aicc is None for each in found.values()) else "AICc"
    best = min(found, key=lambda name: getattr(found[name], criterion.lower()), default=None)
    bound = None if data.failures else _zero_failure_bound(data, families, settings)
    counts = data.units, data.failures, data.suspensions
    return LifeFit(*counts, best, criterion, fits, bound, data, settings)


def _fit_one(data: LifeData, family: Family, settings: Settings) -> DistributionFit | NoFit:
    try:
        maximum = maximise(family, data)
    except NoMaximumError as error:
        return NoFit(error.message)
    size = family.free_parameters
    aic = 2 * size - 2 * maximum.log_likelihood
    spare = data.units - size - 1
    aicc = aic + 2 * size * (size + 1) / spare if spare > 0 else None
    return DistributionFit(
        maximum.parameters, maximum.log_likelihood, aic, aicc, data, maximum, settings
    )


@np.errstate(all="ignore")
def _zero_failure_bound(
    data: LifeData, families: list[Family], settings: Settings
) -> ZeroFailureBound | None:
    """The shortest life under which no failure at all still had the chance alpha."""
    scales = {family.name: family.fixed_scale for family in families if family.fixed_scale}
    longest = data.lower.max()
    if not scales or not (data.lower > data.entry).any():
        return None
    shape = 1 / scales.get("weibull", 1.0)
    exposure = ((data.lower / longest) ** shape - (data.entry / longest) ** shape) @ data.count
    scale = longest * (exposure / -math.log(settings.alpha)) ** (1 / shape)
    survival = None if settings.time is None else float(np.exp(-((settings.time / scale) ** shape)))
    return ZeroFailureBound(shape, float(scale), float(1 / scale) if shape == 1 else None, survival)
