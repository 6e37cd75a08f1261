"""Where a chain with constant rates ends up, and how long it stays in each state on the way."""

import math

import numpy as np

from tieset.budget import current_budget
from tieset.chains.chain import Chain, Matrix, among
from tieset.errors import BudgetError
from tieset.kernels import chains as kernel
from tieset.kernels import warn_if_interpreted
from tieset.model import FloatArray

_QUICK_ELIMINATION = 3e8  # multiplications; past this, iteration is tried first
_MOST_SWEEPS = 100_000
_SETTLED = 1e-14  # the relative change in a sweep, of every state, that is down to rounding
_AGREED = 1e-10
NEGLIGIBLE = 1e-280  # smaller probabilities have too few digits left to be compared
_DOING = "solving the chain's balance equations"


def limit(chain: Chain) -> FloatArray:
    """The probability of each state after a long time."""
    arrivals = chain.initial
    if len(np.unique(chain.classes[chain.recurrent])) > 1:
        stays, scale = _passing_stays(chain)
        arrivals = scale * arrivals + stays @ chain.rates
    elif not chain.recurrent.all():
        arrivals = chain.recurrent.astype(float)
    chances = arrivals * chain.recurrent
    sizes = np.bincount(chain.classes)
    for number in np.unique(chain.classes[chain.recurrent & (sizes[chain.classes] > 1)]):
        states = np.flatnonzero(chain.classes == number)
        rates = chain.rates if len(states) == len(chain) else among(chain.rates, states)
        stays, _ = _balance(rates, np.zeros(len(states)), np.zeros(len(states)))
        chances[states] = stays / stays.sum() * chances[states].sum()
    return np.asarray(chances / chances.sum())


def time_to_settle(chain: Chain) -> float:
    """The mean time until the chain enters a class that it never leaves."""
    stays, scale = _passing_stays(chain)
    return float(stays.sum()) / scale if scale else math.inf


def _passing_stays(chain: Chain) -> tuple[FloatArray, float]:
    stays, passing = np.zeros(len(chain)), np.flatnonzero(~chain.recurrent)
    if not len(passing):
        return stays, 1.0
    leak = (chain.rates @ chain.recurrent)[passing]
    stays[passing], scale = _balance(among(chain.rates, passing), leak, chain.initial[passing])
    return stays, scale


def _balance(rates: Matrix, leak: FloatArray, initial: FloatArray) -> tuple[FloatArray, float]:
    """The mean time in each state before leaking away, times a scale, and that scale.

    Without a leak the scale is 0, and the times are in the proportions of the steady state.
    """
    size = len(leak)
    entered = np.flatnonzero(np.diff(rates.indptr))
    ends = (f.reduceat(rates.indices, rates.indptr[entered]) for f in (np.minimum, np.maximum))
    width = int(max(np.abs(end - entered).max(initial=0) for end in ends))
    work = float(size) * width**2
    if work > _QUICK_ELIMINATION:
        warn_if_interpreted()
        sweeps = int(min(_MOST_SWEEPS, work / (20 * rates.nnz)))
        # A slow drift can hide under rounding. It cannot bring two different starts together.
        first = _iterate(rates, leak, initial, sweeps, seed=1)
        second = first and _iterate(rates, leak, initial, sweeps, seed=2)
        if first and second and relative_gap(first[0], second[0]) < _AGREED:
            return first
        if 16.0 * size * width > current_budget().megabytes * 2**20:
            raise BudgetError(
                f"the iteration on a chain of {size:,} states did not converge, and the chain is "
                "too large to solve directly. Use `tieset simulate`, or split the block."
            )
    return _eliminate(rates, leak.copy(), initial.copy(), width)


def _eliminate(
    rates: Matrix, leak: FloatArray, inflow: FloatArray, width: int
) -> tuple[FloatArray, float]:
    size, budget = len(leak), current_budget()
    stride = min(size, 2 * width)
    budget.require(8.0 * size * (stride + 1), _DOING)
    band, pivots, stays = np.zeros(size * (stride + 1)), np.zeros(size), np.zeros(size)
    targets = np.repeat(np.arange(size), np.diff(rates.indptr))
    band[rates.indices.astype(np.int64) * stride + targets] = rates.data
    step = max(1, 10**8 // (1 + width**2))
    for stop in range(size, 0, -step):
        budget.check(_DOING, 1 - stop / size)
        flows = leak.data, inflow.data, pivots.data
        kernel.eliminate(band.data, stride, width, *flows, max(0, stop - step), stop)
    return stays, kernel.substitute(band.data, stride, width, inflow.data, pivots.data, stays.data)


def _iterate(
    rates: Matrix, leak: FloatArray, initial: FloatArray, sweeps: int, seed: int
) -> tuple[FloatArray, float] | None:
    """Gauss-Seidel, with what leaks sent back to the start, so that rare leaks do not slow it."""
    exits = rates @ np.ones(len(leak)) + leak
    starts, sources = (np.asarray(each, np.int32).data for each in (rates.indptr, rates.indices))
    restart = initial / (initial.sum() or 1.0)
    stays = np.random.default_rng(seed).exponential(size=len(leak))
    for sweep in range(sweeps):
        current_budget().check(_DOING)
        before, inflow = stays.copy(), restart * (stays @ leak)
        kernel.relax(starts, sources, rates.data.data, exits.data, inflow.data, stays.data)
        stays /= stays.sum()
        if relative_gap(before, stays) < _SETTLED:
            return stays, float(stays @ leak / (initial.sum() or 1.0))
        if sweep > 100:  # damping ends the oscillation that a cycle of states can keep up
            stays += 0.1 * before
            stays /= stays.sum()
    return None


def relative_gap(first: FloatArray, second: FloatArray) -> float:
    return float((np.abs(first - second) / (second + NEGLIGIBLE)).max())
