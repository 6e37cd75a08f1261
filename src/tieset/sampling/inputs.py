"""A model's uncertain inputs, each of which is drawn once a sample, however often it is used."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tieset.model import (
    Expression,
    FloatArray,
    Lifetime,
    Model,
    Parameter,
    Part,
    Uncertain,
    as_model,
    walk,
)
from tieset.model.expressions import evaluate, expressions_in
from tieset.model.life_data import Estimate
from tieset.sampling.normal import normal_quantile
from tieset.sampling.numbers import Path, changed_model, named_numbers

_SCORE_95 = 1.6448536269514722  # the normal distribution's 95% point


class Fitted(Expression):
    """A parameter of a fitted lifetime."""

    def compute(self, *arguments: Any) -> Any:
        return float(self)


class Input(NamedTuple):
    """One uncertain value, or all the parameters of one fit."""

    name: str
    values: tuple[Expression, ...]
    estimate: Estimate | None = None

    @property
    def distribution(self) -> str:
        if self.estimate:
            failures = self.estimate.data.failures
            return (
                f"{self.estimate.distribution} fit to {failures:,} failure{'s' * (failures != 1)}"
            )
        return str(vars(self.values[0])["distribution"])


def uncertain_inputs(model: Model | Part) -> list[Input]:
    return with_inputs(as_model(model))[1]


def with_inputs(model: Model) -> tuple[Model, list[Input]]:
    """The model with one expression for each uncertain quantity, and those, each after its own."""
    fits: dict[Hashable, Input] = {}
    copies: dict[object, float] = {}
    entries = {
        model.name_of(inner): (*part.origin[:2], at)
        for part in reversed(model.parts)
        if part.origin
        for at, inner in enumerate(walk(part))
    }

    def shared(owner: str, path: Path, value: Any) -> Any:
        if isinstance(value, Lifetime) and value.fit:
            parameters = {name: getattr(value, name) for name in value.fit.parameters}
            key = value.fit.distribution, *parameters.values(), value.fit.covariance.tobytes()
            values = tuple(map(Fitted, parameters.values()))
            fit = fits.setdefault(key, Input("", values, replace(value.fit, parameters=parameters)))
            return replace(value, fit=None, **dict(zip(parameters, fit.values, strict=True)))
        if type(value) is not Fitted and isinstance(value, Expression) and owner in entries:
            formula = tuple((type(each), each.arguments) for each in expressions_in([value]))
            return copies.setdefault((entries[owner], path, formula), value)
        return value

    model = changed_model(model, shared)
    by_value = {id(fit.values[0]): fit for fit in fits.values()}
    inputs: dict[int, Input] = {}
    for owner, path, value in named_numbers(model):
        within = expressions_in([value])
        names = {id(each.arguments[0]): each.name for each in within if isinstance(each, Parameter)}
        for each in within:
            if isinstance(each, Uncertain):
                name = names.get(id(each), ".".join((owner, *path)))
                inputs.setdefault(id(each), Input(name, (each,)))
            elif fit := by_value.get(id(each)):
                inputs.setdefault(id(each), fit._replace(name=".".join((owner, *path[:-1]))))
    return model, list(inputs.values())


def drawn(inputs: Sequence[Input], shares: FloatArray) -> dict[int, FloatArray]:
    """Values by the `id` of their expressions, from a row of uniform shares for each."""
    given: dict[int, FloatArray] = {}
    rows = iter(np.clip(shares, 1e-300, 1 - 2**-53))
    for _, values, estimate in inputs:
        own = np.array([next(rows) for _ in values])
        if estimate:
            given.update(
                zip(map(id, values), estimate.sample(normal_quantile(own)).values(), strict=True)
            )
        else:
            (value,) = values
            arguments = (evaluate(argument, given) for argument in value.arguments)
            given[id(value)] = _quantile(vars(value)["distribution"], own[0], *arguments)
    return given


@np.errstate(all="ignore")
def _quantile(distribution: str, share: FloatArray, first: Any, second: Any) -> Any:
    match distribution:
        case "lognormal":
            sigma = np.log(second) / _SCORE_95
            return first * np.exp(sigma * (normal_quantile(share) - sigma / 2))
        case "uniform":
            return first + (second - first) * share
        case "normal":
            return first + second * normal_quantile(share)
        case "beta":
            from scipy.special import betaincinv

            return betaincinv(first, second, share)
        case "gamma":
            from scipy.special import gammaincinv

            return second * gammaincinv(first, share)
    raise NotImplementedError(distribution)
