"""How far the uncertainty of the inputs carries over to the system."""

import math
from concurrent.futures import Executor
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tieset.analysis.timeline import Timeline, prepared
from tieset.analysis.units import States
from tieset.budget import budgeted
from tieset.errors import InputError
from tieset.model import Capacity, FloatArray, Model, Part, as_model, checks
from tieset.sampling.batches import Batch, has_formula, uncertain_rows
from tieset.sampling.chunks import gathered, stream
from tieset.sampling.inputs import Input, drawn, with_inputs
from tieset.sampling.numbers import depends_on, numbers_in
from tieset.sampling.results import Sampled
from tieset.sampling.summaries import Moments, Sketch

DEFAULT_SAMPLES = 10_000
DEFAULT_SLOW_SAMPLES = 1_000  # where some event is solved anew for each
_BAND_SAMPLES = 1024
_BAND_POINTS = 33
_CHUNK_CELLS = 2**20  # events × samples
_BINS = 24


class Spread(NamedTuple):
    mean: float
    standard_deviation: float
    p05: float
    median: float
    p95: float
    error_factor: float | None  # p95 over the median
    point: float  # the value with each input at its mean, or at its fitted value


class Driver(NamedTuple):
    distribution: str
    share: float  # of the variance of the unavailability's ranks
    rank_correlation: float | None  # None for a fit, which has several parameters


class Histogram(NamedTuple):
    """Of the unavailability. The end bins also hold the outermost 0.1% of the samples."""

    edges: list[float]
    shares: list[float]
    logarithmic: bool


class Band(NamedTuple):
    """The unavailability over time."""

    times: list[float]
    p05: list[float]
    median: list[float]
    p95: list[float]


@dataclass(frozen=True, kw_only=True)
class Uncertainty(Sampled):
    """The names of the measures mean what they do in an analysis."""

    _view = "sampling:uncertainty_document"

    samples: int
    seed: int
    availability: Spread
    unavailability: Spread
    reliability: Spread | None = None
    unreliability: Spread | None = None
    failure_frequency: Spread | None = None
    drivers: dict[str, Driver]
    histogram: Histogram | None = None
    band: Band | None = None
    approximate: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


class _Tally(NamedTuple):
    """The lists hold availability, unavailability and, with repair, failure frequency."""

    moments: list[Moments]
    sketches: list[Sketch]
    correlations: FloatArray  # with each drawn value, times the number of samples
    clipped: int
    curves: FloatArray  # (times, the first samples)

    def merged(self, other: "_Tally") -> "_Tally":
        return _Tally(
            list(map(Moments.merged, self.moments, other.moments)),
            list(map(Sketch.merged, self.sketches, other.sketches)),
            self.correlations + other.correlations,
            self.clipped + other.clipped,
            np.hstack([self.curves, other.curves]),
        )


