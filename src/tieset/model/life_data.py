"""Failure data, and what a fitted lifetime remembers of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tieset.errors import InputError, Place, listing
from tieset.model import checks
from tieset.model.chances import FloatArray

Mask = np.ndarray[tuple[int, ...], np.dtype[np.bool_]]
MOST_UNITS = 10**15  # counts are held as floats, which are whole numbers up to here
_COLUMNS = ("lower", "upper", "count", "entry")


class RowError(InputError):
    """A fault in one row of life data. Readers turn the row into a line of their file."""

    def __init__(self, message: str, row: int) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True, eq=False, repr=False)
class LifeData:
    """Rows of `count` units whose lives ended between `lower` and `upper`.

    A failure has both equal, a suspension an infinite `upper`, and a unit that was found
    failed a `lower` of 0. `entry` is the age at which watching began (left truncation).
    """

    lower: FloatArray
    upper: FloatArray
    count: FloatArray
    entry: FloatArray
    source: str | None = None
    notes: tuple[str, ...] = ()  # how the sheet was read, where that is not obvious
    time_unit: str | None = None

    def __post_init__(self) -> None:
        columns = [as_numbers(getattr(self, name), name) for name in _COLUMNS]
        if not columns[0].size:
            raise InputError("the life data is empty. Give at least one time.")
        if any(column.size not in (1, columns[0].size) for column in columns):
            raise InputError("the columns of the life data differ in length. Make them equal.")
        for name, column in zip(_COLUMNS, columns, strict=True):
            object.__setattr__(self, name, np.broadcast_to(column, columns[0].shape))
        self._check_rows()

    def _check_rows(self) -> None:
        lower, upper, count, entry = self.lower, self.upper, self.count, self.entry
        rules = (
            (np.isfinite(lower) & (lower >= 0), "a time must be 0 or more, not {lower:.12g}."),
            (upper >= 0, "a time must be 0 or more, not {upper:.12g}."),
            (
                np.where(self.suspended, lower, upper) <= 1e100,
                "a time must be at most 1e100.",
            ),
            (upper >= lower, "an interval from {lower:.12g} cannot end at {upper:.12g}."),
            (
                (count >= 1) & (count <= MOST_UNITS) & (count == np.floor(count)),
                "a count must be a whole number from 1 to 1e15, not {count:.12g}.",
            ),
            (np.isfinite(entry) & (entry >= 0), "an entry age must be 0 or more, not {entry:g}."),
            (
                (entry <= lower) | (self.found_failed & (entry < upper)),
                "a unit that entered at age {entry:.12g} cannot have an earlier time.",
            ),
        )
        for holds, message in rules:
            if not holds.all():
                row = int(holds.argmin())
                values = {name: getattr(self, name)[row] for name in _COLUMNS}
                raise RowError(f"{message.format(**values)} Correct the row, or remove it.", row)

    @cached_property
    def exact(self) -> Mask:
        return np.asarray(self.lower == self.upper)

    @cached_property
    def suspended(self) -> Mask:
        return np.asarray(self.upper == np.inf)

    @cached_property
    def inspected(self) -> Mask:
        """Failures whose time is known only to lie in an interval, which may begin at 0."""
        return ~(self.exact | self.suspended)

    @cached_property
    def found_failed(self) -> Mask:
        return np.asarray(self.inspected & (self.lower == 0))

    @cached_property
    def units(self) -> int:
        return int(self.count.sum())

    @cached_property
    def suspensions(self) -> int:
        return int(self.count.sum(where=self.suspended))

    @property
    def failures(self) -> int:
        return self.units - self.suspensions

    @cached_property
    def truncated(self) -> bool:
        return bool(self.entry.any())

    @property
    def place(self) -> Place | None:
        return Place(self.source) if self.source else None

    def with_unlisted(self, units: int | None, end_time: float | None) -> "LifeData":
        """With the units that the sheet omits, suspended at the end time or the last failure."""
        if units is None:
            if end_time is None:
                return self
            raise InputError("--end-time is when unlisted units stopped. Give --units as well.")
        unlisted = checks.whole(units, "--units") - self.units
        if unlisted < 0:
            raise InputError(
                f"--units is {units:,}, but the data lists {self.units:,}. Count all units on test."
            )
        last = float(self.upper.max(where=~self.suspended, initial=0))
        end = last if end_time is None else checks.positive(end_time, "--end-time")
        if end < last:
            raise InputError(
                f"--end-time is {end:.12g}, but a unit failed at {last:.12g}. Give the time at "
                "which the test ended, or list units that were removed early as suspensions."
            )
        if not unlisted:
            return self
        if not end:
            raise InputError("no failure shows when the unlisted units stopped. Give --end-time.")
        row = zip(_COLUMNS, (end, np.inf, min(unlisted, 2 * MOST_UNITS), 0), strict=True)
        lower, upper, count, entry = (np.append(getattr(self, key), new) for key, new in row)
        note = f"Unlisted units ({unlisted:,}) count as suspended at {end:.12g}."
        notes = (*self.notes, note)
        return replace(self, lower=lower, upper=upper, count=count, entry=entry, notes=notes)

    def rescaled(self, factor: float, time_unit: str | None) -> "LifeData":
        """With every time multiplied, as for another unit."""
        times = {name: getattr(self, name) * factor for name in ("lower", "upper", "entry")}
        return replace(self, time_unit=time_unit, **times)

    def to_dict(self) -> dict[str, Any]:
        """JSON's types alone: a suspension's `upper` is None."""
        columns = {name: getattr(self, name).tolist() for name in _COLUMNS}
        columns["upper"] = [None if end == np.inf else end for end in columns["upper"]]
        return columns | {"source": self.source, "time_unit": self.time_unit}

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> Self:
        upper: Any = [np.inf if end is None else end for end in record["upper"]]
        about = {key: record.get(key) for key in ("source", "time_unit")}
        return cls(record["lower"], upper, record["count"], record["entry"], notes=(), **about)

    def __repr__(self) -> str:
        return f"<life data: {self.failures:,} failed, {self.suspensions:,} suspended>"


def as_numbers(values: Any, what: str) -> FloatArray:
    """A private copy of a number or a flat list of numbers."""
    try:
        numbers = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be a list of numbers ({error}).") from None
    if numbers.ndim > 1:
        raise InputError(f"{what} must be a flat list of numbers, not a table.")
    return numbers


@dataclass(frozen=True, eq=False)
class Estimate:
    """The evidence behind a fitted lifetime.

    `covariance` is in the order of `parameters`, and is that of their logarithms, except for
    `mu`, which may have either sign. A parameter that was held fixed has variance 0.
    """

    distribution: str
    parameters: Mapping[str, float]
    covariance: FloatArray
    data: LifeData = field(repr=False)

    @property
    def source(self) -> str | None:
        """The file that the data came from."""
        return self.data.source

    def rescaled(self, factor: float, time_unit: str | None) -> "Estimate":
        """The estimate that the same data gives with every time multiplied."""
        values, covariance = dict(self.parameters), self.covariance
        if self.distribution == "lognormal":
            values["mu"] += float(np.log(factor))
        else:
            powers = {"rate": -1, "shape": 0, "scale": 1, "mu": 1, "sigma": 1}
            values = {name: value * factor ** powers[name] for name, value in values.items()}
        if self.distribution == "normal":
            covariance = covariance * np.outer([factor, 1], [factor, 1])
        return Estimate(
            self.distribution, values, covariance, self.data.rescaled(factor, time_unit)
        )

    def sample(self, normals: FloatArray) -> dict[str, FloatArray]:
        """Parameter values by name, from standard normal draws shaped (parameters, *batch)."""
        deviations = np.sqrt(np.diag(self.covariance))
        scales = np.where(deviations > 0, deviations, 1.0)
        # The root is taken of the correlations, because mu's variance may be 1e18 times sigma's.
        values, vectors = np.linalg.eigh(self.covariance / np.outer(scales, scales))
        root = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
        shifts = np.tensordot(deviations[:, None] * root, normals, axes=1)
        return {
            name: shifted(name, value, shift)
            for (name, value), shift in zip(self.parameters.items(), shifts, strict=True)
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "distribution": self.distribution,
            "parameters": {name: float(value) for name, value in self.parameters.items()},
            "covariance": self.covariance.tolist(),
            "data": self.data.to_dict(),
        }

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> Self:
        try:
            given = record["parameters"]  # a database may have sorted its keys
            names = PARAMETERS[record["distribution"]]
            parameters = {name: checks.finite(given[name], name) for name in names}
            covariance = np.array(record["covariance"], float).reshape(len(names), len(names))
            data = LifeData.from_dict(record["data"])
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            keys = listing(("distribution", "parameters", "covariance", "data"))
            message = f"a stored fit needs {keys}, and this one is damaged ({error}). Fit again."
            raise InputError(message) from None
        return cls(record["distribution"], parameters, covariance, data)


PARAMETERS = {
    "exponential": ("rate",),
    "weibull": ("shape", "scale"),
    "normal": ("mu", "sigma"),
    "lognormal": ("mu", "sigma"),
}


@np.errstate(over="ignore")
def shifted(name: str, value: float, shift: FloatArray) -> FloatArray:
    """A parameter moved along the scale of its covariance, so that it stays in its range."""
    return value + shift if name == "mu" else value * np.exp(shift)
