"""A large chain over time: uniformisation, one sparse jump after another.

The rewards after each jump are kept, so any time is a Poisson mixture of them. Jumping stops once
the chain has settled: in its steady state, or draining steadily into its absorbing states.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from tieset.budget import current_budget
from tieset.chains.balance import relative_gap
from tieset.chains.chain import Chain, Matrix
from tieset.model import FloatArray

_DOING = "following the chain through time"


class TooManyJumps(Exception):
    """The answer needs more jumps than were allowed."""


class _Tail(NamedTuple):
    """m jumps after settling, the rewards are lasting + fading × s + growing × (1 - s).

    s is exp(m × decay).
    """

    lasting: FloatArray
    fading: FloatArray
    growing: FloatArray
    decay: float

    def mixed(self, exponent: FloatArray | float) -> FloatArray:
        fading, growing = np.exp(exponent), -np.expm1(exponent)
        return np.asarray(self.lasting + self.fading * fading + self.growing * growing)


class Stepping:
    """Gives the means of `rewards`, which is shaped (measures, states)."""

    def __init__(self, chain: Chain, rewards: Matrix) -> None:
        self._chain, self._rewards = chain, rewards
        self.rate = 1.02 * (chain.exits.max() or 1.0)  # the margin keeps the jumps aperiodic
        self._staying = self.rate - chain.exits
        self._chances = chain.initial
        self._means = np.zeros((64, rewards.shape[0]))
        self._means[0], self._known = rewards @ chain.initial, 1
        self._largest = rewards.sum(axis=1)  # a bound will do
        self._moving = chain.exits > 0
        # Separate classes drain at rates of their own, however alike those look at first.
        self.can_settle = len(np.unique(chain.classes[self._moving])) == 1
        self._tail: _Tail | None = None
        self.most_jumps = math.inf

    def at(self, times: FloatArray) -> FloatArray:
        return np.array([self._at(self.rate * time) for time in times.tolist()])

    def integral(self, time: float) -> FloatArray:
        mean = self.rate * time
        self._reach(mean)
        explicit = min(mean, self._far)
        total = self._mixture(explicit, integrated=True)
        if self._tail and mean > explicit:
            lasting, fading, growing, decay = self._tail
            span, start = mean - explicit, self._exponent(explicit)
            drained = -math.expm1(decay) * span
            gone = -math.expm1(-drained) - gammainc(2, drained) / drained if drained else 0.0
            kept = -math.expm1(-drained) / drained if drained else 1.0
            later = math.exp(start) * (fading * kept + growing * gone)
            total = total + span * (lasting - growing * math.expm1(start) + later)
        return np.asarray(total / self.rate)

    def _at(self, mean: float) -> FloatArray:
        self._reach(mean)
        if self._tail and mean > self._far:
            return self._tail.mixed(self._exponent(mean))
        return self._mixture(mean, integrated=False)

    @property
    def _far(self) -> float:
        """The mean number of jumps past which the tail alone counts."""
        return (2 * self._known + 4000) / math.exp(self._tail.decay) if self._tail else math.inf

    def _exponent(self, mean: float) -> float:
        assert self._tail
        return mean * math.expm1(self._tail.decay) - (self._known - 1) * self._tail.decay

    def _mixture(self, mean: float, integrated: bool) -> FloatArray:
        first, weights = _poisson(mean)
        if integrated:  # the chance of more jumps than each number
            beyond = np.cumsum(weights[::-1])[::-1]
            first, weights = 0, np.concatenate([np.ones(first), beyond[1:]])
        left_out = np.append(np.cumsum(weights[::-1])[::-1], 0.0)
        while True:
            known = self._means[first : self._known][: len(weights)]
            total = weights[: len(known)] @ known
            if self._tail:
                later = np.arange(len(known), len(weights), dtype=float) + first - self._known + 1
                means = self._tail.mixed(np.asarray(self._tail.decay * later[:, None]))
                return np.asarray(total + weights[len(known) :] @ means)
            if (left_out[len(known)] * self._largest <= 1e-13 * total).all():
                return np.asarray(total)
            self._reach(self._known + 4 + math.sqrt(mean) / 2)

    def _reach(self, jumps: float) -> None:
        if jumps > self.most_jumps and not self.can_settle:
            raise TooManyJumps
        while self._known <= jumps and not self._tail:
            if self._known > self.most_jumps:
                raise TooManyJumps
            before = self._chances
            self._chances = self._chain.rates.T @ before + self._staying * before
            self._chances /= self._chances.sum()
            if self._known == len(self._means):
                current_budget().require(3 * self._means.nbytes, _DOING)
                self._means = np.concatenate([self._means, self._means])
            self._means[self._known] = self._rewards @ self._chances
            self._known += 1
            if self._known % 8 == 0:
                current_budget().check(_DOING, min(1.0, self._known / jumps))
                self._tail = self._settled(before) if self.can_settle else None

    def _settled(self, before: FloatArray) -> _Tail | None:
        before, moving = before * self._moving, self._chances * self._moving
        mass = moving.sum()
        if mass < 1e-250 or relative_gap(before / before.sum(), moving / mass) > 1e-14:
            return None
        absorbed = (self._chain.rates.T @ moving) * ~self._moving
        flow = absorbed.sum()
        return _Tail(
            self._rewards @ (self._chances * ~self._moving),
            self._rewards @ moving,
            self._rewards @ absorbed * (mass / flow if flow else 0.0),
            math.log1p(-flow / mass / self.rate),
        )


def _poisson(mean: float) -> tuple[int, FloatArray]:
    """The first count that has any weight, and the weights from there, built out from the mode."""
    mode, reach = int(mean), int(40 * math.sqrt(mean)) + 200
    first = max(0, mode - reach)
    below = np.cumprod(np.arange(mode, first, -1) / (mean or 1.0))[::-1]
    above = np.cumprod(mean / np.arange(mode + 1, mode + reach))
    weights = np.concatenate([below, [1.0], above])
    return first, weights / weights.sum()