class _Job:
    def __init__(
        self, timeline: Timeline, inputs: list[Input], time: float | None, curve: bool, seed: int
    ) -> None:
        self.inputs, self.seed = inputs, seed
        self.rows = uncertain_rows(
            timeline.events, {id(v): v for each in inputs for v in each.values}
        )
        self.slow = not all(has_formula(timeline.events[rows[0]]) for rows in self.rows)
        self.samples = DEFAULT_SLOW_SAMPLES if self.slow else DEFAULT_SAMPLES
        self.size = max(64, min(128 if self.slow else 4096, _CHUNK_CELLS // len(timeline.events)))
        self.times = None if time is None else np.linspace(time, 0, _BAND_POINTS if curve else 1)
        point = timeline.settled(np.ones(1)) if self.times is None else timeline.states(self.times)
        self.point = np.array(point)
        _ = timeline.structure, timeline.monotone
        # Workers get the compiled structure, without the solvers of the events.
        self.timeline = copy(timeline)
        self.timeline.groups, self.timeline.units, self.timeline.processes = [], [], {}

    def measures(self, table: FloatArray, frequency: bool = True) -> FloatArray:
        timeline, states = self.timeline, States(*table)
        if frequency and timeline.recovers and timeline.has_frequency:
            return timeline.measures(states)
        return np.array(timeline.structure.evaluate(timeline.chances(states)))

    def __call__(self, chunk: int) -> _Tally:
        size = min(self.size, self.samples - chunk * self.size)
        dimensions = sum(len(each.values) for each in self.inputs)
        shares = _latin_hypercube(stream(self.seed, chunk), dimensions, size)
        given = drawn(self.inputs, shares)
        banded = (
            0 if self.point.shape[2] == 1 else max(0, min(size, _BAND_SAMPLES - chunk * self.size))
        )
        step = max(1, _CHUNK_CELLS // self.point[0].size)
        pieces = [(at, min(at + step, banded), None) for at in range(0, banded, step)]
        now, curves, clipped = [], [np.zeros((self.point.shape[2], 0))], 0
        for start, stop, points in [*pieces, (banded, size, 1)]:
            if start < stop:
                batch = Batch({key: x[start:stop] for key, x in given.items()}, stop - start)
                table = self._table(batch, points)
                now.append(self.measures(table[:, :, 0]))
                curves += [] if points else [self.measures(table, frequency=False)[1]]
                clipped += int(batch.clipped.sum())
        values = np.hstack(now)
        up, down = values[:2]
        ranks = _centred_ranks(down if down.mean() < 0.5 else -up)
        centred = shares - shares.mean(axis=1, keepdims=True)
        lengths = np.sqrt(np.square(centred).sum(axis=1) * np.square(ranks).sum())
        return _Tally(
            list(map(Moments.of, values)),
            list(map(Sketch.of, values)),
            size * (centred * ranks).sum(axis=1) / np.where(lengths > 0, lengths, 1.0),
            clipped,
            np.hstack(curves),
        )

    def _table(self, batch: Batch, points: int | None) -> FloatArray:
        table = np.repeat(self.point[:, :, :points, None], len(batch.clipped), axis=3)
        times = None if self.times is None else self.times[:points]
        for rows in self.rows:
            table[:, rows] = batch.states([self.timeline.events[row] for row in rows], times)
        return table


# SciPy has these two, but importing scipy.stats takes longer than sampling a large tree does.
def _latin_hypercube(random: np.random.Generator, dimensions: int, size: int) -> FloatArray:
    strata = random.permuted(np.tile(np.arange(size), (dimensions, 1)), axis=1)
    return np.asarray((strata + random.random(strata.shape)) / size)


def _centred_ranks(values: FloatArray) -> FloatArray:
    """Equal values share their mean rank."""
    _, positions, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks: FloatArray = (np.cumsum(counts) - (counts + len(values)) / 2)[positions]
    return ranks


@budgeted
def uncertainty(
    model: Model | Part,
    *,
    time: float | None = None,
    samples: int | None = None,
    seed: int = 0,
    curve: bool = True,
    repair: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Uncertainty:
    """Propagate uncertain values and fitted lives by Latin hypercube sampling.

    `curve` adds a band over the mission. If the time budget ends first, the result holds the
    samples that were finished, and a note says so.
    """
    model = as_model(model)
    time = model.mission_time if time is None else checks.non_negative(time, "the time")
    sampled, inputs = with_inputs(model)
    _check_inputs(sampled, inputs)
    timeline = Timeline(prepared(sampled, repair))
    if not timeline.changes:
        time = None
    elif time is None and (timeline.periods or not timeline.settles):
        raise InputError("the model has no mission_time, and no steady state. Give --time.")
    moment = time if timeline.changes else 0.0
    job = _Job(timeline, inputs, moment, curve and bool(time), checks.whole(seed, "the seed", 0))
    job.samples = job.samples if samples is None else checks.whole(samples, "samples", 2)
    chunks = math.ceil(job.samples / job.size)
    tally, cut_short = gathered(job, chunks, "sampling", workers, executor)
    count, notes = tally.moments[0].size, list(model.notes)
    points = job.measures(job.point[:, :, :1])[:, 0].tolist()
    up, down, *frequency = map(_spread, tally.moments, tally.sketches, points)
    up = up._replace(error_factor=None, standard_deviation=min(up, down).standard_deviation)
    lasting = not timeline.changes or (
        not timeline.recovers and timeline.monotone and timeline.has_frequency
    )
    if tally.clipped:
        notes.append(
            f"In {tally.clipped:,} of {count:,} samples a value fell outside its range, such as a "
            "probability above 1, and was set to the nearest limit."
        )
    if cut_short:
        notes.append(f"The budget ran out after {count:,} samples, which these figures rest on.")
    method = timeline.approximation if time else None
    return Uncertainty(
        time=time,
        time_unit=model.time_unit,
        samples=count,
        seed=job.seed,
        availability=up,
        unavailability=down,
        reliability=up if lasting else None,
        unreliability=down if lasting else None,
        failure_frequency=next((each for each in frequency if math.isfinite(each.mean)), None),
        drivers=_drivers(inputs, tally.correlations / count),
        histogram=_histogram(tally.sketches[1]),
        band=_band(job.times, tally.curves),
        approximate=dict.fromkeys(("availability", "unavailability"), method) if method else {},
        notes=tuple(notes),
        model=model,
        _cut_short=cut_short,
    )


def _check_inputs(model: Model, inputs: list[Input]) -> None:
    if not inputs:
        raise InputError(
            "nothing in the model is uncertain. Give a value a distribution, as in "
            "`failure_rate: {lognormal: {mean: 1e-4, error_factor: 3}}`, or fit a life to data."
        )
    given = {id(value): value for each in inputs for value in each.values}
    for part in model.parts:
        if isinstance(part, Capacity) and any(depends_on(x, given) for _, x in numbers_in(part)):
            message = f"{part} has an uncertain capacity or demand, which cannot be sampled."
            raise InputError(f"{message} Make it a number, and try `tieset sweep`.", part.place)


def _spread(moments: Moments, sketch: Sketch, point: float) -> Spread:
    low, median, high = sketch.quantiles(0.05, 0.5, 0.95)
    factor = high / median if median > 0 else None
    return Spread(moments.mean, math.sqrt(moments.variance), low, median, high, factor, point)


def _drivers(inputs: list[Input], correlations: FloatArray) -> dict[str, Driver]:
    values, drivers = iter(correlations.tolist()), {}
    for each in inputs:
        own, name = [next(values) for _ in each.values], each.name
        while name in drivers:  # two uncertain values in one formula
            name += "′"
        share = min(1.0, sum(value**2 for value in own))
        drivers[name] = Driver(each.distribution, share, None if each.estimate else own[0])
    return dict(sorted(drivers.items(), key=lambda item: -item[1].share))


def _histogram(sketch: Sketch) -> Histogram | None:
    low, high = sketch.quantiles(0.001, 0.999)
    if high - low <= 1e-12 * high:
        return None
    logarithmic = high > 10 * low > 0
    edges = (np.geomspace if logarithmic else np.linspace)(low, high, _BINS + 1)
    weights, _ = np.histogram(np.clip(sketch.points, low, high), edges, weights=sketch.weights)
    return Histogram(edges.tolist(), (weights / weights.sum()).tolist(), logarithmic)


def _band(times: FloatArray | None, curves: FloatArray) -> Band | None:
    if times is None or not curves.size:
        return None
    return Band(
        times[::-1].tolist(), *np.quantile(curves[::-1], [0.05, 0.5, 0.95], axis=1).tolist()
    )
